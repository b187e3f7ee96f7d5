"""Tests of one quantity against its exact value. Each p-value is two-sided.

An exact value may be a range, as when the start is unknown; a test then faces the nearer end.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from exactspider.support.numbers.arrays import Floats
from verify.predictions.mistakes import Finding
from verify.values import Range

# A few wild values must not be able to pass for noise by widening the test without end.
_MOST_DISPERSION_OVER_FLOOR = 25
_PREDICTION_ERROR = 1e-9


@dataclass(frozen=True)
class Sensitivity:
    """How small a relative error a test can see.

    `information` is 1 / (relative standard error)², `slack` the relative width of the exact
    range, and `caution` the factor by which the test widens the variance. A pass needs one
    sensitive test for each `aspect`.
    """

    information: float
    slack: float = 0.0
    caution: float = 1.0
    aspect: str = ""


@dataclass(frozen=True)
class Comparison:
    """One test, before its p-value is adjusted for the others.

    `cause` is set on a failed test that has only one explanation. With a `reference_error`,
    `exact` is a simulated value and that is its standard error. A test that is looked up later
    has a `kind`, which with its `time` tells it from all others, whatever its name says.
    """

    name: str
    estimate: float
    error: float
    exact: Range
    p_value: float
    sensitivity: Sensitivity | None = None
    time: float | None = None
    detail: str = ""
    cause: Finding | None = None
    reference_error: float | None = None
    kind: str = ""


def two_sided(below: float, above: float) -> float:
    """Join the chances of a result this low and this high."""
    return float(min(1.0, 2 * below, 2 * above))


def distance(value: float, exact: Range) -> float:
    """Return how far `value` lies outside a range."""
    return max(exact[0] - value, value - exact[1], 0.0)


def slack(exact: Range) -> float:
    """Return the relative width of a range."""
    return exact[1] / exact[0] - 1 if exact[0] > 0 else math.inf


def compare_rule(
    name: str, breaches: int, detail: str = "", cause: Finding | None = None
) -> Comparison:
    """Count the breaches of a rule that a correct simulator never breaks."""
    return Comparison(name, breaches, 0, (0, 0), float(not breaches), detail=detail, cause=cause)


@dataclass(frozen=True)
class SkewedMean:
    """The mean of independent values that are never negative, such as R².

    The test takes their sum, counted in `grain`, as negative binomial: a value of mean m has the
    variance ``grain·m + dispersion·m²``. That is Poisson while hops are rare, and gamma once R is
    normal. The dispersion never falls below the model's `floor`, because a sample that misses
    the long tail understates mean and spread together.
    """

    count: int
    mean: float
    variance: float
    grain: float
    floor: float

    @classmethod
    def of(cls, values: Floats, grain: float, floor: float) -> "SkewedMean":
        """Summarise a sample."""
        variance = float(values.var(ddof=1)) if len(values) > 1 else 0.0
        return cls(len(values), float(values.mean()), variance, grain, floor)

    @property
    def error(self) -> float:
        """The standard error of the mean."""
        return math.sqrt(self.variance / self.count)

    @property
    def _caution(self) -> float:
        # The relative standard error of an exponential sample's variance is about 3/√n.
        return 1 + 3 / math.sqrt(self.count)

    @property
    def _dispersion(self) -> float:
        seen = (self.variance / self.mean - self.grain) / self.mean if self.mean > 0 else 0.0
        return min(max(seen, self.floor), _MOST_DISPERSION_OVER_FLOOR * max(self.floor, 1))

    def p_value(self, exact: Range) -> float:
        """Test the mean against a range."""
        if exact[1] <= 0:
            return float(self.mean == 0)
        size = self.count / (self._dispersion * self._caution)
        grain = max(self.grain * self._caution, exact[1] * 1e-6)
        total, low, high = (self.count * value / grain for value in (self.mean, *exact))
        below = special.betainc(size, total + 1, size / (size + low)) if low > 0 else 1.0
        above = special.betainc(total, size, high / (size + high)) if total > 0 else 1.0
        return two_sided(below, above)

    def compare(
        self, name: str, exact: Range, time: float | None = None, *, decisive: bool = True
    ) -> Comparison:
        """Test the mean; a `decisive` test can carry a pass."""
        if exact[1] <= 0:
            sensitivity = Sensitivity(self.count)
        else:
            information = self.count / (self._dispersion + self.grain / exact[1])
            sensitivity = Sensitivity(information, slack(exact), self._caution)
        p_value = self.p_value(exact)
        return Comparison(
            name, self.mean, self.error, exact, p_value, sensitivity if decisive else None, time
        )


def compare_signed_mean(name: str, values: Floats, exact: Range, variance: float) -> Comparison:
    """Test a mean whose values have the known `variance` and either sign.

    The spread is taken about the exact value, so that one rare hop cannot look significant.
    """
    count, mean, seen = len(values), float(values.mean()), float(values.var())
    gap = distance(mean, exact)
    spread = math.sqrt(max(variance, seen + gap**2) / count)
    p_value = math.erfc(gap / spread / math.sqrt(2)) if gap > 1e-9 * spread else 1.0
    return Comparison(name, mean, math.sqrt(seen / count), exact, p_value)


def compare_bounded_mean(name: str, values: Floats, exact: float, limits: Range) -> Comparison:
    """Test the mean of values within `limits`, by Hoeffding's relative-entropy bound."""
    mean = float(values.mean())
    seen, expected = ((value - limits[0]) / (limits[1] - limits[0]) for value in (mean, exact))
    entropy = special.rel_entr(seen, expected) + special.rel_entr(1 - seen, 1 - expected)
    p_value = min(1.0, 2 * math.exp(-len(values) * entropy))
    error = float(values.std()) / math.sqrt(len(values))
    return Comparison(name, mean, error, (exact, exact), p_value)


