"""One time of a curve, with the true mean there, and its test."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from exactspider import InvalidValueError, TooLargeError, UnsupportedError
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.checks.simulated.exact_means import exact_means
from verify.checks.simulated.motion import squared
from verify.checks.simulated.reference import Reference, require_start
from verify.checks.statistics.comparisons import Comparison, SkewedMean
from verify.checks.statistics.reported import Reported
from verify.options import Setup
from verify.predictions.expectations import Starts
from verify.predictions.rules import Rules
from verify.reading.layouts.curves import Curve
from verify.values import Integers, Range

NAMES = {"msd": "<R^2>", "visited": "<visited>"}
# A simulated mean that rests on fewer hops than this is too rough to test against.
_FEWEST_HOPS = 100
# One walker's scatter is simulated with this many, and at no later time than this, in mean waits.
# By then R² scatters by a fixed share of its mean.
_SCATTER_WALKERS, _SCATTER_TIME = 4000, 500
# The simulated scatter is itself a little uncertain, and much more so if the start is a guess.
_MARGIN, _MARGIN_FOR_ANY_START = 1.05, 1.3


@dataclass(frozen=True)
class Scatter:
    """One walker's value of mean m has the variance ``grain·m + dispersion·m²``."""

    grain: float
    dispersion: float

    def variance(self, mean: float) -> float:
        """Return the variance that goes with a mean."""
        return mean * (self.grain + self.dispersion * mean)


@dataclass(frozen=True)
class Point:
    """A mean and its `true` value, both as gains since time 0, when they were `base`.

    The gain is what is tested, so that the legs' starting sites cannot pass for precision.
    `simulated` is the number of our walkers behind the true value, if it is not exact.
    """

    name: str
    time: float
    base: float
    gain: float
    rounding: float
    error: float
    samples: int | None
    scatter: Scatter
    true: Range
    simulated: int | None = None

    def compare(self, level: float) -> Comparison:
        """Test by the reported error if there is one, and else by the number of walkers."""
        (low, high), gain, noise = self.true, max(self.gain, 0.0), 0.0
        if self.simulated:
            noise = math.sqrt(self.scatter.variance(high) / self.simulated)
            if high < (rough := _FEWEST_HOPS * self.scatter.grain / self.simulated):
                low, high = 0.0, 2 * rough
        allowed = (max(low - self.rounding, 0.0), high + self.rounding)
        if error := self.error:
            reported = Reported("", gain, math.hypot(error, noise), self.samples, None)
            test = reported.compare(self.name, allowed, level)
        else:
            walkers, variance = self.samples or 1, self.scatter.variance(gain)
            count = math.ceil(1 / (1 / walkers + 1 / (self.simulated or math.inf)))
            sample = SkewedMean(count, gain, variance, self.scatter.grain, self.scatter.dispersion)
            test, error = sample.compare(self.name, allowed), math.sqrt(variance / walkers)
        return replace(
            test,
            estimate=self.base + self.gain,
            error=error,
            exact=(self.base + self.true[0], self.base + self.true[1]),
            p_value=test.p_value if self.gain >= -self.rounding else 0.0,
            reference_error=noise if self.simulated else None,
        )


def base_of(curve: Curve, setup: Setup) -> float:
    """Return the value at time 0."""
    return 0.0 if curve.quantity == "msd" else float(setup.spider.legs)


def _exact(quantity: str, times: Floats, setup: Setup) -> dict[float, Range]:
    """Return the exact means, in lattice units, at those of the times that have one."""
    if setup.network is not None:
        if quantity == "visited":
            raise UnsupportedError("a network has no sites to count; check its <R^2>")
        require_start(setup)
    elif quantity == "visited" and not setup.has_start:
        raise InvalidValueError("the visited sites depend on the start; give it with --start")
    if quantity == "visited" or not setup.is_plain_spider:
        return exact_means(setup, quantity, tuple(times.tolist()))
    with suppress(TooLargeError):
        means = Starts.declared(setup).msd((times * setup.hop_rate).tolist())
        return dict(zip(times.tolist(), means, strict=True))
    return {}


