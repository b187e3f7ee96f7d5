"""<R²> of a large, stiff walker from sparse solves at a range of rates. See docs/method.md.

The moments y obey y' = Ay, and are damped by e^(−αt). A step solves z = (1 − A/σ)⁻¹u and replaces
u by 2z − u. That removes from u what decays at a rate near σ, and adds one term to the Laplace
transform of y. What is left of u, and of the solves' residuals, bounds the error.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactspider import limits
from exactspider.model.bounds import Bounds
from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.starts import Draw
from exactspider.observables.msd.transform import inverse_transform
from exactspider.solvers.certified.equations import magnitude
from exactspider.solvers.certified.refinement import bits_for
from exactspider.solvers.certified.shifted import ShiftedSolver
from exactspider.support.arrays import ExactIntegers
from exactspider.support.blas import one_blas_thread
from exactspider.support.progress import Progress

# Each rate σ is 2^this times the one before. Closer ones need fewer steps, but more factors.
_SPACING_BITS = 3
# At most e^(αt), since αt ≤ 2.
_UNDAMPING = 8


@dataclass(frozen=True)
class _Sizes:
    """Bounds on the absolute values in a vector's means and in its squares."""

    means: Fraction = Fraction(0)
    squares: Fraction = Fraction(0)

    def __add__(self, other: _Sizes) -> _Sizes:
        return _Sizes(self.means + other.means, self.squares + other.squares)


class Sweeps:
    """Costs a few hundred solves, however far apart the rates are and however long the time."""

    def __init__(
        self,
        equations: MomentEquations,
        draw: Draw,
        law: ExactIntegers | None,
        digits: int,
        progress: Progress,
    ) -> None:
        self._equations, self._draw, self._law = equations, draw, law
        self._digits, self._progress = digits, progress

    def enclose(self, times: Sequence[Fraction]) -> Iterator[tuple[Fraction, Bounds]]:
        """Yield bounds at those of the increasing `times` that the limit on the steps allows."""
        pending, smallness = list(times), 2**16
        while pending and smallness.bit_length() < limits.MSD_BITS:
            expansion = _Expansion(self._equations, self._draw, self._law, pending[-1])
            # If a value is smaller than this guess, the solves were too rough and must be redone.
            guess = Fraction(self._equations.longest_square, smallness)
            expansion.aim_at(guess / 10**self._digits)
            with one_blas_thread():
                found = dict(self._follow(expansion, pending))
            yield from found.items()
            pending = [time for time in pending if time not in found]
            if not expansion.is_exhausted:
                return
            smallness = smallness**2 << bits_for(self._digits)

    def _follow(
        self, expansion: _Expansion, times: list[Fraction]
    ) -> Iterator[tuple[Fraction, Bounds]]:
        unit, room = self._equations.squared_unit, 4 * 10**self._digits
        ceilings = {time: self._equations.largest_square(time) / unit for time in times}
        total = 0
        while ceilings and not expansion.is_exhausted and expansion.steps < limits.MSD_SOLVES:
            expansion.sweep()
            errors = {time: expansion.error(time) for time in ceilings}
            excess = [errors[time] * 4 * room / ceiling for time, ceiling in ceilings.items()]
            lacking = int(max(excess)).bit_length()
            total = max(total, lacking)
            self._progress("Sweeping over the rates", total - lacking, total)
            if min(excess) <= 1 or expansion.steps < 64:
                for time, value in expansion.values(errors).items():
                    bounds = value + Bounds.around(0, errors[time])
                    ceilings[time] = min(ceilings[time], bounds.upper)
                    if room * bounds.width < bounds.lower:
                        del ceilings[time]
                        yield time, bounds * unit