def compare_share(
    name: str, hits: int, count: int, chance: float, highest: float | None = None
) -> Comparison:
    """Test a count by the binomial law. The chance may be anything up to `highest`."""
    highest = chance if highest is None else highest
    p_value = two_sided(special.bdtr(hits, count, chance), special.bdtrc(hits - 1, count, highest))
    error = math.sqrt(chance * (1 - chance) / count)
    return Comparison(name, hits / count, error, (chance, highest), p_value)


def compare_clock(name: str, events: int, exposure: float, limits: Range) -> Comparison:
    """Test a number of events against the time integral of their true rate, by the Poisson law.

    The data give that integral as `exposure`, but it may be anywhere within `limits`.
    """
    low, high = limits
    below = special.gammaincc(events + 1, low)
    above = special.gammainc(events, high) if events else 1.0
    sensitivity = Sensitivity(low, slack(limits), aspect=name)
    error = math.sqrt(max(events, 1)) / exposure
    exact = (low / exposure, high / exposure)
    return Comparison(name, events / exposure, error, exact, two_sided(below, above), sensitivity)


def compare_uniform(name: str, ordered: Floats, allowance: float) -> Comparison:
    """Test that sorted values are uniform from 0 to 1, by the Dvoretzky–Kiefer–Wolfowitz bound.

    The estimate is the largest gap between the two distribution functions.
    """
    count = len(ordered)
    gaps = ordered - np.arange(count) / count
    largest = float(max(gaps.max(), 1 / count - gaps.min()))
    p_value = min(1.0, 2 * math.exp(-2 * count * max(largest - allowance, 0) ** 2))
    return Comparison(name, largest, 1 / math.sqrt(count), (0.0, allowance), p_value)


def bennett_p_value(surplus: float | Floats, variance: float | Floats) -> Floats:
    """Test a sum of terms that are each within 1 of their mean, by Bennett's bound."""
    ratio = np.abs(surplus) / variance
    bound = 2 * np.exp(-variance * ((1 + ratio) * np.log1p(ratio) - ratio))
    return np.asarray(np.minimum(1.0, bound))


def compare_by_bennett(
    name: str, values: Floats, exact: Range, deviation: float, floor: float
) -> Comparison:
    """Test the mean of independent values that each lie within `deviation` of their own mean.

    The variance is taken about `exact`, and is at least the `floor`.
    """
    count, mean, seen = len(values), float(values.mean()), float(values.var())
    gap = max(distance(mean, exact) - _PREDICTION_ERROR, 0)
    variance = count * max(seen + gap**2, floor, 1e-12) / deviation**2
    p_value = float(bennett_p_value(count * gap / deviation, variance))
    return Comparison(name, mean, math.sqrt(seen / count), exact, p_value)


def worst_of(family: Sequence[Comparison]) -> Comparison:
    """Let the least likely of several tests stand for them all, by Bonferroni's bound."""
    worst = min(
        family,
        key=lambda test: (test.p_value, -distance(test.estimate, test.exact) / (test.error or 1)),
    )
    return replace(worst, p_value=min(1.0, len(family) * worst.p_value))


def holm(p_values: list[float]) -> list[float]:
    """Adjust p-values so that one level holds for them all, however they are correlated."""
    adjusted, running = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        running = max(running, min(1.0, (len(p_values) - rank) * p_values[index]))
        adjusted[index] = running
    return adjusted
