"""Sparse integer matrices, and their exact products with integer vectors of any length."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from exactspider.support.numbers.arrays import ExactIntegers, Integers, group_sums

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_WORD_BITS = 62
_MOST_LIMBS = 7
# With fewer entries, the many calls of SciPy cost more than Python's integers do.
_LIMBS_FROM_ENTRIES = 5_000
_BATCH_ROWS = 2**14
_DOUBLE_RANGE_BITS = 1000


def magnitude(vector: ExactIntegers) -> int:
    """Return the largest absolute value of the entries."""
    return max(int(vector.max(initial=0)), -int(vector.min(initial=0)))


def _split(vector: ExactIntegers, width: int) -> list[Integers]:
    """Cut each entry into limbs of `width` bits, the lowest first. The last one has the sign."""
    limbs = []
    for length in range(magnitude(vector).bit_length(), width, -width):
        if length <= _WORD_BITS:
            vector = vector.astype(np.int64, copy=False)
        limbs.append((vector & (2**width - 1)).astype(np.int64))
        vector = vector >> width
    return [*limbs, vector.astype(np.int64)]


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
        values, entries = self.values, len(self.kinds)
        # Machine words repay the look at each value only if the entries share them.
        if 2 * len(values) < entries and magnitude(values) * entries < 2**_WORD_BITS:
            values = values.astype(np.int64)
        return group_sums(values.take(self.kinds), self.offsets).astype(object)

    def times(self, vector: ExactIntegers, transposed: bool = False) -> ExactIntegers:
        """Multiply a vector by the matrix or its transpose, giving Python integers."""
        if len(self.columns) < _LIMBS_FROM_ENTRIES or self._limbs is None:
            return self._times_whole(vector.astype(object), transposed)
        width, value_limbs = self._limbs
        vector_limbs = _split(vector, width)
        sums = np.zeros((len(value_limbs) + len(vector_limbs) - 1, len(self)), dtype=np.int64)
        for first, values in enumerate(value_limbs):
            matrix = self.with_entries(values.take(self.kinds))
            for place, limb in enumerate(vector_limbs, first):
                sums[place] += (matrix.T if transposed else matrix) @ limb
        total: ExactIntegers = sums[-1].astype(object)
        for lower in sums[-2::-1]:
            total = (total << width) + lower.astype(object)
        return total

    def with_entries(self, entries: NDArray[Any]) -> csr_array:
        """Return a SciPy matrix of the same pattern. It gets a copy, which SciPy may sort."""
        from scipy.sparse import csr_array

        index = np.int32 if len(self.columns) < 2**31 else np.int64
        parts = (entries, self.columns.astype(index), self.offsets.astype(index))
        return csr_array(parts, shape=(len(self),) * 2)

    @cached_property
    def _limbs(self) -> tuple[int, list[Integers]] | None:
        """A width of limb at which no sum in a product overflows a word, and the values' limbs.

        None means that the values are so long that Python's integers are the faster way.
        """
        most = max(np.diff(self.offsets).max(), np.bincount(self.columns).max(initial=1))
        free, length = _WORD_BITS - int(most).bit_length(), magnitude(self.values).bit_length()
        if 2 * length <= free:
            return free - length, [self.values.astype(np.int64)]
        width = (free - _MOST_LIMBS.bit_length()) // 2
        return (width, _split(self.values, width)) if length <= width * _MOST_LIMBS else None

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
    A `well` is a state that a chain may visit very often before it ends. It is never trusted.
    """

    diagonal: ExactIntegers
    links: SparseMatrix
    singular: bool = False
    well: int | None = None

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
    def echo_bits(self) -> int:
        """The further accuracy that a solve with I − P needs if M is `singular`.

        An error at a fast state then shifts the mean residual, which counts for more at slow ones.
        """
        return self.diagonal_bits - int(self.diagonal.min()).bit_length() if self.singular else 0

    @cached_property
    def jumps(self) -> csr_array:
        """The matrix P in floating point."""
        links = self.links
        longest = max(self.diagonal_bits, magnitude(links.values).bit_length())
        number = np.float64 if longest < _DOUBLE_RANGE_BITS else object
        shares = links.values.astype(number).take(links.kinds)
        shares /= np.repeat(self.diagonal.astype(number), np.diff(links.offsets))
        return links.with_entries(shares.astype(np.float64, copy=False))
