"""The linear systems that the solvers take."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpz

from exactspider.support.arrays import ExactIntegers, Integers, group_sums

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class System:
    """An integer system M·x = v whose rows times `weights` give A·x = b.

    A must be symmetric, positive definite and diagonally dominant; the proofs rest on that. M is
    `diagonal` plus sparse rows (`offsets`, `columns`, `entries`) off it, where repeats add up.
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
        """The off-diagonal part of M."""
        from scipy.sparse import csr_array

        index = np.int32 if len(self.columns) < 2**31 else np.int64
        parts = (self.entries, self.columns.astype(index, copy=False), self.offsets.astype(index))
        return csr_array(parts, shape=(len(self),) * 2)

    @cached_property
    def row_norm(self) -> int:
        """The largest sum of absolute values in a row of M."""
        return int((self.diagonal + group_sums(abs(self.entries), self.offsets)).max())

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
