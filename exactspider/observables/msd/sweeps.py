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
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.progress import Progress
from exactspider.support.runtime.blas import one_blas_thread

# Each rate σ is 2^this times the one before. Closer ones need fewer steps, but more factors.
_SPACING_BITS = 3
# The most that αt is. Damping more calms oscillations, but has to be paid for in digits.
_DECAYS = 8
# A sweep ends at the rate past which u has less than this share.
_FAST_SHARE = Fraction(1, 8)
# A sweep that leaves more than this share of u is followed by so many steps at one rate.
_POOR_GAIN, _FOCUSED_STEPS = Fraction(1, 2), 12


class Sweeps:
    """Costs a few hundred solves, however far apart the rates are and however long the time.

    Without a `draw`, it gives the range over all starts.
    """

    def __init__(
        self,
        equations: MomentEquations,
        draw: Draw | None,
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
        total, next_look = 0, 0.0
        while ceilings and not expansion.is_exhausted and expansion.steps < steps:
            expansion.sweep()
            errors = {time: expansion.error(time) for time in ceilings}
            excess = [errors[time] * 4 * room / ceiling for time, ceiling in ceilings.items()]
            lacking = int(max(excess)).bit_length()
            total = max(total, lacking)
            self._progress("Sweeping over the rates", total - lacking, total)
            if min(excess) <= 1 or expansion.steps >= next_look:
                is_unknown = False
                for time, values in expansion.values(errors).items():
                    error = Bounds.around(0, errors[time])
                    lower, upper = min(x.lower for x in values), max(x.upper for x in values)
                    bounds = Bounds(lower, upper) + error
                    ceilings[time] = min(ceilings[time], bounds.upper)
                    width = max(x.width for x in values) + error.width
                    is_unknown |= 2 * width > bounds.upper
                    if room * width < bounds.upper - width:
                        del ceilings[time]
                        yield time, bounds * unit
                # Early looks are cheap, and a close ceiling spares a dear one that comes too soon.
                next_look = 1.5 * expansion.steps if is_unknown else math.inf


class _Expansion:
    """The terms found so far for the increasing `times`, and the remainder u.

    The precision is such that the solves add well under `accuracy` times a guess at <R²>.
    """

    def __init__(
        self,
        equations: MomentEquations,
        draw: Draw | None,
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
        # Each step's σ/α, and the squares in its z: their weighted sum, or all of them.
        self._poles: list[int] = []
        self._terms: list[ExactIntegers] = []
        # The most that a unit of the means adds to the squares, crudely at first.
        self._pull = 2 * equations.lever * equations.most_hops(self._horizon)
        steps, error = limits.MSD_SOLVES, accuracy * equations.longest_square
        allowed = error / (64 * steps * _gain(steps, _DECAYS, steps * self._top))
        # Rounding z to whole numbers leaves a residual as large as the fastest rate.
        self._unit: int = 1 << math.ceil(4 * self._top * (self._pull + 1) / allowed).bit_length()
        self._allowed = allowed * self._unit
        self._term_unit = self._unit * (draw.total if draw else 1)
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
        """Take a step at each rate from α up to the fastest, except where u has nothing.

        If that gains little, u oscillates, and further steps are taken at its frequency.
        """
        pole, is_first, before = 1, not self._poles, self._weight(self._remainder)
        # For each σ, about how many octaves faster than σ the remainder changes.
        octaves: dict[int, float] = {}
        while pole <= self._top:
            whole, slow, fast = self._step(pole)
            octaves[pole] = math.log2(fast + 1) - math.log2(slow + 1)
            if fast < _FAST_SHARE * whole or self.is_exhausted:
                break
            gap_bits = (whole // slow).bit_length() if slow else 0
            pole <<= _SPACING_BITS * max(1, gap_bits // _SPACING_BITS - 1)
        if not is_first and self._weight(self._remainder) > _POOR_GAIN * before:
            nearest = min(octaves, key=lambda pole: abs(octaves[pole]))
            frequency = 1 << max(0, nearest.bit_length() - 1 + round(octaves[nearest]))
            for _ in range(_FOCUSED_STEPS):
                self._step(min(frequency, self._top))

    def error(self, time: Fraction) -> Fraction:
        """Bound the distance between <R²> and the sum of the terms."""
        pull = min(self._pull, 2 * self._equations.lever * self._equations.most_hops(time))
        left = (Sizes.of(self._remainder) + self._defects).effect(pull) / self._unit
        return self._gain(time) * left + self._smoothing_error

    def values(self, errors: dict[Fraction, Fraction]) -> dict[Fraction, list[Bounds]]:
        """Sum the terms at some times, each well within its error, for the draw or each start."""
        unit = self._term_unit
        widths = {self._damped(time): error * unit / 4 for time, error in errors.items()}
        sums = inverse_transform(self._poles, np.column_stack(self._terms), widths)
        factor = Fraction(1, unit)
        return {time: [x * factor for x in sums[self._damped(time)]] for time in errors}

    def _damped(self, time: Fraction) -> Fraction:
        return time * self._equations.rate_unit * self._damping / self._scale

    def _gain(self, time: Fraction) -> int:
        return _gain(self.steps, self._damped(time), sum(self._poles))

    def _weight(self, vector: ExactIntegers) -> int:
        return int(Sizes.of(vector).effect(self._pull))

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

    def _step(self, pole: int) -> tuple[int, int, int]:
        """Add one term. Weigh the old u, and its parts that are slower and faster than σ."""
        remainder, (solution, defects) = self._remainder, self._resolved(pole)
        fast_part = remainder - solution
        self._remainder, self._defects = solution - fast_part, self._defects + defects
        self._poles.append(pole)
        self._terms.append(self._observed(solution))
        return self._weight(remainder), self._weight(solution), self._weight(fast_part)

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
        return Fraction(magnitude(self._observed(solution)), self._term_unit)

    def _observed(self, vector: ExactIntegers) -> ExactIntegers:
        squares, draw = vector[-1:], self._draw
        return squares.dot(draw.weights.astype(object)) if draw else squares.flatten()


def _gain(steps: int, decays: int | Fraction, poles: int) -> int:
    """Bound how much the steps and undamping magnify an error, given αt and the sum of σ/α."""
    of_steps = 2 * (3 + math.isqrt(steps * math.ceil(2 * decays * poles).bit_length()))
    return of_steps * math.ceil(Fraction(11, 4) ** math.ceil(decays))