class _Expansion:
    """The terms found so far for times up to `horizon`, and the remainder u."""

    def __init__(
        self, equations: MomentEquations, draw: Draw, law: ExactIntegers | None, horizon: Fraction
    ) -> None:
        self._equations, self._draw, self._law, self._horizon = equations, draw, law, horizon
        # The rates are multiplied by `_scale`, so that α is the integer `_damping`.
        span = horizon * equations.rate_unit
        bits = span.numerator.bit_length() - span.denominator.bit_length()
        self._scale, self._damping = 1 << max(bits, 0), 1 << max(-bits, 0)
        self._fastest = Fraction(equations.fastest * self._scale, self._damping)
        self._solvers: dict[int, ShiftedSolver] = {}
        # Each step's σ/α, and the weighted sum of the squares in its z.
        self._poles: list[int] = []
        self._terms: list[int] = []
        self._defects = _Sizes()
        # The most that a unit of the means adds to the squares. The first step lowers it.
        self._pull = 2 * equations.lever * equations.most_hops(horizon)
        self._means = [np.zeros(equations.size, dtype=object)] * equations.dimension
        self._squares = np.zeros(equations.size, dtype=object)

    @property
    def steps(self) -> int:
        """The number of terms."""
        return len(self._poles)

    @property
    def is_exhausted(self) -> bool:
        """Whether the remainder has fallen far below the solves' errors, which no step removes."""
        remainder = _sizes(self._means, self._squares)
        return 16 * self._effect(remainder, self._horizon) < self._effect(
            self._defects, self._horizon
        )

    def aim_at(self, error: Fraction) -> None:
        """Choose the precision, so that the solves add well under `error` to the bounds."""
        steps, top = limits.MSD_SOLVES, int(8 * self._fastest) + 8
        allowed = error / (64 * _UNDAMPING * steps * _gain(2 * steps * top))
        # Rounding z to whole numbers leaves a residual as large as the fastest rate.
        self._unit: int = 1 << math.ceil(4 * top * (self._pull + 1) / allowed).bit_length()
        self._allowed = allowed * self._unit

    def sweep(self) -> None:
        """Take a step at each rate from α up to the fastest, except where u has nothing."""
        pole = 1
        while pole <= 8 * self._fastest + 8:
            before = self._effect(_sizes(self._means, self._squares), self._horizon)
            slow_part = self._effect(self._step(pole), self._horizon)
            gap_bits = int(before / slow_part).bit_length() if slow_part else 0
            pole <<= _SPACING_BITS * max(1, gap_bits // _SPACING_BITS - 1)

    def error(self, time: Fraction) -> Fraction:
        """Bound the distance between <R²> and the sum of the terms."""
        left = self._effect(_sizes(self._means, self._squares) + self._defects, time)
        return _UNDAMPING * _gain(self._damped(time) * sum(self._poles)) * left / self._unit

    def values(self, errors: dict[Fraction, Fraction]) -> dict[Fraction, Bounds]:
        """Sum the terms at some times, each well within its error."""
        unit = self._unit * self._draw.total
        widths = {self._damped(time): error * unit / 4 for time, error in errors.items()}
        sums = inverse_transform(self._poles, self._terms, widths)
        factor = Fraction(1, unit)
        return {time: sums[self._damped(time)] * factor for time in errors}

    def _damped(self, time: Fraction) -> Fraction:
        return time * self._equations.rate_unit * self._damping / self._scale

    def _effect(self, sizes: _Sizes, time: Fraction) -> Fraction:
        """Bound the squares that grow, by `time`, out of a vector whose constant part is 0."""
        pull = 2 * self._equations.lever * self._equations.most_hops(time)
        return sizes.squares + min(pull, self._pull) * sizes.means

    def _step(self, pole: int) -> _Sizes:
        """Add one term, and return the sizes of its z."""
        equations, rate = self._equations, pole * self._damping
        if pole not in self._solvers:
            self._solvers[pole] = ShiftedSolver(
                equations.laplacian, self._scale, rate + self._damping, self._law
            )
        solver = self._solvers[pole]
        # The first step, at σ = α, halves the constant part in z and so removes it from u.
        constant = 0 if self._poles else self._scale * self._unit // 2
        means, worst = [], 0
        sources = rate * self._squares + constant * equations.spreading
        for left, drift, coupling in zip(
            self._means, equations.drifts, equations.couplings, strict=True
        ):
            mean, residual = solver.solve(
                rate * left + constant * drift, rate * self._allowed / self._pull
            )
            means.append(mean)
            worst = max(worst, residual)
            sources += self._scale * coupling.times(mean)
        squares, residual = solver.solve(sources, rate * self._allowed)
        self._defects += _Sizes(Fraction(worst, rate), Fraction(residual, rate))
        self._means = [2 * mean - left for mean, left in zip(means, self._means, strict=True)]
        self._squares = 2 * squares - self._squares
        self._poles.append(pole)
        self._terms.append(int(squares.dot(self._draw.weights.astype(object))))
        if constant:
            self._bound_the_distance(magnitude(squares))
        return _sizes(means, squares)

    def _bound_the_distance(self, largest_square: int) -> None:
        """Use the first z, whose squares are half of <R²> at a random time of mean 1/(2α)."""
        error = self._defects.squares + self._equations.lever * self._fastest * self._defects.means
        square = 2 * (largest_square + error) / self._unit
        root = math.isqrt(math.ceil(square * self._equations.gram_sum)) + 1
        self._pull = min(self._pull, Fraction(2 * (_UNDAMPING + 1) * root))


def _sizes(means: list[ExactIntegers], squares: ExactIntegers) -> _Sizes:
    return _Sizes(Fraction(max(map(magnitude, means))), Fraction(magnitude(squares)))


def _gain(rates_times_time: int | Fraction) -> int:
    """Bound how much the steps can magnify an error, given the sum of their rates σ times t."""
    return 2 + math.isqrt(math.ceil(2 * rates_times_time))
