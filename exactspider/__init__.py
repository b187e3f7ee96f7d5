"""Exact results for molecular spiders: many-legged walkers on a lattice."""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Names load on first use, so that the command line starts without NumPy or SymPy.
_MODULES = {
    "errors": (
        "AmbiguousSpanError",
        "ClassesDifferError",
        "ExactSpiderError",
        "ImpossibleSpiderError",
        "InvalidNetworkError",
        "InvalidStartError",
        "InvalidValueError",
        "MissingExtraError",
        "SolverStalledError",
        "StorageError",
        "StorageWarning",
        "TooLargeError",
        "UnsupportedError",
        "WorkerError",
    ),
    "model.bounds": ("Bounds",),
    "model.inputs": ("exact_number",),
    "model.progress": ("Progress",),
    "model.rational": ("Rational",),
    "model.spider": ("Spider",),
    "network.graph": ("Network",),
    "observables.counting": ("count_configurations",),
    "observables.graph": ("configuration_graph", "hop_rates"),
    "tables.large_span": ("large_span",),
    "observables.memory": ("after_hops",),
    "observables.msd": ("msd", "msd_curve", "msd_envelope"),
    "observables.offset": ("msd_correction", "msd_offset"),
    "observables.results": ("ClosedClass", "Diffusion"),
    "observables.survival": ("attached_probability", "decay_rate"),
    "observables.unbinding": (
        "unbinding_moment",
        "unbinding_polynomial",
        "unbinding_time",
        "unbinding_variance",
    ),
    "observables.visit_time": ("time_to_visit",),
    "tables.executors": ("open_executor", "run_tasks"),
    "tables.lookup": ("diffusion", "diffusion_bounds"),
    "tables.sweep": ("table",),
}
_HOME = {name: module for module, names in _MODULES.items() for name in names}

__all__ = [*_HOME, "closed_forms"]

if TYPE_CHECKING:
    from exactspider.errors import AmbiguousSpanError as AmbiguousSpanError
    from exactspider.errors import ClassesDifferError as ClassesDifferError
    from exactspider.errors import ExactSpiderError as ExactSpiderError
    from exactspider.errors import ImpossibleSpiderError as ImpossibleSpiderError
    from exactspider.errors import InvalidNetworkError as InvalidNetworkError
    from exactspider.errors import InvalidStartError as InvalidStartError
    from exactspider.errors import InvalidValueError as InvalidValueError
    from exactspider.errors import MissingExtraError as MissingExtraError
    from exactspider.errors import SolverStalledError as SolverStalledError
    from exactspider.errors import StorageError as StorageError
    from exactspider.errors import StorageWarning as StorageWarning
    from exactspider.errors import TooLargeError as TooLargeError
    from exactspider.errors import UnsupportedError as UnsupportedError
    from exactspider.errors import WorkerError as WorkerError
    from exactspider.model.bounds import Bounds as Bounds
    from exactspider.model.inputs import exact_number as exact_number
    from exactspider.model.progress import Progress as Progress
    from exactspider.model.rational import Rational as Rational
    from exactspider.model.spider import Spider as Spider
    from exactspider.network.graph import Network as Network
    from exactspider.observables import closed_forms as closed_forms
    from exactspider.observables.counting import count_configurations as count_configurations
    from exactspider.observables.graph import configuration_graph as configuration_graph
    from exactspider.observables.graph import hop_rates as hop_rates
    from exactspider.observables.memory import after_hops as after_hops
    from exactspider.observables.msd import msd as msd
    from exactspider.observables.msd import msd_curve as msd_curve
    from exactspider.observables.msd import msd_envelope as msd_envelope
    from exactspider.observables.offset import msd_correction as msd_correction
    from exactspider.observables.offset import msd_offset as msd_offset
    from exactspider.observables.results import ClosedClass as ClosedClass
    from exactspider.observables.results import Diffusion as Diffusion
    from exactspider.observables.survival import attached_probability as attached_probability
    from exactspider.observables.survival import decay_rate as decay_rate
    from exactspider.observables.unbinding import unbinding_moment as unbinding_moment
    from exactspider.observables.unbinding import unbinding_polynomial as unbinding_polynomial
    from exactspider.observables.unbinding import unbinding_time as unbinding_time
    from exactspider.observables.unbinding import unbinding_variance as unbinding_variance
    from exactspider.observables.visit_time import time_to_visit as time_to_visit
    from exactspider.tables.executors import open_executor as open_executor
    from exactspider.tables.executors import run_tasks as run_tasks
    from exactspider.tables.large_span import large_span as large_span
    from exactspider.tables.lookup import diffusion as diffusion
    from exactspider.tables.lookup import diffusion_bounds as diffusion_bounds
    from exactspider.tables.sweep import table as table
else:

    def __getattr__(name: str) -> Any:
        if name == "closed_forms":
            return importlib.import_module("exactspider.observables.closed_forms")
        if name not in _HOME:
            raise AttributeError(f"module 'exactspider' has no attribute {name!r}")
        return getattr(importlib.import_module(f"exactspider.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
