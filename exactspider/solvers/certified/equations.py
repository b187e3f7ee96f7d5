"""Sparse integer matrices, and their exact products with integer vectors of any length."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from exactspider.support.arrays import ExactIntegers, Integers, group_sums

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_WORD_BITS = 62
_FEWEST_LIMB_BITS = 24
_BATCH_ROWS = 2**14
_DOUBLE_RANGE_BITS = 1000


def magnitude(vector: ExactIntegers) -> int:
    """Return the largest absolute value of the entries."""
    return max(int(vector.max(initial=0)), -int(vector.min(initial=0)))


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """A square matrix in which repeated entries add up.

    Row i has the entries numbered ``offsets[i]`` up to ``offsets[i + 1]``. Entry e stands in
    ``columns[e]`` and is the Python integer ``values[kinds[e]]``.
    """

    offsets: Integers
    columns: Integers
    kinds: Integers
    values: ExactIntegers

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def row_sums(self) -> ExactIntegers:
        """Return the sum of each row, as Python integers."""
        is_narrow = magnitude(self.values) * len(self.kinds) < 2**_WORD_BITS
        values = self.values.astype(np.int64) if is_narrow and len(self.kinds) else self.values
        return group_sums(values.take(self.kinds), self.offsets).astype(object)

    def times(self, vector: ExactIntegers, transposed: bool = False) -> ExactIntegers:
        """Multiply a vector by the matrix or its transpose, giving Python integers."""
        if self._limb_bits < _FEWEST_LIMB_BITS:
            return self._times_whole(vector.astype(object), transposed)
        matrix, width = self._in_words.T if transposed else self._in_words, self._limb_bits
        top = magnitude(vector).bit_length() // width * width
        total: ExactIntegers = (matrix @ (vector >> top).astype(np.int64)).astype(object)
        for shift in reversed(range(0, top, width)):
            limb = ((vector >> shift) & (2**width - 1)).astype(np.int64)
            total = (total << width) + (matrix @ limb).astype(object)
        return total

    def with_entries(self, entries: NDArray[Any]) -> csr_array:
        """Return a SciPy matrix of the same pattern, which shares its arrays."""
        from scipy.sparse import csr_array

        index = np.int32 if len(self.columns) < 2**31 else np.int64
        parts = (entries, self.columns.astype(index, copy=False), self.offsets.astype(index))
        return csr_array(parts, shape=(len(self),) * 2)

    @cached_property
    def _limb_bits(self) -> int:
        """How long a vector's entries may be for no sum in a product to overflow a word."""
        most = max(np.diff(self.offsets).max(), np.bincount(self.columns).max(initial=1))
        return _WORD_BITS - (int(most) * magnitude(self.values)).bit_length()

    @cached_property
    def _in_words(self) -> csr_array:
        return self.with_entries(self.values.astype(np.int64).take(self.kinds))

    def _times_whole(self, vector: ExactIntegers, transposed: bool) -> ExactIntegers:
        total = np.zeros(len(self), dtype=object)
        for first in range(0, len(self), _BATCH_ROWS):
            rows = slice(first, first + _BATCH_ROWS)
            offsets = self.offsets[first : first + _BATCH_ROWS + 1]
            batch = slice(offsets[0], offsets[-1])
            entries, columns = self.values.take(self.kinds[batch]), self.columns[batch]
            if transposed:
                np.add.at(total, columns, entries * np.repeat(vector[rows], np.diff(offsets)))
            else:
                total[rows] = group_sums(entries * vector.take(columns), offsets - offsets[0])
        return total


@dataclass(frozen=True, eq=False)
class Equations:
    """The matrix M = `diagonal` − `links`, whose positive diagonal dominates each row.

    Inner solvers work with I − P, which is M with each row divided by its diagonal entry.
    A `singular` M is the Laplacian of a closed chain, and sends the constants to 0.
    """

    diagonal: ExactIntegers
    links: SparseMatrix
    singular: bool = False

    def __len__(self) -> int:
        return len(self.diagonal)

    def times(self, vector: ExactIntegers, transposed: bool = False) -> ExactIntegers:
        """Multiply a vector by M or its transpose."""
        product: ExactIntegers = self.diagonal * vector - self.links.times(vector, transposed)
        return product

    @cached_property
    def diagonal_bits(self) -> int:
        """The length of the largest diagonal entry."""
        return magnitude(self.diagonal).bit_length()

    @cached_property
    def jumps(self) -> csr_array:
        """The matrix P in floating point."""
        links = self.links
        longest = max(self.diagonal_bits, magnitude(links.values).bit_length())
        number = np.float64 if longest < _DOUBLE_RANGE_BITS else object
        shares = links.values.astype(number).take(links.kinds)
        shares /= np.repeat(self.diagonal.astype(number), np.diff(links.offsets))
        return links.with_entries(shares.astype(np.float64, copy=False))
