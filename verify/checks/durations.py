"""Data that hold one time for each walker, such as the time until it unbinds or exits."""

import numpy as np
from numpy.typing import ArrayLike

from exactspider import InvalidDataError
from exactspider.support.arrays import Floats
from verify.reading.formats.arrays import finite_array
from verify.reading.records import Records


def table_of_times(times: ArrayLike) -> Records:
    """Read a user's flat array."""
    values = finite_array(times, "times")
    if values.ndim != 1:
        raise InvalidDataError(f"times must be flat, not of shape {values.shape}")
    return Records({"time": values})


def one_time_each(table: Records) -> Floats:
    """Return the column ``time``, and refuse a walker that has two."""
    (times,) = table.require("time")
    if times.min() < 0:
        raise InvalidDataError(f"{table.where(int(times.argmin()))}: the time is negative")
    if "walker" in table.columns:
        walkers = table.codes("walker")[0]
        firsts = np.unique(walkers, return_index=True)[1][walkers]
        if (repeats := firsts != np.arange(len(table))).any():
            row = int(repeats.argmax())
            raise InvalidDataError(
                f"{table.where(row)} duplicates the walker of {table.where(firsts[row])}"
            )
    return times


def capping_notes(times: Floats) -> list[str]:
    """Point out runs that seem to have been cut off at one time."""
    capped = np.count_nonzero(times == times.max())
    if capped <= max(5, len(times) / 1000):
        return []
    return [f"{capped:,} times equal the longest; runs must not be stopped early."]
