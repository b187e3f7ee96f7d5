"""Iterative refinement with exact residuals."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactspider.errors import SolverStalledError
from exactspider.model.bounds import Bounds
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.progress import Progress, silent

# Takes z, whether to transpose, and the bits of accuracy that are of use. Returns integers y and an
# exponent such that (I − P)·y·2^exponent is near z; whatever it returns, the bounds hold.
InnerSolver = Callable[[ExactIntegers, bool, int], tuple[ExactIntegers, int]]

_GUARD_BITS = 64
_LEAST_GAIN_BITS = 4


def bits_for(digits: int) -> int:
    """Return the bits that carry as much as `digits` decimal digits."""
    return digits * 10 // 3 + 1


def bits_over(error: int | Fraction, allowed: int | Fraction) -> int:
    """Return about how often `error` must be halved to be `allowed`; 0 only if it is already."""
    have, limit = error.numerator * allowed.denominator, allowed.numerator * error.denominator
    return 0 if have <= limit else have.bit_length() - limit.bit_length() + 1


def bits_lacking(bounds: Bounds, digits: int, absolute: int | Fraction = 0) -> int:
    """Estimate the bits that `bounds` lack to have `digits`, or to hold 0 within `absolute`."""
    if Fraction(0) not in bounds:
        return bits_over(2 * bounds.width * 10**digits, min(abs(bounds.lower), abs(bounds.upper)))
    if absolute or not bounds.width:
        return bits_over(bounds.width, absolute)
    return bits_for(digits) + _GUARD_BITS


class Residual:
    """What is left of the right side v as corrections are added to x: 2^`bits`·(v − M·x)."""

    transposed = False

    def __init__(self, equations: Equations, inner: InnerSolver, right_side: ExactIntegers) -> None:
        self.equations, self._inner = equations, inner
        self.residual: ExactIntegers = right_side.astype(object)
        self.bits = 0
        # Enough for a division by the diagonal to lose nothing that matters.
        self._spare_bits = equations.diagonal_bits + equations.echo_bits + _GUARD_BITS
        self._size_before: int | None = None

    def refine(self, lacking: Callable[[], int], stage: str, progress: Progress) -> None:
        """Add corrections until `lacking`, an estimate of the bits still to be gained, gives 0."""
        total = 0
        while bits := lacking():
            total = max(total, bits)
            progress(stage, total - bits, total)
            self.step(bits)

    def reduce_to(self, allowed: Fraction) -> None:
        """Add corrections until no entry of v − M·x exceeds `allowed`."""
        self.refine(
            lambda: bits_over(magnitude(self.residual), allowed * (1 << self.bits)), "", silent
        )

    def step(self, useful_bits: int) -> tuple[ExactIntegers, int]:
        """Add a correction; return it in units of 2^-`bits`, and by how much `bits` has grown."""
        target, exponent = self._inner_right_side()
        self._require_gain(magnitude(target).bit_length() + exponent - self.bits)
        correction, scale = self._inner(target, self.transposed, useful_bits + _LEAST_GAIN_BITS)
        exponent += scale
        if self.transposed:
            bits = self.equations.diagonal_bits
            correction = (correction.astype(object) << bits) // self.equations.diagonal
            exponent -= bits
        if exponent > 0:
            correction, exponent = correction.astype(object) << exponent, 0
        change = self.equations.times(correction, self.transposed)
        self.residual, self.bits = (self.residual << -exponent) - change, self.bits - exponent
        return correction, -exponent

    def removable(self, residual: ExactIntegers) -> ExactIntegers:
        """Return the part of a residual that corrections can remove."""
        return residual

    def _inner_right_side(self) -> tuple[ExactIntegers, int]:
        if self.transposed:
            return self.residual, 0
        wanted = self.removable(self.residual << self._spare_bits)
        return wanted // self.equations.diagonal, -self._spare_bits

    def _require_gain(self, size: int) -> None:
        if self._size_before is not None and size > self._size_before - _LEAST_GAIN_BITS:
            raise SolverStalledError("the residual has stopped shrinking")
        self._size_before = size


class Refinement(Residual):
    """Keeps the solution too: x = `numerators` / 2^`bits`."""

    def __init__(self, equations: Equations, inner: InnerSolver, right_side: ExactIntegers) -> None:
        super().__init__(equations, inner, right_side)
        self.numerators: ExactIntegers = np.zeros(len(equations), dtype=object)

    def step(self, useful_bits: int) -> tuple[ExactIntegers, int]:
        correction, shift = super().step(useful_bits)
        self.numerators = (self.numerators << shift) + correction
        return correction, shift


@dataclass(frozen=True, eq=False)
class Scaled:
    """The vector `numerators`·`unit`."""

    numerators: ExactIntegers
    unit: Fraction

    def dot(self, weights: ExactIntegers) -> Fraction:
        """Return the sum of the entries times integer weights."""
        return int(self.numerators.dot(weights.astype(object, copy=False))) * self.unit

    @property
    def largest(self) -> Fraction:
        """The largest absolute value of the entries."""
        return magnitude(self.numerators) * self.unit


@dataclass(frozen=True, eq=False)
class EnclosedVector:
    """A vector of which each entry is proven to lie within its `radius` of its `centre`."""

    centre: Scaled
    radius: Scaled

    def dot(self, weights: ExactIntegers) -> Bounds:
        """Enclose the sum of the entries times integer weights."""
        return Bounds.around(self.centre.dot(weights), self.radius.dot(abs(weights.astype(object))))

    @property
    def largest(self) -> Fraction:
        """An upper bound on the absolute value of every entry."""
        return self.centre.largest + self.radius.largest
