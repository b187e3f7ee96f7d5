"""Finding the orbits that hops lead to, for millions at once.

A configuration's key is the sum of g^(code - m) over its legs modulo 2^64, where m is their mean
code rounded down. Moving one leg changes one term and multiplies the sum by a power of g. An
orbit's key is the least among its configurations, and its lowest bits name the group element that
leads there from the configuration at hand. Keys are checked to tell all orbits apart, and all
configurations within each. Only legal configurations are looked up, so no look-up can be wrong.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from exactspider.configurations.orbits import Orbits
from exactspider.support.numbers.arrays import Integers, index_type
from exactspider.support.numbers.inputs import Vector
from exactspider.support.runtime.threads import in_order, slices

Keys = NDArray[np.uint64]

MODULUS = 2**64
_GOLDEN = 0x9E3779B97F4A7C15
_BATCH_LEGS = 2**16


class KeyIndex:
    """A hash table from keys to `orbits`, for legs that hop by `vectors`.

    Configurations are given as columns of site codes, in any order and place.
    """

    def __init__(self, orbits: Orbits, vectors: Sequence[Vector] = (), base: int = _GOLDEN) -> None:
        self.orbits, self.base = orbits, base
        group = orbits.group
        self._element_bits = (len(group) - 1).bit_length()
        self._element_mask = np.uint64(2**self._element_bits - 1)
        self._quotients = group.products[group.inverses].astype(np.uint8).ravel()
        while not self._find_distinct_keys():
            self.base = (self.base * _GOLDEN + 2) % MODULUS
        self._fill_table()
        turned = np.array(group.matrices) @ np.reshape(vectors, (-1, len(group.matrices[0]))).T
        steps = orbits.codes.encode(turned.astype(np.int64).swapaxes(0, 1))
        distinct, places = np.unique(steps, return_inverse=True)
        self._hop_factors = self._factors_of(distinct.tolist())[:, places.reshape(steps.shape)]

    def keys_of(self, legs: Integers) -> Keys:
        """Return the keys of the orbits of configurations."""
        keys: Keys = self._image_keys(legs).min(axis=0)
        return keys

    def keys_after_hops(self, legs: Integers) -> Keys:
        """Return the keys by leg, hop vector and configuration. Illegal hops give any key."""
        least: Keys | None = None
        scratch: Keys | None = None
        for element, (terms, remainders) in enumerate(self._terms(legs)):
            of_sum, of_mover = self._hop_factors[:, element].take(remainders, axis=2)
            of_sum *= terms.sum(axis=0)
            of_sum += np.uint64(element)
            keys = np.multiply(terms[:, None], of_mover, out=scratch)
            keys += of_sum
            if least is None:
                least = keys
            else:
                scratch = keys
                np.minimum(least, keys, out=least)
        assert least is not None
        return least

    def find(self, keys: Keys) -> tuple[Integers, Integers]:
        """Return the orbits, and the elements that turn their representatives into those sought."""
        slots = self._home(keys)
        orbits = self._table.take(slots)
        known = self._keys.take(orbits)
        pending = np.flatnonzero(known ^ keys > self._element_mask)
        for distance in range(1, self._longest_probe + 1):
            if not len(pending):
                break
            orbits[pending] = found = self._table.take(slots[pending] + distance, mode="wrap")
            known[pending] = found_keys = self._keys.take(found)
            pending = pending[found_keys ^ keys[pending] > self._element_mask]
        if len(pending):
            raise LookupError("a hop led outside the enumerated configurations")
        mask, size = int(self._element_mask), len(self.orbits.group)
        pairs = (keys.astype(np.uint8) & mask) * size + (known.astype(np.uint8) & mask)
        return orbits, self._quotients.take(pairs)

    def _power(self, code: int) -> int:
        return pow(self.base, code, MODULUS)

    def _factors_of(self, steps: list[int]) -> Keys:
        """Tabulate what multiplies the sum and the mover's term, by step and remainder of m."""
        legs = self.orbits.rows.shape[1]
        of_sum = np.empty((len(steps), legs), dtype=np.uint64)
        for factors, step in zip(of_sum, steps, strict=True):
            whole, part = divmod(step, legs)
            factors[: legs - part] = self._power(-whole)
            factors[legs - part :] = self._power(-whole - 1)
        gains = np.array([self._power(step) - 1 for step in steps], dtype=np.uint64)
        return np.array([of_sum, of_sum * gains[:, None]])

    def _terms(self, legs: Integers) -> Iterator[tuple[Keys, Integers]]:
        """Yield the terms of the key of each image, and what rounding m down left over."""
        for element, matrix in enumerate(self.orbits.group.matrices):
            turned = self.orbits.codes.turned(matrix, legs) if element else legs
            total = turned.sum(axis=0, dtype=np.intp)
            mean = total // len(legs)
            terms = self._powers.take(turned)
            terms *= self._powers.take(-mean) << np.uint64(self._element_bits)
            yield terms, total - mean * len(legs)

    def _image_keys(self, legs: Integers) -> Keys:
        sums = np.array([terms.sum(axis=0) for terms, _ in self._terms(legs)])
        keys: Keys = sums + np.arange(len(sums), dtype=np.uint64)[:, None]
        return keys

    def _home(self, keys: Keys) -> Integers:
        # The highest bits of a least key lean towards 0, so they are passed over.
        return (keys << np.uint64(12) >> np.uint64(64 - self._slot_bits)).view(np.int64)

    def _find_distinct_keys(self) -> bool:
        """Compute the keys; return False if two configurations that differ share one."""
        rows, half = self.orbits.rows, self.orbits.codes.count // 2
        rising, falling = (
            np.cumprod(np.full(half, self._power(sign), dtype=np.uint64)) for sign in (1, -1)
        )
        self._powers = np.concatenate([np.ones(1, np.uint64), rising, falling[::-1]])
        self._keys = np.empty(len(rows), dtype=np.uint64)

        def is_distinct_within_orbits(batch: slice) -> bool:
            images = self._image_keys(np.ascontiguousarray(rows[batch].T, dtype=np.intp))
            self._keys[batch] = least = images.min(axis=0)
            alike = (images ^ least <= self._element_mask).sum(axis=0)
            return bool((alike == np.bitwise_count(self.orbits.fixers[batch])).all())

        batches = slices(len(rows), _BATCH_LEGS // rows.shape[1])
        if not all([*in_order(is_distinct_within_orbits, batches)]):
            return False
        ordered = self._keys | self._element_mask
        ordered.sort()
        return not (ordered[1:] == ordered[:-1]).any()

    def _fill_table(self) -> None:
        count = len(self._keys)
        self._slot_bits = (3 * count).bit_length()
        self._table = np.full(2**self._slot_bits, -1, dtype=index_type(count))
        self._longest_probe = 0
        for batch in slices(count, _BATCH_LEGS):
            pending, slots = np.arange(batch.start, batch.stop), self._home(self._keys[batch])
            distance = 0
            while len(pending):
                free = self._table[slots] < 0
                self._table[slots[free]] = pending[free]
                unplaced = self._table[slots] != pending
                pending, slots = pending[unplaced], (slots[unplaced] + 1) % len(self._table)
                self._longest_probe = max(self._longest_probe, distance)
                distance += 1
        # An empty slot may name any orbit, since that orbit's key is compared next.
        np.maximum(self._table, 0, out=self._table)
