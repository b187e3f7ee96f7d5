"""The sites that each walker of a batch has visited.

Space is cut into tiles of one bit per site. Each walker has a map from tiles to pages of a shared
pool, and a tile gets its page on the first visit. Maps and pool grow; nothing wraps round.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider import TooLargeError
from exactspider.support.numbers.arrays import Flags
from verify.values import Integers

# By dimension: a tile's side is 2 to this power.
_SIDE_BITS = {1: 9, 2: 5, 3: 4}
# Map entries and pool addresses are 32-bit.
_MAX_INDEX = 2**31 - 1
# Whatever the budget, a batch whose `expected_bytes` stay under this also stays under that index.
MAX_BYTES = 2 * _MAX_INDEX
_GROWTH = 1.25
# These take about as long as loading Numba, which a short run would not repay.
_VISITS_BEFORE_KERNEL = 10**7


@cache
def _kernel() -> Any:
    try:
        from verify.simulation.trail_kernel import mark
    except ImportError:
        return None
    return mark


def expected_bytes(spreads: list[float], drifts: list[float], body: float, legs: int) -> float:
    """Overestimate the peak storage per walker of a batch.

    Along each axis the walkers have standard deviation `spreads` and mean distance `drifts`, and
    their legs stand up to `body` apart.
    """
    axes = len(spreads)
    side = 2 ** _SIDE_BITS[axes]
    widths = [10 * s + d + 2 * body for s, d in zip(spreads, drifts, strict=True)]
    tiles = math.prod(_GROWTH * width / side + 4 for width in widths)
    # A random walk crosses a tile in side² steps, and in space it seldom comes back.
    wandered = max(1, axes - 1) * sum(spread**2 for spread in spreads) / side**2
    path = 2**axes + wandered + 2 * (sum(spreads) + sum(drifts)) / side
    pages = min(tiles, path * min(legs**2, (1 + body / side) ** axes))
    maps, pool = 4 * tiles, _GROWTH * pages * side**axes / 8
    # While a store grows, its old copy still exists.
    return float(maps + pool + max(maps, pool))


class Trail:
    """Visited sites of `walkers` independent walkers, within `budget` bytes."""

    def __init__(self, dimension: int, walkers: int, budget: float) -> None:
        self.counts = np.zeros(walkers, dtype=np.int64)
        self._budget, self._visits = budget, 0
        self._side_bits = _SIDE_BITS[dimension]
        self._page_bytes = 2 ** (self._side_bits * dimension - 3)
        # Page 0 stays blank and stands for every tile without a page.
        self._pool = np.zeros(self._page_bytes, dtype=np.uint8)
        self._used = self._page_bytes
        # Walkers come last, so that those in the same tile are looked up side by side.
        self._maps = np.zeros((*[1] * dimension, walkers), dtype=np.int32)
        self._first_tile = np.zeros(dimension, dtype=np.int64)

    def cover(self, origins: Integers, distance: int) -> None:
        """Make room for, and measure later visits from, `origins` (coordinate by walker).

        Until the next call, visits must lie within `distance` of them along every axis.
        """
        lowest = (origins.min(axis=1) - distance) >> self._side_bits
        highest = (origins.max(axis=1) + distance) >> self._side_bits
        shape = np.array(self._maps.shape[:-1])
        short = np.array([self._first_tile - lowest, highest - self._first_tile - shape + 1])
        if short.max() > 0:
            spare = (shape * (_GROWTH - 1) / 2).astype(np.int64)
            before, after = np.where(short > 0, short + spare, 0).tolist()
            tiles = (shape + before + after).tolist()
            self._afford(4 * len(self.counts) * math.prod(tiles), max(tiles) << self._side_bits)
            self._maps = np.pad(self._maps, [*zip(before, after, strict=True), (0, 0)])
            self._first_tile -= before
        self._origins = (origins - (self._first_tile[:, None] << self._side_bits)).astype(np.int32)

    def visit(self, offsets: Integers, moved: Flags | None = None) -> Flags:
        """Mark one site per walker, given from its origin; tell which were new.

        Look-ups miss the cache, so they are spared the walkers that have not `moved`.
        """
        moved = np.ones(len(self.counts), dtype=np.bool_) if moved is None else moved
        sites, is_new = self._origins + offsets, np.zeros_like(moved)
        self._visits += len(moved)
        if self._visits > _VISITS_BEFORE_KERNEL and (mark := _kernel()):
            self._mark_compiled(mark, sites, moved, is_new)
        else:
            self._mark(sites, moved.nonzero()[0], is_new)
        self.counts += is_new
        return is_new

    def lend(self, loop: Callable[..., tuple[int, int]]) -> None:
        """Let a compiled `loop` visit the covered sites, and resume it whenever it lacks pages.

        It returns the bytes of the pool in use, and how many walkers it has finished.
        """
        corner, done = tuple((self._first_tile << self._side_bits).tolist()), 0
        layout = corner, self._maps.reshape(-1), self._maps.shape, self._side_bits
        while True:
            self._used, done = loop(self.counts, *layout, self._pool, self._used, done)
            if done == len(self.counts):
                return
            self._grow_pool(len(self._pool))

    def _mark_compiled(self, mark: Any, sites: Integers, moved: Flags, is_new: Flags) -> None:
        layout = self._maps.reshape(-1), self._maps.shape, self._side_bits
        while True:
            self._used, is_done = mark(sites, moved, *layout, self._pool, self._used, is_new)
            if is_done:
                return
            self._grow_pool(self._used + self._page_bytes)

    def _mark(self, sites: Integers, movers: Integers, is_new: Flags) -> None:
        sites = sites.take(movers, axis=1)
        tiles, inside = sites >> self._side_bits, sites & (2**self._side_bits - 1)
        entries, bits = tiles[0], inside[0]
        for axis in range(1, len(sites)):
            entries = entries * self._maps.shape[axis] + tiles[axis]
            bits = (bits << self._side_bits) | inside[axis]
        entries = entries * len(self.counts) + movers
        addresses = self._maps.take(entries) + (bits >> 3)
        masks = np.uint8(1) << (bits.astype(np.uint8) & 7)

        found = ((self._pool.take(addresses) & masks) == 0).nonzero()[0]
        places = addresses.take(found).astype(np.intp)
        pageless = (places < self._page_bytes).nonzero()[0]
        if len(pageless):
            pages = self._new_pages(len(pageless))
            self._maps.put(entries[found[pageless]], pages)
            places[pageless] += pages
        self._pool[places] |= masks.take(found)
        is_new[movers.take(found)] = True

    def _new_pages(self, count: int) -> NDArray[Any]:
        first, self._used = self._used, self._used + count * self._page_bytes
        if self._used > len(self._pool):
            self._grow_pool(self._used)
        return np.arange(first, self._used, self._page_bytes)

    def _grow_pool(self, needed: int) -> None:
        size = int(needed * _GROWTH)
        self._afford(size, size)
        self._pool = np.pad(self._pool, (0, size - len(self._pool)))

    def _afford(self, more_bytes: int, largest_index: int) -> None:
        if max(more_bytes // 4, largest_index) > _MAX_INDEX:
            raise TooLargeError("the walkers spread too far to store their visited sites")
        if self._maps.nbytes + self._pool.nbytes + more_bytes > self._budget:
            raise TooLargeError(
                f"the visited sites outgrew the {self._budget / 1e9:.3g} GB left of the memory "
                "budget",
                advice="raise the budget or shorten the run",
            )
