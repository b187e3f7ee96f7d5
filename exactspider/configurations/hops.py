"""The legal hops between a spider's configurations."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from exactspider.configurations.space import ConfigurationSpace
from exactspider.model.spider import within_span
from exactspider.support.arrays import Flags, Integers
from exactspider.support.progress import Progress

_MAX_THREADS = 4


class Hops(NamedTuple):
    """Hops grouped by source: how many each has, their targets, and their places in the gait."""

    counts: Integers
    targets: Integers
    kinds: Integers


def list_hops(space: ConfigurationSpace, progress: Progress) -> Hops:
    """List every legal hop, self-loops and parallel hops included."""
    gait = space.spider.gait
    if space.spider.legs == 1:
        return Hops(np.array([len(gait)]), np.zeros(len(gait), np.int32), np.arange(len(gait)))
    finder = _HopFinder(space)
    batches = space.batches(len(space))
    pieces = []
    # NumPy releases the interpreter lock, so batches overlap on several cores.
    pool = ThreadPoolExecutor(min(_MAX_THREADS, _usable_cores()))
    try:
        for piece in pool.map(finder.hops_from, batches):
            pieces.append(piece)
            progress("Listing hops", len(pieces), len(batches))
    finally:
        pool.shutdown(cancel_futures=True)
    return Hops(*map(np.concatenate, zip(*pieces, strict=True)))


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _HopFinder:
    def __init__(self, space: ConfigurationSpace) -> None:
        self.space = space
        codes, index = space.codes, space.keys
        # Any longer hop breaks the span just the same, and might not fit 64 bits.
        longest = 2 * codes.reach + 1
        self.vectors = [
            [max(-longest, min(longest, x)) for x in vector] for vector, _ in space.spider.gait
        ]
        steps = [codes.encode(vector) for vector in self.vectors]
        self.steps = np.array(steps)
        self.step_terms = np.array([index.term(step) for step in steps], dtype=np.uint64)
        self.back_terms = np.array([index.term(-step) for step in steps], dtype=np.uint64)
        self.forbidden = np.packbits([*map(self._forbidding_offsets, self.vectors)], axis=0)

    def _forbidding_offsets(self, vector: list[int]) -> Flags:
        """Flag the offsets from another leg at which that leg forbids this hop."""
        spider, before = self.space.spider, self.space.codes.offsets
        after = before + np.array(vector)[:, None]
        forbidden: Flags = ~within_span(spider, after) | ~after.any(axis=0)
        if not spider.passing:
            forbidden |= np.sign(before[0]) != np.sign(after[0])
        forbidden[0] = False
        return forbidden

    def _legal(self, legs: Integers) -> Flags:
        """Flag legal hops by configuration, leg and hop vector."""
        if self.space.spider.centipede:
            return self._legal_for_centipedes(legs)
        by_leg = np.ascontiguousarray(legs.T)
        masks = np.empty((*legs.shape, len(self.forbidden)), dtype=np.uint8)
        for leg, sites in enumerate(by_leg):
            offsets = sites - by_leg
            for byte, table in enumerate(self.forbidden):
                masks[:, leg, byte] = np.bitwise_or.reduce(table.take(offsets), axis=0)
        bits = np.unpackbits(~masks).reshape(*legs.shape, -1)
        return bits[:, :, : len(self.steps)].view(np.bool_)

    def _legal_for_centipedes(self, legs: Integers) -> Flags:
        spider = self.space.spider
        legal = np.empty((*legs.shape, len(self.steps)), dtype=bool)
        for leg, kind in np.ndindex(legal.shape[1:]):
            moved = legs.copy()
            moved[:, leg] += self.steps[kind]
            gaps = np.diff(np.sort(moved) if spider.passing else moved)
            legal[:, leg, kind] = ((gaps >= 1) & (gaps <= spider.span.floor)).all(axis=1)
        return legal

    def hops_from(self, batch: slice) -> Hops:
        index = self.space.keys
        legs = self.space.rows[batch].astype(np.intp)
        tries = np.flatnonzero(self._legal(legs))
        movers = tries // len(self.steps)
        kinds = tries - movers * len(self.steps)
        sources = movers // legs.shape[1]

        old_sites = legs.take(movers)
        terms = index.powers.take(old_sites)
        keys = index.keys[batch].take(sources) + terms * (self.step_terms - 1).take(kinds)

        # The first leg must end at the origin; few hops change where it stands.
        new_sites = old_sites + self.steps.take(kinds)
        shifted = np.flatnonzero((old_sites == 0) | (new_sites < 0))
        first_other = np.where(old_sites[shifted] == 0, legs[sources[shifted], 1], 0)
        keys[shifted] *= np.where(
            new_sites[shifted] < first_other,
            index.powers.take(-old_sites[shifted]) * self.back_terms.take(kinds[shifted]),
            index.powers.take(-first_other),
        )
        return Hops(
            np.bincount(sources, minlength=len(legs)),
            index.find(keys),
            kinds.astype(np.min_scalar_type(len(self.steps))),
        )
