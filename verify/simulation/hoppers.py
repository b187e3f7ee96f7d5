"""A batch of spiders that hop in step by a `HopTable`, so that no draw is rejected.

No waiting time is drawn either: each hop adds its mean wait to the clocks.
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider import Spider
from exactspider.support.numbers.arrays import Floats
from verify.simulation import rules
from verify.simulation.batches import Batch
from verify.simulation.hop_table import DRAW_BITS, HopTable
from verify.simulation.trail import Trail
from verify.values import Integers, basis

# The hops between two calls that make room in the trail.
_STRIDE = 256
# These take about as long as loading Numba, which a short run would not repay.
_HOPS_BEFORE_KERNEL = 3 * 10**6


@cache
def _kernel() -> Any:
    try:
        from verify.simulation.hoppers_kernel import follow
    except ImportError:
        return None
    return follow


class Hoppers:
    """Walkers that start on substrates, with their `legs` (by leg and coordinate) as in state 0."""

    def __init__(
        self, spider: Spider, legs: Integers, table: HopTable, budget: float, batch: Batch
    ) -> None:
        self._table, self._generator, self._cartesian = table, batch.generator, basis(spider)
        self._reach = int(np.abs(table.hops[:, 2:]).max()) + _STRIDE * rules.longest_hop(spider)
        self._states = np.full(batch.size, 2**spider.legs - 1, dtype=np.int32)
        self._anchors = np.zeros((batch.size, spider.dimension), dtype=np.int64)
        # By walker, as the table's gains.
        self._sums = np.zeros((batch.size, 3))
        self._sums[:, 0] = np.square(table.corrected[self._states]).sum(axis=1)
        self._trail = Trail(spider.dimension, batch.size, budget)
        self._trail.cover(self._anchors.T, self._reach)
        for leg in legs:
            self._trail.visit(leg[:, None])

    def totals(self) -> Floats:
        """Return, each by walker, what has the mean of R², the time, the slow clock and N."""
        squares, times, slow_times = self._sums.T
        anchors = self._anchors @ self._cartesian
        centres, corrected = (
            np.square(anchors + offsets[self._states]).sum(axis=1)
            for offsets in (self._table.centres, self._table.corrected)
        )
        return np.array([squares + (centres - corrected), times, slow_times, self._trail.counts])

    def hopping(self, hops: int, whole_run: int) -> Iterator[int]:
        """Let each walker make `hops`, yielding now and then how many it has made.

        The hops of the `whole_run` decide whether the loop is compiled, which changes no result.
        """
        kernel = _kernel() if whole_run > _HOPS_BEFORE_KERNEL else None
        for made in range(0, hops, _STRIDE):
            yield made
            shape = len(self._states), min(_STRIDE, hops - made)
            draws = self._generator.bit_generator.random_raw(shape)
            self._trail.cover(self._anchors.T, self._reach)
            if kernel:
                walkers = self._states, self._anchors, self._sums
                self._trail.lend(partial(kernel, self._table, draws, *walkers))
            else:
                self._follow(draws)

    def _follow(self, draws: NDArray[np.uint64]) -> None:
        table, anchors, origins = self._table, self._anchors.T, self._anchors.T.copy()
        tries, axes = table.cutoffs.shape[1], len(anchors)
        for draw in (draws.T >> (64 - DRAW_BITS)).astype(np.int64, order="C") * tries:
            self._sums += table.gains.take(self._states, axis=0)
            cells = self._states * tries + (draw >> DRAW_BITS)
            hops = 2 * cells + (draw >= table.cutoffs.take(cells))
            on_product, on_substrate, *sites = table.hops.take(hops, axis=0).T
            is_new = self._trail.visit(anchors - origins + sites[axes:])
            anchors += sites[:axes]
            self._states[:] = np.where(is_new, on_substrate, on_product)
            finders = is_new.nonzero()[0]
            *factors, push = table.pushes.take(hops[finders], axis=0).T
            for factor, coordinate in zip(factors, anchors, strict=True):
                push += factor * coordinate[finders]
            self._sums[finders, 0] += push