def _gains(curve: Curve, times: Floats, setup: Setup, walkers: int) -> tuple[Floats, list[str]]:
    """Simulate; return each of our walkers' gains at the times, in lattice units, and notes."""
    key, is_msd = curve.means[-8:].tolist(), curve.quantity == "msd"
    ours = Reference.draw(setup, times, walkers=walkers, key=key, count_visited=not is_msd)
    columns = np.searchsorted(ours.times, times)
    if is_msd or ours.visited is None:
        return squared(ours.moves)[:, columns], ours.notes
    return (ours.visited[:, columns] - setup.spider.legs).astype(float), ours.notes


def _walkers_behind(curve: Curve, setup: Setup) -> int:
    """Return the number of walkers, or about as many as the last error implies."""
    implied, gain = 1.0, curve.means[-1] - base_of(curve, setup)
    if curve.errors is not None and curve.errors[-1] > 0:
        implied = (gain / curve.errors[-1]) ** 2 * (1.0 if curve.quantity == "msd" else 0.2)
    count = max(implied, 1 if curve.samples is None else curve.samples[-1])
    return int(min(count, limits.ESTIMATE_WALKERS))


def _scatter(gains: Floats, grain: float, least: float, margin: float) -> Scatter:
    mean = float(gains.mean())
    seen = (margin * float(gains.var()) / mean - grain) / mean if mean else 0.0
    # While few of our walkers have hopped, their scatter says nothing beyond the grain.
    return Scatter(grain, max(seen if gains.sum() > _FEWEST_HOPS * grain else 1.0, least))


def points_of(curve: Curve, rows: Integers, setup: Setup) -> tuple[list[Point], list[str]]:
    """Pair the rows with their true means; the notes say what had to be simulated."""
    times, is_msd, base = curve.times[rows], curve.quantity == "msd", base_of(curve, setup)
    errors = np.zeros(len(rows)) if curve.errors is None else curve.errors[rows]
    exact, gains = _exact(curve.quantity, times, setup), np.zeros((1, len(rows)))
    notes: list[str] = []
    margin = _MARGIN if setup.has_start else _MARGIN_FOR_ANY_START
    if len(exact) < len(times):
        gains, notes = _gains(curve, times, setup, _walkers_behind(curve, setup))
    elif not errors.all():
        start = setup.uniform_start or not setup.has_start
        few = replace(setup, uniform_start=start, reference_walkers=_SCATTER_WALKERS)
        latest = _SCATTER_TIME / setup.hop_rate if is_msd and setup.is_plain_spider else math.inf
        gains, _ = _gains(curve, np.minimum(times, latest), few, 1)
    unit = setup.spacing**2 if is_msd else 1.0
    grain = Rules(setup.spider).longest_squared_step if is_msd else 1.0
    if setup.network is not None:
        grain = float(gains[:, 0][gains[:, 0] > 0].mean()) / 2 if gains[:, 0].any() else 1.0
    # A normal displacement is the least scattered that a long walk without drift can have.
    is_normal = is_msd and setup.network is None and setup.spider.has_symmetric_gait
    least = 2 / setup.spider.dimension if is_normal else 1e-3
    points = []
    for row, time, error, ours in zip(rows, times.tolist(), errors, gains.T, strict=True):
        low, high = exact.get(time, (base + ours.mean(),) * 2)
        point = Point(
            f"{NAMES[curve.quantity]} at t = {time:g}",
            time,
            base,
            float(curve.means[row]) - base,
            float(curve.rounding[row]),
            float(error),
            None if curve.samples is None else max(int(curve.samples[row]), 2),
            _scatter(ours * unit, grain * unit, least, margin),
            (float(low - base) * unit, float(high - base) * unit),
            None if time in exact else len(ours),
        )
        points.append(point)
    return points, notes
