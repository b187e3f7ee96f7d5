"""Testing the shape of the steps between recorded times, and the correlation of successive ones.

Both are seen through waves cos(k·step) and sin(k·step), which are bounded and have exact means.
A step is counted in hops of single legs, in lattice coordinates.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from exactspider import Spider, TooLargeError
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.checks.statistics.comparisons import Comparison, compare_by_bennett, worst_of
from verify.options import Setup
from verify.predictions.expectations import Starts
from verify.predictions.rules import Rules
from verify.predictions.waves import Waves, wave_covariances, wave_means
from verify.reading.keys import packed
from verify.values import AXES, Integers, basis

# With fewer walkers the spread of their summed steps, which are correlated, cannot be measured.
FEWEST_WALKERS_FOR_SUMS = 30
_MOST_STEPS = 256
_MOST_GROUPS = 2


@dataclass(frozen=True)
class _Group:
    """Steps of one length, or pairs of steps, that open at the recorded times `indices`."""

    indices: list[int]
    lengths: tuple[float, ...]


def _groups(lengths: list[float], first: int, width: int) -> list[_Group]:
    """Group the runs of `width` steps by their lengths, and keep the largest groups."""
    found = defaultdict(list)
    for index in range(first, len(lengths) - width + 1):
        found[tuple(lengths[index : index + width])].append(index)
    groups = [_Group(indices, key) for key, indices in found.items()]
    return sorted(groups, key=lambda group: -len(group.indices))[:_MOST_GROUPS]


def _shape_waves(spider: Spider, spread: float) -> dict[tuple[float, ...], str]:
    """Choose the waves for steps with this `spread` along an axis; say what each one looks at."""
    axes = np.eye(spider.dimension)
    lines = dict(zip(AXES, axes, strict=False))
    for (one, along), (other, across) in combinations(lines.items(), 2):
        lines |= {f"{one} + {other}": along + across, f"{one} - {other}": along - across}
    waves: dict[tuple[float, ...], str] = {}
    for name, line in lines.items():
        # One radian to a standard deviation shows skew the best, and two show kurtosis.
        angle = min(math.pi / 2, 1 / (spread * math.hypot(*line)))
        waves |= {tuple(times * angle * line): f"their law along {name}" for times in (1, 2)}
    waves[tuple(math.pi * axes.sum(axis=0))] = "how often the number of hops is odd"
    if spider.legs > 1:
        waves[tuple(2 * math.pi / spider.legs * axes[0])] = "how often they end between sites"
    return waves


def _correlation_detail(first: int, second: int, *, is_above: bool) -> str:
    """Say what a covariance means; each number is twice an axis, plus one for a sine."""
    subject, cause = (f"{('size', 'sign')[n % 2]} along {AXES[n // 2]}" for n in (second, first))
    if first == second and first % 2:
        tendency = "go on the same way" if is_above else "turn back"
        return f"along {AXES[first // 2]}, they {tendency} more often than the rules imply"
    return f"a step's {subject} depends on the last one's {cause} otherwise than the rules imply"


class Increments:
    """The first steps of `moves`, which are Cartesian, of shape (walkers, times, dimension)."""

    def __init__(self, moves: Floats, times: Floats, setup: Setup, starts: Starts) -> None:
        spider, walkers = setup.spider, len(moves)
        count = min(max(limits.DEPENDENCE_STEPS // walkers, 2), _MOST_STEPS)
        count = count if walkers >= FEWEST_WALKERS_FOR_SUMS else 1
        self.user_times, self.times = times[: count + 1], times[: count + 1] * setup.hop_rate
        self.spider, self.starts = spider, starts
        steps = np.diff(moves[: limits.DEPENDENCE_STEPS, : count + 1], axis=1)
        steps = steps.reshape(-1, spider.dimension) @ np.linalg.inv(basis(spider)) * spider.legs
        whole = np.rint(steps).clip(-(2**30), 2**30).astype(np.int64)
        # Steps repeat, so each wave is evaluated once for each distinct one.
        codes, distinct = pd.factorize(packed([*whole.T]))
        self._distinct = np.empty((len(distinct), spider.dimension))
        self._distinct[codes] = whole
        self._codes: Integers = codes.reshape(-1, len(self.times) - 1).T.copy()
        lengths = [float(f"{length:.12g}") for length in np.diff(self.times)]
        self._singles = [_Group([0], (lengths[0],)), *_groups(lengths, 1, 1)]
        self._pairs = _groups(lengths, 0, 2)

    def _spread(self, length: float) -> float:
        """Return the true standard deviation of a step along one axis, roughly."""
        means, squares = self.starts.moments(Rules(self.spider), length)
        return self.spider.legs * math.sqrt(max(float((squares - means**2).mean()), 1e-12))

    def _values(self, waves: Waves, indices: list[int]) -> Iterator[Floats]:
        """Yield each wave's cosine and then its sine, of shape (steps, walkers)."""
        codes = self._codes[indices]
        for angles in np.array(waves) @ self._distinct.T:
            yield np.cos(angles)[codes]
            yield np.sin(angles)[codes]

    def _when(self, group: _Group) -> str:
        first, last = group.indices[0], group.indices[-1] + len(group.lengths)
        return f"from t = {self.user_times[first]:g} to {self.user_times[last]:g}"

    def _shapes(self, group: _Group, rules: Rules) -> Iterator[Comparison]:
        (length,), count = group.lengths, len(group.indices)
        subjects = _shape_waves(self.spider, self._spread(length))
        waves = (*subjects, *(tuple(2 * k for k in wave) for wave in subjects))
        ranges = wave_means(rules, self.starts, tuple(self.times[group.indices]), length, waves)
        for number, values in enumerate(self._values(tuple(subjects), group.indices)):
            wave, is_sine = divmod(number, 2)
            low, high = ranges[wave, is_sine]
            # The mean of cos² or sin² follows from the cosine of the doubled wave.
            doubled = ranges[len(subjects) + wave, 0]
            square = (1 - doubled[0] if is_sine else 1 + doubled[1]) / 2
            variance = (square - min(max(low, 0), high) ** 2) / count
            means, deviation = values.mean(axis=0), (1 + max(-low, high)) / math.sqrt(count)
            test = compare_by_bennett("shape of the steps", means, (low, high), deviation, variance)
            detail = f"Steps {self._when(group)} depart from the rules in {subjects[waves[wave]]}"
            yield replace(test, detail=detail)

    def _correlations(self, group: _Group, rules: Rules) -> Iterator[Comparison]:
        axes, count = np.eye(self.spider.dimension), len(group.indices)
        angles = (min(math.pi / 2, 1 / self._spread(length)) for length in group.lengths)
        early, late = (tuple(map(tuple, angle * axes)) for angle in angles)
        lengths, begins = (group.lengths[0], group.lengths[1]), tuple(self.times[group.indices])
        ranges = wave_covariances(rules, self.starts, begins, lengths, (early, late))
        befores, afters = (
            [values - values.mean() for values in self._values(waves, indices)]
            for waves, indices in ((early, group.indices), (late, [n + 1 for n in group.indices]))
        )
        variances = [[float(np.vdot(v, v)) / v.size for v in side] for side in (befores, afters)]
        name, deviation = "correlation of the steps", 2 / math.sqrt(count)
        for first, second in np.ndindex(ranges.shape[:2]):
            products = np.einsum("sw,sw->w", befores[first], afters[second]) / count
            low, high = ranges[first, second]
            # A sample may lack the rare pairs that make up a small covariance.
            floor = max(variances[0][first] * variances[1][second], abs(low + high) / 2) / count
            test = compare_by_bennett(name, products, (low, high), deviation, floor)
            meaning = _correlation_detail(first, second, is_above=test.estimate > high)
            detail = f"Successive steps {self._when(group)} are wrongly correlated: {meaning}"
            yield replace(test, detail=detail)

    def comparisons(self, rules: Rules) -> list[Comparison]:
        """Return the worst test of shape, and of correlation, among those that can be predicted.

        Raises
        ------
        TooLargeError
            If not even the first step can.
        """
        shapes, correlations = [*self._shapes(self._singles[0], rules)], list[Comparison]()
        # A mistake in the timing of the records is predicted for the first one only.
        if not rules.fixed_steps and rules.overshoot == "nothing":
            for group in self._singles[1:]:
                with suppress(TooLargeError):
                    shapes += self._shapes(group, rules)
            for group in self._pairs:
                with suppress(TooLargeError):
                    correlations += self._correlations(group, rules)
        return [worst_of(family) for family in (shapes, correlations) if family]
