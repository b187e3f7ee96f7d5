"""A close upper bound on rᵀA⁻¹r, from a spanning forest of the system. docs/method.md proves it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactspider.solvers.system import System
from exactspider.support.numbers.arrays import Integers
from exactspider.support.runtime.levels import next_level


@dataclass(frozen=True)
class Forest:
    """Paths from every row to a strictly dominant one.

    Each step holds rows, their parents, and minus the signs of the entries that join them. A row
    comes after its parent.
    """

    steps: Sequence[tuple[Integers, Integers, Integers]]

    @classmethod
    def spanning(cls, system: System) -> Forest | None:
        """Grow the forest; return None if some row has no such path."""
        is_seen = system.diagonal > system.absolute_sums()
        frontier, steps = np.flatnonzero(is_seen).astype(system.columns.dtype), []
        unseen = len(system) - len(frontier)
        while len(frontier) and unseen:
            level = [
                (rows, parents, -np.sign(system.entries.take(links)).astype(np.int8))
                for rows, links, parents in next_level(
                    system.offsets, system.columns, frontier, is_seen
                )
            ]
            frontier = np.sort(np.concatenate([rows for rows, _, _ in level]))
            steps += level
            unseen -= len(frontier)
        return None if unseen else cls(steps)

    def drain(self, flows: Integers) -> None:
        """Turn r into the flows that carry it to the roots, whose squares add up to the bound.

        No flow exceeds the sum of |r|, which must fit the array.
        """
        for rows, parents, signs in reversed(self.steps):
            np.add.at(flows, parents, signs * flows.take(rows))
