"""<R²> of a large, stiff walker from sparse solves at a range of rates. See docs/method.md.

The moments y obey y' = Ay, and are damped by e^(−αt). A step solves z = (1 − A/σ)⁻¹u and replaces
u by 2z − u. That removes from u what decays at a rate near σ, and adds one term to the Laplace
transform of y. What is left of u, and of the solves' residuals, bounds the error.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from exactspider import limits
from exactspider.model.bounds import Bounds
from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.resolvent import Resolved, Resolvent, Sizes
from exactspider.observables.msd.smoothing import Smoothing
from exactspider.observables.msd.starts import Draw
from exactspider.observables.msd.transform import inverse_transform
from exactspider.solvers.certified.equations import magnitude
from exactspider.solvers.certified.refinement import bits_for
from exactspider.support.arrays import ExactIntegers
from exactspider.support.blas import one_blas_thread
from exactspider.support.progress import Progress

# Each rate σ is 2^this times the one before. Closer ones need fewer steps, but more factors.
_SPACING_BITS = 3
# The most that αt is. Damping more calms oscillations, but has to be paid for in digits.
_DECAYS = 16
# A sweep ends at the rate past which u has less than this share.
_FAST_SHARE = Fraction(1, 8)


class Sweeps:
    """Costs a few hundred solves, however far apart the rates are and however long the time."""

    def __init__(
        self,
        equations: MomentEquations,
        draw: Draw,
        well: int | None,
        digits: int,
        progress: Progress,
    ) -> None:
        self._equations, self._draw, self._well = equations, draw, well
        self._digits, self._progress = digits, progress

    def enclose(
        self, times: Sequence[Fraction], steps: int = limits.MSD_SOLVES
    ) -> Iterator[tuple[Fraction, Bounds]]:
        """Yield bounds at those of the increasing `times` for which about `steps` steps suffice."""
        pending, smallness = list(times), 2**16
        while pending and smallness.bit_length() < limits.MSD_BITS:
            # If a value is smaller than its guess by more, the solves are too rough to be kept.
            accuracy = Fraction(1, smallness * 10**self._digits)
            with one_blas_thread():
                expansion = _Expansion(self._equations, self._draw, self._well, pending, accuracy)
                found = dict(self._follow(expansion, pending, steps))
            yield from found.items()
            pending = [time for time in pending if time not in found]
            if not expansion.is_exhausted:
                return
            smallness = smallness**2 << bits_for(self._digits)

    def _follow(
        self, expansion: _Expansion, times: list[Fraction], steps: int
    ) -> Iterator[tuple[Fraction, Bounds]]:
        unit, room = self._equations.squared_unit, 4 * 10**self._digits
        ceilings = {time: self._equations.largest_square(time) / unit for time in times}
        total = 0
        while ceilings and not expansion.is_exhausted and expansion.steps < steps:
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
    """The terms found so far for the increasing `times`, and the remainder u.

    The precision is such that the solves add well under `accuracy` times a guess at <R²>.
    """

    def __init__(
        self,
        equations: MomentEquations,
        draw: Draw,
        well: int | None,
        times: Sequence[Fraction],
        accuracy: Fraction,
    ) -> None:
        self._equations, self._draw, self._well, self._horizon = equations, draw, well, times[-1]
        # The rates are multiplied by `_scale`, so that α is the integer `_damping`.
        most = _DECAYS / (self._horizon * equations.rate_unit)
        unit = Fraction(2) ** (most.numerator.bit_length() - most.denominator.bit_length() - 4)
        self._damping, self._scale = (most // unit * unit).as_integer_ratio()
        self._top = equations.fastest * self._scale * 8 // self._damping + 8
        self._resolvents: dict[int, Resolvent] = {}
        # Each step's σ/α, and the weighted sum of the squares in its z.
        self._poles: list[int] = []
        self._terms: list[int] = []
        # The most that a unit of the means adds to the squares, crudely at first.
        self._pull = 2 * equations.lever * equations.most_hops(self._horizon)
        steps, error = limits.MSD_SOLVES, accuracy * equations.longest_square
        allowed = error / (64 * steps * _gain(steps, _DECAYS, steps * self._top))
        # Rounding z to whole numbers leaves a residual as large as the fastest rate.
        self._unit: int = 1 << math.ceil(4 * self._top * (self._pull + 1) / allowed).bit_length()
        self._allowed = allowed * self._unit
        self._remainder = np.zeros((equations.dimension + 1, equations.size), dtype=object)
        self._defects, self._smoothing_error = Sizes(), Fraction(0)
        guess = self._first_look() * (times[0] / self._horizon) ** 2
        easing = max(1, guess // equations.longest_square)
        self._allowed *= easing
        smoothing = Smoothing(equations, times[0], self._horizon, error * easing / 64)
        if smoothing.pays:
            self._remainder, self._smoothing_error = smoothing.start(well, self._unit)
            self._defects = Sizes(Fraction(1), Fraction(1))

    @property
    def steps(self) -> int:
        """The number of terms."""
        return len(self._poles)

    @property
    def is_exhausted(self) -> bool:
        """Whether the remainder has fallen far below the solves' errors, which no step removes."""
        floor = self._defects.effect(self._pull) + self._smoothing_error * self._unit / self._gain(
            self._horizon
        )
        return bool(self._poles) and 16 * self._weight(self._remainder) < floor

    def sweep(self) -> None:
        """Take a step at each rate from α up to the fastest, except where u has nothing."""
        pole = 1
        while pole <= self._top:
            remainder, slow_part = self._remainder, self._step(pole)
            whole, slow = self._weight(remainder), self._weight(slow_part)
            if self._weight(remainder - slow_part) < _FAST_SHARE * whole or self.is_exhausted:
                return
            gap_bits = int(whole / slow).bit_length() if slow else 0
            pole <<= _SPACING_BITS * max(1, gap_bits // _SPACING_BITS - 1)

    def error(self, time: Fraction) -> Fraction:
        """Bound the distance between <R²> and the sum of the terms."""
        pull = min(self._pull, 2 * self._equations.lever * self._equations.most_hops(time))
        left = (Sizes.of(self._remainder) + self._defects).effect(pull) / self._unit
        return self._gain(time) * left + self._smoothing_error

    def values(self, errors: dict[Fraction, Fraction]) -> dict[Fraction, Bounds]:
        """Sum the terms at some times, each well within its error."""
        unit = self._unit * self._draw.total
        widths = {self._damped(time): error * unit / 4 for time, error in errors.items()}
        sums = inverse_transform(self._poles, self._terms, widths)
        factor = Fraction(1, unit)
        return {time: sums[self._damped(time)] * factor for time in errors}

    def _damped(self, time: Fraction) -> Fraction:
        return time * self._equations.rate_unit * self._damping / self._scale

    def _gain(self, time: Fraction) -> int:
        return _gain(self.steps, self._damped(time), sum(self._poles))

    def _weight(self, vector: ExactIntegers) -> Fraction:
        return Sizes.of(vector).effect(self._pull)

    def _resolved(self, pole: int) -> Resolved:
        """Solve for z."""
        if pole not in self._resolvents:
            bits = math.ceil(self._unit * self._pull / self._allowed).bit_length()
            self._resolvents[pole] = Resolvent(
                self._equations, self._scale, pole * self._damping, self._damping, self._well, bits
            )
        # The first step, at σ = α, halves the constant part in z and so removes it from u.
        constant = 0 if self._poles else self._unit // 2
        allowed = Sizes(self._allowed / self._pull, self._allowed)
        return self._resolvents[pole](self._remainder, constant, allowed)

    def _step(self, pole: int) -> ExactIntegers:
        """Add one term, and return its z."""
        solution, defects = self._resolved(pole)
        self._remainder, self._defects = 2 * solution - self._remainder, self._defects + defects
        self._poles.append(pole)
        self._terms.append(self._observed(solution))
        return solution

    def _first_look(self) -> Fraction:
        """Bound the distance, and guess the size of <R²>.

        The z of (1, 0, 0) tells both: its squares are half of <R²> at a time of mean 1/(2α).
        """
        solution, defects = self._resolved(1)
        error = defects.effect(Fraction(self._equations.lever * self._top, 8))
        square = 2 * (magnitude(solution[-1]) + error) / self._unit
        root = math.isqrt(math.ceil(square * self._equations.gram_sum)) + 1
        # Each time of 1/α adds at most (e + 1)·root to the mean distance.
        self._pull = min(self._pull, Fraction(2 * _DECAYS * 4 * root))
        return Fraction(self._observed(solution), self._unit * self._draw.total)

    def _observed(self, vector: ExactIntegers) -> int:
        return int(vector[-1].dot(self._draw.weights.astype(object)))


def _gain(steps: int, decays: int | Fraction, poles: int) -> int:
    """Bound how much the steps and undamping magnify an error, given αt and the sum of σ/α."""
    of_steps = 2 * (3 + math.isqrt(steps * math.ceil(2 * decays * poles).bit_length()))
    return of_steps * math.ceil(Fraction(11, 4) ** math.ceil(decays))
