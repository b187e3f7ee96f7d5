"""Iterating y → T·y/ν in fixed point of any precision, with one rounding per entry and step."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from exactspider.errors import TooLargeError
from exactspider.support.arrays import ExactIntegers

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_FEWEST_LIMB_BITS = 8


class FixedPointIteration:
    """Starts from (2^`scale_bits`, 0, 0, ...); each step rounds every entry down to an integer.

    Entries are held in int64 limbs, lowest first, of which only the last is signed.
    """

    def __init__(self, matrix: csr_array, divisor: int, least_scale_bits: int) -> None:
        self._matrix, self._divisor = matrix, divisor
        row_norm = int(abs(matrix).sum(axis=1).max())
        self._limb_bits = 61 - max(row_norm, divisor, matrix.shape[0]).bit_length()
        if self._limb_bits < _FEWEST_LIMB_BITS:
            raise TooLargeError("the rates or shifts are too far apart for a finite-time result")
        lower_limbs = -(-least_scale_bits // self._limb_bits)
        self.scale_bits = lower_limbs * self._limb_bits
        self._limbs = np.zeros((lower_limbs + 1, matrix.shape[0]), dtype=np.int64)
        self._limbs[-1, 0] = 1

    def step(self) -> None:
        """Apply the matrix and divide."""
        limbs = np.ascontiguousarray((self._matrix @ self._limbs.T).T)
        remainder = np.zeros_like(limbs[0])
        for limb in limbs[::-1]:
            dividend = limb + (remainder << self._limb_bits)
            np.floor_divide(dividend, self._divisor, out=limb)
            remainder = dividend - limb * self._divisor
        for level in range(len(limbs) - 1):
            self._carry(limbs, level)
        while np.abs(limbs[-1]).max() >> self._limb_bits:
            limbs = np.vstack([limbs, np.zeros_like(remainder)])
            self._carry(limbs, len(limbs) - 2)
        self._limbs = limbs

    def values(self, part: slice) -> ExactIntegers:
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
