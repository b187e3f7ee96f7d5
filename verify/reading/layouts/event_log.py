"""An event log as arrays: each walker's start, one row a leg, and then its hops in order."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exactspider.support.numbers.arrays import Flags, Floats
from verify.reading.keys import packed
from verify.values import Integers


@dataclass(frozen=True)
class EventLog:
    """Rows sorted by walker and time. `sites` is where the row's leg stands afterwards.

    `rows` gives each row's place in the user's table, which `name` puts into words. Times are in
    units of the hop rate.
    """

    leg_count: int
    walkers: Integers
    times: Floats
    legs: Integers
    sites: Integers
    rows: Integers
    name: Callable[[int], str]
    first_leg_label: int = 0
    start_is_logged: bool = True
    doubtful: str | None = None
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.times)

    def where(self, row: int) -> str:
        """Name a row for a message."""
        return self.name(int(self.rows[row]))

    @cached_property
    def firsts(self) -> Integers:
        """The first row of each walker."""
        return np.flatnonzero(np.diff(self.walkers, prepend=-1))

    @cached_property
    def lasts(self) -> Integers:
        """The last row of each walker."""
        return np.append(self.firsts[1:] - 1, len(self) - 1)

    @cached_property
    def is_hop(self) -> Flags:
        """Which rows are hops."""
        is_hop = np.ones(len(self), dtype=bool)
        is_hop[self.firsts[:, None] + np.arange(self.leg_count)] = False
        return is_hop

    @cached_property
    def starts(self) -> Integers:
        """The starts, of shape (walkers, legs, dimension)."""
        return np.array(self.sites[self.firsts[:, None] + np.arange(self.leg_count)], np.int64)

    @cached_property
    def latest(self) -> Integers:
        """The row that last placed each leg, as of each row; the shape is (legs, rows)."""
        rows = np.arange(len(self), dtype=np.int32)
        placed = [np.where(self.legs == leg, rows, 0) for leg in range(self.leg_count)]
        return np.array([np.maximum.accumulate(column) for column in placed])

    @cached_property
    def is_fresh(self) -> Flags:
        """Which rows put a leg on a site that its walker had not visited."""
        keys = packed([self.walkers, *self.sites.T])
        order = np.argsort(keys, kind="stable")
        is_fresh = np.ones(len(self), dtype=bool)
        is_fresh[order[1:][np.diff(keys[order]) == 0]] = False
        return is_fresh

    def placements(self, rows: Integers) -> Integers:
        """Return all legs' sites after `rows`, of shape (legs, dimension, rows)."""
        sites = self.sites[self.latest[:, rows]].transpose(0, 2, 1)
        return np.ascontiguousarray(sites, dtype=np.int64)

    def selected(self, rows: slice | Flags | Integers) -> "EventLog":
        """Return some rows, which must include the start of each of their walkers."""
        columns = ("walkers", "times", "legs", "sites", "rows")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})
