"""Solving (1 − A/σ)·z = u for the equations y' = Ay of the moments, with a proven residual."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactspider.observables.msd.equations import MomentEquations
from exactspider.solvers.certified.equations import magnitude
from exactspider.solvers.certified.shifted import ShiftedSolver
from exactspider.support.numbers.arrays import ExactIntegers


@dataclass(frozen=True)
class Sizes:
    """Bounds on the absolute values in a vector's means and in its squares."""

    means: Fraction = Fraction(0)
    squares: Fraction = Fraction(0)

    def __add__(self, other: Sizes) -> Sizes:
        return Sizes(self.means + other.means, self.squares + other.squares)

    @classmethod
    def of(cls, vector: ExactIntegers) -> Sizes:
        """Measure a vector, which has a row for the means along each axis and one of squares."""
        return cls(Fraction(magnitude(vector[:-1])), Fraction(magnitude(vector[-1])))

    def effect(self, pull: Fraction) -> Fraction:
        """Bound the squares that grow out of the vector, if a unit of means adds at most `pull`."""
        return self.squares + pull * self.means


class Resolved(NamedTuple):
    """A solution z, and the sizes of its residual."""

    vector: ExactIntegers
    defects: Sizes


class Resolvent:
    """The matrix σ·(σ + α − A)⁻¹, where A's rates are multiplied by `scale`.

    `rate` is σ and `damping` is α. `well` and `bits` are passed to `ShiftedSolver`.
    """

    def __init__(
        self,
        equations: MomentEquations,
        scale: int,
        rate: int,
        damping: int,
        well: int | None,
        bits: int,
    ) -> None:
        self._equations, self._scale, self._rate = equations, scale, rate
        self._solver = ShiftedSolver(equations.laplacian, scale, rate + damping, well, bits)

    def __call__(self, vector: ExactIntegers, constant: int, allowed: Sizes) -> Resolved:
        """Apply it to `vector`, given the `constant` part of the result."""
        equations, rate, solve = self._equations, self._rate, self._solver.solve
        means, worst = [], 0
        sources = constant * equations.spreading
        for left, drift, coupling in zip(
            vector[:-1], equations.drifts, equations.couplings, strict=True
        ):
            wanted = rate * left + self._scale * constant * drift if constant else rate * left
            mean, residual = solve(wanted, rate * allowed.means)
            means.append(mean)
            worst = max(worst, residual)
            sources += coupling.times(mean)
        squares, residual = solve(rate * vector[-1] + self._scale * sources, rate * allowed.squares)
        defects = Sizes(Fraction(worst, rate), Fraction(residual, rate))
        return Resolved(np.array([*means, squares]), defects)
