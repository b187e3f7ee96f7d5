"""exactspider-verify simulate --diffusion"""

from dataclasses import asdict
from typing import Any

import click
from click.core import ParameterSource

from exactspider import Spider
from exactspider.cli.toolkit import echo_json, progress_bar
from exactspider.support.inputs import whole_number
from verify import limits

_NOT_WITH_DIFFUSION = (
    *("r", "start_on", "end", "points", "times", "fitting"),
    *("out", "visited_out", "memory_gb", "jobs", "scheduler"),
)


def refuse_given(names: tuple[str, ...], other: str) -> None:
    """Refuse those of the named options that the user gave, since `other` would ignore them."""
    context = click.get_current_context()
    for option in context.command.params:
        name = option.name or ""
        if name in names and context.get_parameter_source(name) != ParameterSource.DEFAULT:
            raise click.UsageError(f"{option.opts[0]} does not go with {other}")


def print_diffusion(spider: Spider, settings: dict[str, Any], as_json: bool) -> None:
    """Estimate D by a run that is sized to the spider, and print it."""
    from verify.simulation.diffusion import affordable_run, estimate_diffusion
    from verify.simulation.starts import confinement_note, starting_sites
    from verify.values import is_uniform

    refuse_given(_NOT_WITH_DIFFUSION, "--diffusion")
    if is_uniform(settings["start"]):
        raise click.UsageError("D belongs to one class, so --diffusion takes no uniform start")
    walkers, lags = affordable_run(spider)
    walkers, seed = settings["walkers"] or walkers, settings["seed"]
    start = starting_sites(spider, settings["start"])
    with progress_bar() as progress:
        estimate = estimate_diffusion(
            spider,
            walkers=walkers,
            start=start,
            seed=seed,
            lags=lags,
            method="auto",
            progress=progress,
        )
    count = whole_number(walkers, "walkers", 1, limits.MAX_COUNT)
    if as_json:
        fields = asdict(estimate)
        mean = {"value": fields.pop("value"), "error": fields.pop("error")}
        run = {"start": start, "walkers": count, "seed": seed, "lags": lags}
        echo_json({"version": 1, "spider": repr(spider), "D": mean, **fields, **run})
        return
    click.echo(spider)
    click.echo(f"D = {estimate}, simulated, with one standard error")
    if not spider.has_symmetric_gait:
        click.echo(f"velocity = ({', '.join(map(str, estimate.velocity))}) in lattice coordinates")
    click.echo(
        f"{count:,} walkers, settled and then followed for {lags} lags of {estimate.lag:.4g}; "
        f"method: {estimate.method}"
    )
    if warning := confinement_note(spider, start):
        click.echo(warning)
