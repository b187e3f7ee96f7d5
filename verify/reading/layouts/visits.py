"""Each walker's number of visited sites at shared times."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.numbers.arrays import Floats
from verify.reading.formats.arrays import finite_array
from verify.reading.layouts.trajectories import rows_by_walker
from verify.reading.records import Records


@dataclass(frozen=True)
class Visits:
    """Whole `counts` by walker and time. `where` names the place of one of them."""

    times: Floats
    counts: Floats
    where: Callable[[int, int], str]

    def __post_init__(self) -> None:
        if self.times[0] < 0 or self.times[-1] == 0:
            raise InvalidDataError("the times must not be negative, and the last must be after 0")
        if len(broken := np.argwhere(self.counts % 1)):
            raise InvalidDataError(
                f"{self.where(*broken[0])}: one walker's visited sites must be a whole number"
            )

    def from_time_zero(self, legs: int) -> "Visits":
        """Add the counts at time 0, if they are missing."""
        if self.times[0] == 0:
            return self
        counts = np.insert(self.counts, 0, legs, axis=1)
        return Visits(np.r_[0, self.times], counts, lambda w, t: self.where(w, max(t - 1, 0)))


def visits_from_table(table: Records, legs: int | None = None) -> Visits:
    """Arrange the column ``visited``. With `legs`, each leg has a row of its own."""
    (column,), (times, rows) = table.require("visited"), rows_by_walker(table, legs)
    last_rows, where = rows.max(axis=2), table.where
    return Visits(times, column[last_rows], lambda walker, time: where(last_rows[walker, time]))


def visits_from_arrays(times: Any, visited: Any) -> Visits:
    """Validate times and an array of counts."""
    times, counts = finite_array(times, "times"), finite_array(visited, "visited")
    if times.ndim != 1 or counts.shape[1:] != times.shape:
        raise InvalidDataError(
            f"for times of shape {times.shape}, the visited counts must have the shape "
            f"(walkers, {len(times)}), not {counts.shape}"
        )
    order = np.argsort(times)
    if len(repeated := np.flatnonzero(np.diff(times[order]) == 0)):
        raise InvalidDataError(f"the time {times[order][repeated[0]]:g} is given twice")
    return Visits(times[order], counts[:, order], lambda w, t: f"visited[{w}, {order[t]}]")
