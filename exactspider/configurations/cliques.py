"""Searching for sets of mutually compatible sites, many partial sets at a time."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactspider.configurations.sites import SiteCodes
from exactspider.configurations.sizes import RAISE_THE_LIMIT
from exactspider.errors import TooLargeError
from exactspider.model.spider import within_span
from exactspider.support.numbers.arrays import Flags, Integers
from exactspider.support.runtime.threads import slices

Bitsets = NDArray[np.uint64]

_BATCH_WORDS = 2**19
_BATCH_PAIRS = 2**16
# Site tests allowed before a search counts as hopeless: a base, and a share per configuration.
_BASE_WORK = 100_000_000
_WORK_PER_CONFIGURATION = 150


def _pack(flags: Flags) -> Bitsets:
    padded = np.zeros((len(flags), -(-flags.shape[1] // 64) * 64), dtype=bool)
    padded[:, : flags.shape[1]] = flags
    return np.packbits(padded, axis=1).view(np.uint64)


def _places(flags: Flags) -> tuple[Integers, Integers]:
    """Do what `np.nonzero` does, which is several times slower in two dimensions."""
    places = np.flatnonzero(flags)
    rows = places // max(1, flags.shape[1])
    return rows, places - rows * flags.shape[1]


def members(bitsets: Bitsets) -> Integers:
    """Count the sites in each set."""
    counts: Integers = np.bitwise_count(bitsets).sum(axis=1, dtype=np.int64)
    return counts


class CliqueSearch:
    """Places legs in increasing order of site, the first at the origin.

    A partial placement carries the set of sites still open to it, as a bitset of any length.
    """

    def __init__(self, codes: SiteCodes, limit: int, advanced: int | None = None) -> None:
        """Allow work for `advanced` configurations; the rest must be earned by finding some."""
        self.codes = codes
        self.limit = limit
        advanced = limit if advanced is None else min(limit, advanced)
        self.work_left = _BASE_WORK + _WORK_PER_CONFIGURATION * advanced
        self._unearned = limit - advanced
        self._spend(20 * codes.count)
        self.sites = codes.ahead

    def last_steps(self, legs: int) -> Iterator[tuple[Integers, Bitsets]]:
        """Yield batches of placements of all legs but one, with the sites open to the last."""
        words = -(-len(self.sites) // 64)
        batch = max(1, _BATCH_WORDS // max(1, len(self.sites) * words))
        crowded = legs > 4 and 2 * legs > len(self._colour_starts)
        everywhere = _pack(np.ones((1, len(self.sites)), dtype=bool))
        stack: list[tuple[Integers, Bitsets]] = [(np.zeros((1, 1), self.codes.dtype), everywhere)]
        while stack:
            placed, open_sites = stack.pop()
            missing = legs - placed.shape[1]
            if missing == 1:
                yield placed, open_sites
                continue
            self._spend(len(placed) * len(self.sites))
            flags = self._unpack(open_sites)
            if crowded:
                flags = self._without_dead_ends(flags, missing)
            rows, sites = _places(flags)
            self._spend(len(rows) * words)
            open_sites = open_sites.take(rows, axis=0) & self._later_compatible.take(sites, axis=0)
            viable = np.flatnonzero(members(open_sites) >= missing - 1)
            placed = self._extended(placed, rows.take(viable), sites.take(viable))
            open_sites = open_sites.take(viable, axis=0)
            for first in reversed(range(0, len(placed), batch)):
                stack.append((placed[first : first + batch], open_sites[first : first + batch]))

    def credit(self, found: int) -> None:
        """Allow the further work that `found` more configurations earn."""
        earned = min(found, self._unearned)
        self._unearned -= earned
        self.work_left += _WORK_PER_CONFIGURATION * earned

    def complete(self, placed: Integers, open_sites: Bitsets) -> Integers:
        """Add the last leg in every possible way."""
        rows, sites = _places(self._unpack(open_sites))
        return self._extended(placed, rows, sites)

    def _extended(self, placed: Integers, rows: Integers, sites: Integers) -> Integers:
        # Widening before the rows are repeated copies far less.
        extended = np.column_stack([placed, placed[:, 0]]).take(rows, axis=0)
        extended[:, -1] = self.sites.take(sites)
        return extended

    def _unpack(self, bitsets: Bitsets) -> Flags:
        return np.unpackbits(bitsets.view(np.uint8), axis=1, count=len(self.sites)).view(np.bool_)

    def _spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise TooLargeError(
                "the search for this spider's configurations is larger than the limit of "
                f"{self.limit:,} configurations allows",
                advice=RAISE_THE_LIMIT,
            )

    def _without_dead_ends(self, flags: Flags, missing: int) -> Flags:
        """Drop next sites after which fewer than `missing` colours, or sites, remain."""
        by_colour = flags[:, self._colour_order]
        colours = np.logical_or.reduceat(by_colour, self._colour_starts, axis=1).sum(axis=1)
        remaining = np.cumsum(flags[:, ::-1], axis=1, dtype=np.int32)[:, ::-1]
        viable: Flags = flags & (remaining >= missing) & (colours >= missing)[:, None]
        return viable

    def _compatible_rows(self) -> Iterator[Flags]:
        """Yield, for a few sites at a time, which later sites are within the span of each."""
        self._spend(len(self.sites) ** 2)
        offsets, places = self.codes.decode(self.sites).astype(np.int32), np.arange(len(self.sites))
        for batch in slices(len(places), _BATCH_PAIRS // (len(places) + 1)):
            gaps = offsets[:, None, :] - offsets[:, batch, None]
            yield within_span(self.codes.spider, gaps) & (places > places[batch, None])

    @cached_property
    def _later_compatible(self) -> Bitsets:
        return np.concatenate([*map(_pack, self._compatible_rows())])

    @cached_property
    def _colours(self) -> Integers:
        """Colour the sites greedily so that no two of one colour can both hold a leg."""
        colours = np.zeros(len(self.sites), dtype=np.int64)
        for site in reversed(range(len(self.sites))):
            taken = colours[self._unpack(self._later_compatible[site : site + 1])[0]]
            colours[site] = np.argmin(np.bincount(taken, minlength=len(taken) + 1))
        return colours

    @cached_property
    def _colour_order(self) -> Integers:
        return np.argsort(self._colours, kind="stable")

    @cached_property
    def _colour_starts(self) -> Integers:
        return np.unique(self._colours[self._colour_order], return_index=True)[1]
