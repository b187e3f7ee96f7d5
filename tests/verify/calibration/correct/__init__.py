"""Correct data of every form, for which a failure is a false alarm.

Each module here has a dictionary `SCENARIOS`, with an entry for each row of the table. A scenario
is called with the size of a run in walkers, a number of runs and a seed, and yields their reports.
"""

from importlib import import_module
from pkgutil import iter_modules
from zlib import crc32

SMALL_SIZES = (3, 30, 300)
SIZES = (*SMALL_SIZES, 15_000)

GROUPS = {
    module.name: import_module(f"{__name__}.{module.name}").SCENARIOS
    for module in iter_modules(__path__)
}
SCENARIOS = {name: scenario for group in GROUPS.values() for name, scenario in group.items()}


def seed_of(name, size):
    """Give a scenario a seed for each size, which stays the same when others are added."""
    return crc32(name.encode()) % 10_000 * 10 + SIZES.index(size)
