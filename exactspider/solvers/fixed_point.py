"""Iterating y → T·y/ν in fixed point of any precision, with one rounding per entry and step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exactspider.solvers.certified.equations import magnitude
from exactspider.support.numbers.arrays import ExactIntegers, Integers

_WORD_BITS = 61
_FEWEST_LIMB_BITS = 24


class Block(NamedTuple):
    """Entries of a sparse matrix: the n-th is the Python integer ``values[kinds[n]]``."""

    rows: Integers
    columns: Integers
    values: ExactIntegers
    kinds: Integers


class FixedPointMatrix:
    """The matrix T/ν, where T is the sum of `blocks` and ν = `divisor`·2^`shift`.

    `divisor` is short. T is cut into int64 `slices`, lowest first, each `limb_bits` above the last.
    Their product with a vector has `dropped` limbs below the unit.
    """

    def __init__(self, size: int, blocks: Sequence[Block], divisor: int, shift: int) -> None:
        from scipy.sparse import csr_array

        rows = np.concatenate([block.rows for block in blocks])
        columns = np.concatenate([block.columns for block in blocks])
        widest, largest = int(np.bincount(rows).max()), max(magnitude(b.values) for b in blocks)
        self.size, self.divisor = size, divisor << shift
        self.limb_bits = _WORD_BITS - max(widest * largest, self.divisor, size).bit_length()
        self.dropped, padding, count = 0, 0, 1
        if self.limb_bits < _FEWEST_LIMB_BITS:
            terms = widest * (2 + largest.bit_length() // 8)
            self.limb_bits = min(
                _WORD_BITS - terms.bit_length() >> 1, _WORD_BITS - size.bit_length()
            )
            self.divisor, self.dropped = divisor, -(-shift // self.limb_bits)
            padding = self.dropped * self.limb_bits - shift
            count = -(-(largest.bit_length() + padding) // self.limb_bits)

        def digits(values: ExactIntegers, level: int) -> Integers:
            # Cutting the absolute value keeps the high slices of short negative entries empty.
            part = np.abs(values) << padding >> level * self.limb_bits
            part = part if level == count - 1 else part & 2**self.limb_bits - 1
            signed: Integers = np.where(values < 0, -part, part).astype(np.int64)
            return signed

        self.slices = []
        for level in range(count):
            entries = np.concatenate([digits(b.values, level).take(b.kinds) for b in blocks])
            kept = entries != 0
            pairs = rows[kept].astype(np.int32), columns[kept].astype(np.int32)
            self.slices.append(csr_array((entries[kept], pairs), shape=(size, size)))


class FixedPointIteration:
    """Starts from (2^`scale_bits`, 0, 0, ...); each step rounds every entry down to an integer.

    Entries are held in int64 limbs, lowest first, of which only the last is signed.
    """

    def __init__(self, matrix: FixedPointMatrix, least_scale_bits: int) -> None:
        self._matrix, self._divisor, self._limb_bits = matrix, matrix.divisor, matrix.limb_bits
        lower_limbs = -(-least_scale_bits // self._limb_bits)
        self.scale_bits = lower_limbs * self._limb_bits
        self._limbs = np.zeros((lower_limbs + 1, matrix.size), dtype=np.int64)
        self._limbs[-1, 0] = 1

    def step(self) -> None:
        """Apply the matrix and divide."""
        limbs = self._product()
        remainder = np.zeros_like(limbs[0])
        for limb in limbs[::-1]:
            dividend = limb + (remainder << self._limb_bits)
            np.floor_divide(dividend, self._divisor, out=limb)
            remainder = dividend - limb * self._divisor
        for level in range(len(limbs) - 1):
            self._carry(limbs, level)
        while len(limbs) > len(self._limbs) and magnitude(limbs[-1]) <= 1:
            limbs[-2] += limbs[-1] << self._limb_bits
            limbs = limbs[:-1]
        while np.abs(limbs[-1]).max() >> self._limb_bits:
            limbs = np.vstack([limbs, np.zeros_like(remainder)])
            self._carry(limbs, len(limbs) - 2)
        self._limbs = limbs

    def _product(self) -> ExactIntegers:
        slices, dropped = self._matrix.slices, self._matrix.dropped
        vectors, length = np.ascontiguousarray(self._limbs.T), len(self._limbs)
        if len(slices) == 1 and not dropped:
            return np.ascontiguousarray((slices[0] @ vectors).T)
        limbs = np.zeros((length + max(len(slices), dropped), len(vectors)), dtype=np.int64)
        for level, part in enumerate(slices):
            if part.nnz:
                limbs[level : level + length] += (part @ vectors).T
        for level in range(dropped):
            limbs[level + 1] += limbs[level] >> self._limb_bits
        return limbs[dropped:]

    def values(self, part: slice | Integers) -> ExactIntegers:
        """Return entries as Python integers."""
        total = np.zeros(self._limbs[0, part].shape, dtype=object)
        for limb in self._limbs[::-1, part]:
            total = (total << self._limb_bits) + limb.astype(object)
        return total

    def total(self, part: slice) -> int:
        """Return the sum of entries."""
        return self._joined(self._limbs[:, part].sum(axis=1))

    def extreme(self, part: slice, largest: bool) -> int:
        """Return the largest or the smallest of the entries."""
        limbs = self._limbs[:, part]
        for level in reversed(range(len(limbs))):
            best = limbs[level].max() if largest else limbs[level].min()
            limbs = limbs[:, limbs[level] == best]
        return self._joined(limbs[:, 0])

    def _carry(self, limbs: ExactIntegers, level: int) -> None:
        limbs[level + 1] += limbs[level] >> self._limb_bits
        limbs[level] &= 2**self._limb_bits - 1

    def _joined(self, limbs: ExactIntegers) -> int:
        return sum(limb << level * self._limb_bits for level, limb in enumerate(limbs.tolist()))
