"""Correct data of every form, for which a failure is a false alarm.

Each module here has a dictionary `SCENARIOS`, with an entry for each row of the table. A scenario
is called with the size of a run in walkers, a number of runs and a seed, and yields their reports.
"""

from importlib import import_module
from pkgutil import iter_modules

GROUPS = {
    module.name: import_module(f"{__name__}.{module.name}").SCENARIOS
    for module in iter_modules(__path__)
}
SCENARIOS = {name: scenario for group in GROUPS.values() for name, scenario in group.items()}
