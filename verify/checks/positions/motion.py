"""The tests of the centres' displacements between fixed times."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exactspider import TooLargeError
from exactspider.support.numbers.arrays import Floats
from verify.checks.positions.increments import FEWEST_WALKERS_FOR_SUMS, Increments
from verify.checks.statistics.comparisons import Comparison, SkewedMean, compare_signed_mean, slack
from verify.checks.statistics.schedule import chosen_times
from verify.options import Setup
from verify.predictions.expectations import Starts, extent, step_ranges
from verify.predictions.rules import Rules
from verify.values import AXES, Range

_MOST_STEPS = 256
_MOST_STEP_LENGTHS = 16
# About this many standard errors part the exact value from a detectable one.
_ERRORS_TO_DETECT = 5


@dataclass(frozen=True)
class Steps:
    """The sums of the squared steps of these `lengths` times their `weights`, one a walker."""

    since: float
    lengths: list[float]
    weights: Floats
    exact: Range
    sample: SkewedMean

    @property
    def slack(self) -> float:
        """How much the start still matters."""
        return max(slack(self.exact), 1e-6)


def _thinned(times: Floats) -> tuple[int, list[float]]:
    """Return the least stride that leaves few steps of few lengths, and the steps' lengths."""
    stride = math.ceil((len(times) - 1) / _MOST_STEPS)
    while True:
        lengths = [float(f"{length:.9g}") for length in np.diff(times[::stride])]
        if len(set(lengths)) <= _MOST_STEP_LENGTHS:
            return stride, lengths
        stride *= 2


def _scaled(comparison: Comparison, factor: float, kind: str = "") -> Comparison:
    exact = (comparison.exact[0] * factor, comparison.exact[1] * factor)
    estimate, error = comparison.estimate * factor, comparison.error * factor
    return replace(comparison, estimate=estimate, error=error, exact=exact, kind=kind)


class Motion:
    """Cartesian `moves` since time 0, of shape (walkers, times, dimension), in lattice units."""

    def __init__(
        self, moves: Floats, times: Floats, setup: Setup, starts: Starts, *, is_off_lattice: bool
    ) -> None:
        self.is_off_lattice = is_off_lattice
        self.moves, self.user_times, self.times = moves, times, times * setup.hop_rate
        self.setup, self.starts, self.rules = setup, starts, Rules(setup.spider)
        self.grain = self.rules.longest_squared_step
        self.chosen = chosen_times(times)
        self.exact = starts.msd(self.times[self.chosen].tolist())
        # A mixture of fast and slow starts has a longer tail than any one of them.
        self.unevenness = [1.0] * len(self.chosen)
        if starts.is_mixture:
            widest = Starts(setup.spider).msd(self.times[self.chosen].tolist())
            self.unevenness = [
                wide[1] / exact[1] if exact[1] else 1.0
                for wide, exact in zip(widest, self.exact, strict=True)
            ]
        self.samples = [
            self._mean((moves[:, index] ** 2).sum(axis=1), moves.shape[2], unevenness)
            for index, unevenness in zip(self.chosen, self.unevenness, strict=True)
        ]
        self.steps = self._summed_steps()

    def _mean(self, squares: Floats, axes: int, unevenness: float) -> SkewedMean:
        return SkewedMean.of(squares, self.grain, (1 + 2 / axes) * unevenness - 1)

    def spread(self) -> list[Comparison]:
        """Test <R²> at a few of the times, and the steps between all of them."""
        times, area = self.user_times[self.chosen].tolist(), self.setup.spacing**2
        comparisons = [
            _scaled(sample.compare(f"<R^2> at t = {t:g}", exact, t), area, "msd")
            for t, sample, exact in zip(times, self.samples, self.exact, strict=True)
        ]
        if steps := self.steps:
            test = steps.sample.compare(f"<step^2>/time from t = {steps.since:g}", steps.exact)
            duration = float(steps.weights @ steps.lengths) / self.setup.hop_rate
            comparisons.append(_scaled(test, area / duration))
        return comparisons

    def _summed_steps(self) -> Steps | None:
        """Sum the squared steps between times, which uses the whole record.

        The first steps are left out if that pays: later ones hardly depend on the start.
        """
        walkers, _, dimension = self.moves.shape
        stride, lengths = _thinned(self.times)
        if len(lengths) < 2 or walkers < FEWEST_WALKERS_FOR_SUMS:
            return None
        plans = []
        for skipped in sorted({0, 1, *(len(lengths) // part for part in (8, 4, 2))}):
            ranges = step_ranges(self.setup.spider, lengths, self.times[stride * skipped])[skipped:]
            # Mean over variance: the sum then has a variance equal to its mean.
            weights = 1 / (self.grain + 2 / dimension * ranges[:, 1])
            low, high = weights @ ranges
            if low > 0:
                blur = slack((low, high)) + _ERRORS_TO_DETECT / math.sqrt(walkers * high)
                plans.append((blur, skipped, weights, ranges))
        if not plans:
            return None
        _, skipped, weights, ranges = min(plans, key=lambda plan: plan[0])
        steps = np.diff(self.moves[:, stride * skipped :: stride], axis=1)
        low, high = weights @ ranges
        shares = weights * ranges[:, 1] / high
        sample = SkewedMean.of(
            np.einsum("wsd,wsd->ws", steps, steps) @ weights,
            self.grain * (weights @ shares),
            2 / dimension * (shares @ shares),
        )
        since = self.user_times[stride * skipped]
        return Steps(since, lengths[skipped:], weights, (low, high), sample)

    def directions(self, rules: Rules) -> list[Comparison]:
        """Test drift and the share of each axis, which <R²> hardly shows."""
        means, squares = self.starts.moments(rules, self.times[-1])
        comparisons, spacing, last = [], self.setup.spacing, self.moves[:, -1]
        when = f"at t = {self.user_times[-1]:g}"
        for axis, values, mean, square in zip(AXES, last.T, means.T, squares.T, strict=False):
            variance = max(float((square - mean**2).max()), 1e-12)
            drift = compare_signed_mean(f"<{axis}> {when}", values, extent(mean), variance)
            comparisons.append(_scaled(drift, spacing, f"drift {axis}"))
            if last.shape[1] > 1:
                sample = self._mean(values**2, 1, self.unevenness[-1])
                sample = replace(sample, grain=sample.grain * rules.scale**2)
                share = sample.compare(f"<{axis}^2> {when}", extent(square), decisive=False)
                comparisons.append(_scaled(share, spacing**2, f"square {axis}"))
        return comparisons

    @cached_property
    def increments(self) -> Increments:
        """The steps between successive times."""
        return Increments(self.moves, self.user_times, self.setup, self.starts)

    def comparisons(self) -> tuple[list[Comparison], list[str]]:
        """Run every test that the size of the spider allows; the notes name the others."""
        comparisons, left = self.spread(), "Drift, the single axes and the shape of the steps"
        if self.exact[-1][1] == 0:
            return comparisons, []
        try:
            comparisons += self.directions(self.rules)
            left = "The shape and the correlation of the steps"
            if not self.is_off_lattice:
                comparisons += self.increments.comparisons(self.rules)
        except TooLargeError as error:
            return comparisons, [f"{left} were not checked: {error}."]
        return comparisons, []
