"""Independent checks of spider simulators, and of exactspider itself."""

import importlib
from typing import TYPE_CHECKING, Any

# Names load on first use, so that the command line starts without NumPy or pandas.
_HOME = {
    "InvalidDataError": "checking.errors",
    "check_estimate": "checking.estimates",
    "check_events": "checking.events",
    "check_file": "checking.files",
    "check_positions": "checking.positions",
    "Report": "checking.report",
    "Case": "checking.suite",
    "assert_simulator": "checking.suite",
    "check_simulator": "checking.suite",
    "standard_cases": "checking.suite",
    "check_unbinding_times": "checking.unbinding",
    "gauss_count": "gauss",
    "Estimate": "simulation.estimates",
    "estimate_diffusion": "simulation.estimates",
    "estimate_unbinding_time": "simulation.estimates",
    "simulate": "simulation.run",
}

__all__ = [*_HOME]

if TYPE_CHECKING:
    from verify.checking.errors import InvalidDataError as InvalidDataError
    from verify.checking.estimates import check_estimate as check_estimate
    from verify.checking.events import check_events as check_events
    from verify.checking.files import check_file as check_file
    from verify.checking.positions import check_positions as check_positions
    from verify.checking.report import Report as Report
    from verify.checking.suite import Case as Case
    from verify.checking.suite import assert_simulator as assert_simulator
    from verify.checking.suite import check_simulator as check_simulator
    from verify.checking.suite import standard_cases as standard_cases
    from verify.checking.unbinding import check_unbinding_times as check_unbinding_times
    from verify.gauss import gauss_count as gauss_count
    from verify.simulation.estimates import Estimate as Estimate
    from verify.simulation.estimates import estimate_diffusion as estimate_diffusion
    from verify.simulation.estimates import estimate_unbinding_time as estimate_unbinding_time
    from verify.simulation.run import simulate as simulate
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        return getattr(importlib.import_module(f"verify.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
