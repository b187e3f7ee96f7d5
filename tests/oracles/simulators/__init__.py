"""Correct and faulty simulators of a spider on the square lattice, as data for the checker.

The faults were written without sight of the checks, from the rules of the model alone, and
nothing here imports the engine or the checker. The labels in the registry are model-labelled.

`runs.simulate` draws the starts, lets `hopping` write an event log (with `rules` and `chance`),
and lets `sampling` read that log at fixed times. `faults` lists the bugs that can be switched on.
Numba notices only edits to a compiled function's own file, so delete `__pycache__` after an edit.
"""

from .faults import FAULTS, Fault
from .runs import STYLES, Run, printed, simulate
from .spiders import Spider

__all__ = ["FAULTS", "STYLES", "Fault", "Run", "Spider", "printed", "simulate"]
