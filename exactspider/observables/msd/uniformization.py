"""<R²> as the average of the step-by-step `moments` over a Poisson clock."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from flint import arb, arb_poly

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.moments import (
    MomentSequence,
    SequenceBound,
    UniformisedChain,
    observers_of,
)
from exactspider.observables.msd.starts import Draw
from exactspider.solvers.certified.refinement import bits_for
from exactspider.support.numbers.precision import working_precision
from exactspider.support.numbers.rational import Rational, to_flint
from exactspider.support.progress import Progress

_FIRST_STEPS = 16
# For each limb of precision: a tick's own cost, and that of each entry of its matrix.
_LIMB_WORK, _PRODUCT_WORK = 25_000, 2
_USUAL_LIMB_PRODUCTS = 256
# Later times need both far longer numbers and a far more complete relaxation.
_USUAL_TICKS = 10**200


class Ticks:
    """Follows the walker tick by tick, which costs as much as the time or its relaxation lasts."""

    def __init__(
        self, equations: MomentEquations, draw: Draw | None, digits: int, progress: Progress
    ) -> None:
        self._chain, self._observers = UniformisedChain(equations), observers_of(draw)
        self._digits, self._progress = digits, progress

    def work(self, time: Fraction) -> int:
        """Estimate the multiplications of words in one tick on the way to `time`."""
        products = sum(part.nnz for part in self._chain.matrix.slices)
        return self._limbs_until(time) * (_LIMB_WORK + _PRODUCT_WORK * products)

    def passing(self, time: Fraction) -> int:
        """Return a number of ticks that suffices for `time`, however slowly the walker relaxes."""
        mean = math.ceil(self._chain.tick_rate * time)
        return mean + 4 * math.isqrt(mean * (self._digits + 10)) + 4 * self._digits

    def enclose(self, times: Sequence[Fraction], steps: int) -> Iterator[tuple[Fraction, Bounds]]:
        """Yield bounds at those of the increasing `times` for which about `steps` ticks suffice."""
        pending = list(times)
        brevity_bits = math.ceil(1 / (self._chain.tick_rate * pending[0])).bit_length()
        bits = self._bits_until(pending[-1]) + brevity_bits
        sequence, goal = MomentSequence(self._chain, self._observers, bits), _FIRST_STEPS
        while pending and sequence.steps < steps:
            while sequence.steps < goal:
                sequence.step()
                self._progress(f"Relaxing (up to step {goal:,})", sequence.steps, goal)
            goal = min(goal + goal // 2, steps)
            found, is_blurred = self._settled(sequence, pending)
            yield from found.items()
            pending = [time for time in pending if time not in found]
            if is_blurred:
                bits *= 2
                self._require_room(bits)
                sequence = MomentSequence(self._chain, self._observers, bits)

    def slowdown(self, time: Fraction) -> int:
        """Estimate how many times dearer than usual very long numbers make the ticks."""
        products = (len(self._chain.matrix.slices) - 1) * self._limbs_until(time)
        slowdown = 1 + products // _USUAL_LIMB_PRODUCTS
        return slowdown if self._chain.tick_rate * time < _USUAL_TICKS else max(slowdown, 100)

    def _limbs_until(self, time: Fraction) -> int:
        return self._bits_until(time) // self._chain.matrix.limb_bits + 1

    def _bits_until(self, time: Fraction) -> int:
        rounding = self._rounding(math.ceil(self._chain.tick_rate * time) + 1, limits.MSD_STEPS)
        return bits_for(self._digits) + rounding.bit_length() + 8

    def _rounding(self, ticks: int, steps: int) -> int:
        """Bound, generously, the width in last places that rounding gives to a result."""
        return 64 * (self._chain.lever + 1) * steps**2 * ticks**3

    def _require_room(self, bits: int) -> None:
        if bits > limits.MSD_BITS or bits * self._chain.size > limits.MSD_BITS_IN_ALL:
            raise TooLargeError(
                f"<R²> is so small that its digits would need numbers of {bits:,} bits",
                advice="ask for a later time",
            )

    def _settled(
        self, sequence: MomentSequence, times: list[Fraction]
    ) -> tuple[dict[Fraction, Bounds], bool]:
        """Return the bounds that have their digits, and whether the next is lost in rounding."""
        found: dict[Fraction, Bounds] = {}
        weight = self._observers[0].weight
        unit = self._chain.squared_unit / weight / 2**sequence.scale_bits
        with working_precision(sequence.scale_bits + 256):
            averages = [tuple(map(_poisson_mean, pair)) for pair in sequence.bounds()]
            for time in times:
                mean_ticks = self._chain.tick_rate * time
                ticks = arb(to_flint(mean_ticks))
                balls = [(low(ticks), high(ticks)) for low, high in averages]
                least, most = balls[-1]
                if not all(4 * 10**self._digits * (high - low) < least for low, high in balls):
                    blur = weight * self._rounding(math.ceil(mean_ticks) + 1, sequence.steps)
                    return found, not most > 10**self._digits * blur
                lower = max(Bounds.from_ball(balls[0][0]).lower, Rational(0))
                found[time] = Bounds(lower, Bounds.from_ball(most).upper) * unit
        return found, False


def _poisson_mean(bound: SequenceBound) -> Callable[[arb], arb]:
    """Return the function that averages a sequence over a Poisson index with a given mean."""
    base = len(bound.head)
    # The tail's cubic, rewritten from binomial(n - base, j) to binomial(n, j).
    cubic = [
        sum(
            bound.tail[j] * (-1) ** (j - i) * math.comb(base + j - i - 1, j - i)
            for j in range(i, 4)
        )
        for i in range(4)
    ]
    of_cubic = arb_poly([arb(term) / math.factorial(i) for i, term in enumerate(cubic)])
    differences, weight = [], arb(1)
    for step, value in enumerate(bound.head):
        differences.append(
            weight * (value - sum(c * math.comb(step, i) for i, c in enumerate(cubic)))
        )
        weight /= step + 1
    of_head = arb_poly(differences)
    return lambda ticks: of_cubic(ticks) + of_head(ticks) * (-ticks).exp()
