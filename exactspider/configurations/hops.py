"""The legal hops from a spider's orbit representatives."""

from fractions import Fraction

import numpy as np

from exactspider.configurations.keys import KeyIndex
from exactspider.configurations.orbits import Orbits
from exactspider.configurations.sites import SiteCodes
from exactspider.model.spider import within_span
from exactspider.network.folding import FoldedNetwork, label_type
from exactspider.network.graph import HopKinds
from exactspider.support.numbers.arrays import Flags, Integers, index_type
from exactspider.support.numbers.inputs import Vector
from exactspider.support.progress import Progress
from exactspider.support.runtime.threads import in_order, slices

# Hops tried at a time: enough to spend little in Python, few enough for the CPU's cache.
_BATCH_TRIES = 2**17


class HopRules:
    """Which hops are legal for a spider, and where they lead."""

    def __init__(self, codes: SiteCodes) -> None:
        self._codes, self._spider = codes, codes.spider
        legs, gait = codes.spider.legs, codes.spider.gait
        self.kinds = HopKinds.from_pairs(
            [(rate, [Fraction(x, legs) for x in hop]) for hop, rate in gait]
        )
        # Any longer hop breaks the span just the same, and might not fit 64 bits.
        longest = 2 * codes.reach + 1
        self._vectors = [tuple(max(-longest, min(longest, x)) for x in hop) for hop, _ in gait]
        self._steps = np.array([*map(codes.encode, self._vectors)])
        self._forbidden = np.packbits([*map(self._forbidding_offsets, self._vectors)], axis=0)

    def network(self, orbits: Orbits, progress: Progress) -> FoldedNetwork:
        """List every legal hop of the representatives, self-loops and parallel hops included."""
        index, tries = KeyIndex(orbits, self._vectors), self._spider.legs * len(self._steps)
        offsets = np.zeros(len(orbits) + 1, dtype=np.int64)
        # Room for every try costs nothing until it is written, and spares joining pieces.
        targets = np.empty(len(orbits) * tries, dtype=index_type(len(orbits)))
        labels = np.empty(len(targets), dtype=label_type(orbits.group, self.kinds))
        batches = slices(len(orbits), _BATCH_TRIES // tries)
        pieces = in_order(lambda batch: self._hops_from(index, batch, labels.dtype), batches)
        for batch, (ends, new_targets, new_labels) in zip(batches, pieces, strict=True):
            first = offsets[batch.start]
            offsets[1:][batch] = first + ends
            filled = slice(first, offsets[batch.stop])
            targets[filled], labels[filled] = new_targets, new_labels
            progress("Listing hops", batch.stop, len(orbits))
        for hops in (targets, labels):
            hops.resize(offsets[-1], refcheck=False)
        return FoldedNetwork(orbits.group, orbits.fixers, offsets, targets, labels, self.kinds)

    def _hops_from(
        self, index: KeyIndex, batch: slice, label_type: np.dtype[np.integer]
    ) -> tuple[Integers, Integers, Integers]:
        """Return where each representative's hops end, and the hops' targets and labels."""
        by_leg = np.ascontiguousarray(index.orbits.rows[batch].T, dtype=np.intp)
        legal = self._legal(by_leg)
        tries, kinds = np.flatnonzero(legal), len(self._steps)
        keys = index.keys_after_hops(by_leg).reshape(-1, len(legal)).T.ravel().take(tries)
        targets, elements = index.find(keys)
        labels = np.tile(np.arange(kinds, dtype=label_type), by_leg.size).take(tries)
        labels += elements * label_type.type(kinds)
        return tries.searchsorted(legal[0].size * np.arange(1, len(legal) + 1)), targets, labels

    def _forbidding_offsets(self, vector: Vector) -> Flags:
        """Flag the offsets from another leg at which that leg forbids this hop."""
        spider, before = self._spider, self._codes.offsets
        after = before + np.array(vector)[:, None]
        forbidden: Flags = ~within_span(spider, after) | ~after.any(axis=0)
        if not spider.passing:
            forbidden |= np.sign(before[0]) != np.sign(after[0])
        forbidden[0] = False
        return forbidden

    def _legal(self, by_leg: Integers) -> Flags:
        """Flag legal hops by configuration, leg and hop vector."""
        legs = by_leg.T
        if self._spider.centipede:
            return self._legal_for_centipedes(legs)
        masks = np.empty((*legs.shape, len(self._forbidden)), dtype=np.uint8)
        for leg, sites in enumerate(by_leg):
            offsets = sites - by_leg
            for byte, table in enumerate(self._forbidden):
                masks[:, leg, byte] = np.bitwise_or.reduce(table.take(offsets), axis=0)
        bits = np.unpackbits(~masks).reshape(*legs.shape, -1)
        return bits[:, :, : len(self._steps)].view(np.bool_)

    def _legal_for_centipedes(self, legs: Integers) -> Flags:
        spider = self._spider
        legal = np.empty((*legs.shape, len(self._steps)), dtype=bool)
        for leg, kind in np.ndindex(legal.shape[1:]):
            moved = legs.copy()
            moved[:, leg] += self._steps[kind]
            gaps = np.diff(np.sort(moved) if spider.passing else moved)
            legal[:, leg, kind] = ((gaps >= 1) & (gaps <= spider.span.floor)).all(axis=1)
        return legal
