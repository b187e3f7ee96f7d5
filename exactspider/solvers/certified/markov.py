"""Markov chains in continuous time, as the certified solvers take them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactspider.solvers.certified.equations import Equations, SparseMatrix
from exactspider.support.numbers.arrays import ExactIntegers, Flags, Integers, running_offsets

ABSORBED = -1


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """States joined by hops. Those out of i are numbered ``offsets[i]`` up to ``offsets[i + 1]``.

    A hop leads to its entry of `targets`, a state or `ABSORBED`, at the positive rate
    ``rates[kinds[hop]]``. The Laplacian is Λf(i) = Σ rate·(f(i) − f(target)), with f(ABSORBED) = 0.
    If the end is rare, naming a much visited state as the `well` speeds the solves up.
    """

    offsets: Integers
    targets: Integers
    kinds: Integers
    rates: Sequence[int | Fraction]
    well: int | None = None

    @classmethod
    def from_hops(
        cls,
        size: int,
        sources: Integers,
        targets: Integers,
        kinds: Integers,
        rates: Sequence[int | Fraction],
    ) -> MarkovChain:
        """Build a chain of `size` states from hops in any order."""
        order = np.argsort(sources, kind="stable")
        offsets = running_offsets(np.bincount(sources, minlength=size))
        return cls(offsets, targets[order], kinds[order], rates)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def sources(self) -> Integers:
        """The state that each hop leaves."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.offsets))

    @cached_property
    def rate_scale(self) -> int:
        """The least factor that makes all rates whole."""
        return math.lcm(*{rate.denominator for rate in self.rates})

    @cached_property
    def equations(self) -> Equations:
        """The integer matrix `rate_scale`·Λ."""
        rates = np.array(self.rates, dtype=object)
        if set(map(type, self.rates)) != {int}:
            rates = np.array([*map(int, rates * self.rate_scale)], dtype=object)
        leaves, ends = self.targets != self.sources, self.targets == ABSORBED
        outflow = self._matrix_of(leaves, rates).row_sums()
        links = self._matrix_of(leaves & ~ends, rates)
        return Equations(outflow, links, singular=not ends.any(), well=self.well)

    def also_ending_at(self, rate: Fraction) -> MarkovChain:
        """Add to each state a hop that ends the walk."""
        ends = self.offsets[1:]
        return MarkovChain(
            self.offsets + np.arange(len(self) + 1),
            np.insert(self.targets, ends, ABSORBED),
            np.insert(self.kinds.astype(np.int32), ends, len(self.rates)),
            [*self.rates, rate],
            self.well,
        )

    def _matrix_of(self, chosen: Flags, rates: ExactIntegers) -> SparseMatrix:
        if chosen.all():
            return SparseMatrix(self.offsets, self.targets, self.kinds, rates)
        offsets = running_offsets(np.bincount(self.sources[chosen], minlength=len(self)))
        return SparseMatrix(offsets, self.targets[chosen], self.kinds[chosen], rates)
