"""The stationary law π and the solutions of Λf = g − π·g, for a chain that is one closed class.

Both bounds rest on a vector h that is 0 at one state, the root, and has Λh ≥ 1 at all others.
A u that is 0 at the root, and has |Λu| ≤ δ at all others, then has |u| ≤ δ·h.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactspider.errors import SolverStalledError
from exactspider.model.bounds import Bounds
from exactspider.solvers.certified.equations import Equations
from exactspider.solvers.certified.fallbacks import solved
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.solvers.certified.refinement import (
    EnclosedVector,
    InnerSolver,
    Refinement,
    Scaled,
    bits_lacking,
    bits_over,
)
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress, silent

# The accuracy of π from which the root is chosen and the right sides are centred.
_ROUGH_BITS = 56


@dataclass(frozen=True, eq=False)
class StationaryLaw:
    """For every g, `weights`·g/`total` is within `error`·(max g − min g) of π·g."""

    weights: ExactIntegers
    total: int
    error: Fraction

    def average(self, values: ExactIntegers) -> Bounds:
        """Enclose π·g for an integer vector g."""
        mean = Fraction(self.weights.dot(values.astype(object)), self.total)
        return Bounds.around(mean, self.error * (int(values.max()) - int(values.min())))


@dataclass(frozen=True, eq=False)
class Corrector:
    """Bounds on the `mean` π·g, and on the f with Λf = g − π·g that is 0 at the root."""

    mean: Bounds
    vector: EnclosedVector


def stationary_law(
    chain: MarkovChain, accuracy: Fraction, progress: Progress = silent, *, iterate: bool = False
) -> StationaryLaw:
    """Return the stationary law of a closed class, with an error of at most `accuracy`.

    `iterate` is passed to `solved`.
    """
    return solved(
        chain.equations,
        bits_over(1, accuracy),
        lambda inner: ClosedSolver(chain.equations, inner, [], progress).law(accuracy),
        iterate=iterate,
    )


class _Weights(Refinement):
    """Refines π·M = 0 from the uniform law."""

    transposed = True

    def __init__(self, equations: Equations, inner: InnerSolver) -> None:
        ones = np.ones(len(equations), dtype=np.int64)
        super().__init__(equations, inner, -equations.times(ones, transposed=True))
        self.numerators = ones.astype(object)

    def lacking(self, imbalance: int | Fraction, accuracy: Fraction) -> int:
        """Estimate the bits that `imbalance`, over the sum of the weights, lacks of `accuracy`."""
        # The residual would also shrink if the weights did.
        if 4 * self.numerators.max() < 1 << self.bits:
            raise SolverStalledError("the stationary law has collapsed")
        total = self.numerators.sum()
        return bits_over(imbalance, accuracy * total) if total > 0 else _ROUGH_BITS


class _Centred(Refinement):
    """Refines M·f = g − π·g. The residual is that of M·f = g, and tends to the constant π·g."""

    def __init__(self, weights: _Weights, inner: InnerSolver, right_side: ExactIntegers) -> None:
        super().__init__(weights.equations, inner, right_side)
        self._weights = weights

    def removable(self, residual: ExactIntegers) -> ExactIntegers:
        weights = self._weights.numerators
        centred: ExactIntegers = residual - weights.dot(residual) // weights.sum()
        return centred

    @property
    def mean(self) -> Bounds:
        """Bounds on π·g, which is also the residual's mean, since π·M = 0."""
        ends = self.residual.min(), self.residual.max()
        return Bounds(*(Rational(end, 1 << self.bits) for end in ends))


class ClosedSolver:
    """Narrows π and the corrector of each integer vector of `right_sides`, as far as is asked.

    Rates are in the unit of `equations`. Any step may raise `SolverStalledError`.
    """

    def __init__(
        self,
        equations: Equations,
        inner: InnerSolver,
        right_sides: Sequence[ExactIntegers],
        progress: Progress = silent,
    ) -> None:
        self._progress = progress
        self._weights = weights = _Weights(equations, inner)
        rough = Fraction(equations.diagonal.min(), 1 << _ROUGH_BITS)
        weights.refine(
            lambda: weights.lacking(abs(weights.residual).sum(), rough), "Stationary law", progress
        )
        self._root = int(weights.numerators.argmax())
        self._times = self._time_bound(inner)
        self._correctors = [_Centred(weights, inner, side) for side in right_sides]

    def law(self, accuracy: Fraction) -> StationaryLaw:
        """Return π with an error of at most `accuracy`."""
        weights = self._weights

        def imbalance() -> Fraction:
            return self._times.dot(abs(weights.residual))

        weights.refine(
            lambda: weights.lacking(imbalance(), accuracy), "Stationary law", self._progress
        )
        total = weights.numerators.sum()
        return StationaryLaw(weights.numerators, total, imbalance() / total)

    def corrector(self, index: int, accuracy: Fraction, digits: int = 0) -> Corrector:
        """Return the corrector of one right side, with no radius over `accuracy`.

        A mean that is seen not to be 0 also has `digits` significant digits.
        """
        solution, times = self._correctors[index], self._times
        allowed = accuracy / times.largest if times.largest else accuracy

        def lacking() -> int:
            mean = solution.mean
            return max(bits_over(mean.width, allowed), bits_lacking(mean, digits, allowed))

        solution.refine(lacking, "Proving digits", self._progress)
        mean = solution.mean
        centre = Scaled(self._grounded(solution), Fraction(1, 1 << solution.bits))
        radius = Scaled(times.numerators, times.unit * mean.width)
        return Corrector(mean, EnclosedVector(centre, radius))

    def _grounded(self, solution: Refinement) -> ExactIntegers:
        grounded: ExactIntegers = solution.numerators - solution.numerators[self._root]
        return grounded

    def _time_bound(self, inner: InnerSolver) -> Scaled:
        """Find h, from a g that is −1 at the root and 0 elsewhere: there M·f = −residual."""
        size = len(self._weights.equations)
        if size == 1:
            return Scaled(np.zeros(1, dtype=object), Fraction(1))
        others = np.arange(size) != self._root
        times = _Centred(self._weights, inner, others.astype(np.int64) - 1)

        def lacking() -> int:
            least, most = -times.residual[others].max(), -times.residual[others].min()
            if 0 < most <= 2 * least:
                return 0
            # The residual tends to minus the root's probability, which is 1/size or more.
            return max(1, bits_over(4 * size * times.mean.width, 1))

        times.refine(lacking, "Bounding the times", self._progress)
        return Scaled(self._grounded(times), Fraction(1, -times.residual[others].max()))
