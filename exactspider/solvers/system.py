"""The linear systems that the solvers take."""

from __future__ import annotations

import hashlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpz

from exactspider.support.numbers.arrays import ExactIntegers, Integers, group_sums, index_type
from exactspider.support.runtime.threads import in_order, slices

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_BATCH_ENTRIES = 2**19
# Up to here, exact products use a matrix that is kept.
_CACHED_ENTRIES = 2**23


@dataclass(frozen=True, eq=False)
class System:
    """An integer system M·x = v whose rows times `weights` give A·x = b.

    A must be symmetric, positive definite and diagonally dominant; the proofs rest on that. M is
    `diagonal` plus sparse rows (`offsets`, `columns`, `entries`) off it, where repeats add up. The
    weighted entries of each sign are symmetric on their own. `entries` and `weights` may be held
    in narrow integers.
    """

    diagonal: ExactIntegers
    offsets: Integers
    columns: Integers
    entries: ExactIntegers
    vector: ExactIntegers
    weights: Integers

    def __len__(self) -> int:
        return len(self.diagonal)

    @property
    def rows(self) -> Integers:
        """The row of each off-diagonal entry."""
        return np.repeat(np.arange(len(self), dtype=self.columns.dtype), np.diff(self.offsets))

    @property
    def fits_machine_words(self) -> bool:
        """Whether the numbers are held as int64, which lifting needs."""
        return bool(self.entries.dtype != object and self.vector.dtype != object)

    @property
    def iteration_limit(self) -> int:
        """The number of iterations after which conjugate gradients give up."""
        return 2 * len(self) + 100

    @cached_property
    def off_diagonal(self) -> csr_array:
        """The off-diagonal part of M, which takes 8 more bytes for each entry."""
        return self._block(slice(0, len(self)))

    def times(self, vector: Integers) -> Integers:
        """Return M·`vector` in int64, which the caller must know to be wide enough."""
        product: Integers = self.diagonal * vector
        if len(self.entries) <= _CACHED_ENTRIES:
            product += self.off_diagonal @ vector
            return product

        def add(rows: slice) -> None:
            product[rows] += self._block(rows) @ vector

        self._for_each_batch(add)
        return product

    def absolute_sums(self) -> ExactIntegers:
        """Return the sum of each row's absolute values off the diagonal."""
        sums = np.empty_like(self.diagonal)

        def add_up(rows: slice) -> None:
            entries, offsets = self._entries_of(rows)
            sums[rows] = group_sums(abs(self.entries[entries]).astype(sums.dtype), offsets)

        self._for_each_batch(add_up)
        return sums

    def _for_each_batch(self, work: Callable[[slice], None]) -> None:
        size = _BATCH_ENTRIES * len(self) // (len(self.entries) + 1)
        deque(in_order(work, slices(len(self), size)), maxlen=0)

    def _entries_of(self, rows: slice) -> tuple[slice, Integers]:
        offsets = self.offsets[rows.start : rows.stop + 1]
        return slice(offsets[0], offsets[-1]), offsets - offsets[0]

    def _block(self, rows: slice) -> csr_array:
        from scipy.sparse import csr_array

        entries, offsets = self._entries_of(rows)
        index = index_type(max(len(self), offsets[-1]))
        # A copy of the columns, since an inner solver may reorder the entries of a row.
        parts = self.entries[entries].astype(np.int64), self.columns[entries].astype(index)
        return csr_array((*parts, offsets.astype(index)), shape=(len(offsets) - 1, len(self)))

    @cached_property
    def row_norm(self) -> int:
        """The largest sum of absolute values in a row of M."""
        return int((self.diagonal + self.absolute_sums()).max())

    @cached_property
    def determinant_bits(self) -> int:
        """A number of bits that det M is below, by Hadamard's inequality for A."""
        product = fmpz(1)
        for value, count in zip(*np.unique(self.diagonal, return_counts=True), strict=True):
            product *= fmpz(int(value)) ** int(count)
        return int(product.bit_length())

    @cached_property
    def fingerprint(self) -> str:
        """A digest that tells this system from any other."""
        digest = hashlib.sha256(str(len(self)).encode())
        for part in (self.diagonal, self.vector, self.weights, self.offsets):
            digest.update(part.astype("<i8").tobytes())
        for part in (self.columns, self.entries):
            digest.update(part.astype("<i8").tobytes())
        return digest.hexdigest()
