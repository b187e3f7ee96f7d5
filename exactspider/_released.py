"""Where the modules of version 0.1.0 are now. Pickles and older programs still name them."""

from exactspider.support.moved import forward

forward(
    "exactspider",
    {
        "cli.count": "cli.questions",
        "cli.memory": "cli.questions",
        "cli.msd": "cli.questions",
        "model.inputs": "support.inputs",
        "model.progress": "support.progress",
        "model.rational": "support.rational",
        "observables.bipeds": "observables.diffusion.bipeds",
        "observables.closed_forms": "closed_forms",
        "observables.diffusion_bounds": "observables.diffusion.enclosure",
        "observables.graph": "configurations.graph",
        "observables.limits": "limits",
        "observables.moments": "observables.msd.moments",
        "observables.offset": "observables.msd.offset",
        "observables.reduction": "network.reduction",
        "observables.results": "model.results",
        "observables.substrates": "support.inputs",
        "observables.survival": "observables.unbinding.survival",
        "observables.transport": "observables.diffusion.transport",
        "observables.visit_time": "observables.memory.visit_time",
        "storage": "support.storage",
        "tables.cache": "store.cache",
        "tables.executors": "support.executors",
        "tables.export": "tables.of_diffusion tables.layout tables.grid",
        "tables.plots": "plots.answers",
        "tables.lookup": "observables.diffusion.lookup",
        "tables.records": "store.records",
        "tables.shipped": "store.shipped",
    },
)
