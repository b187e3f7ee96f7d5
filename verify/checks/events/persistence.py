"""Testing whether a hop tends to follow or to undo the one before.

Of all dependence, this changes <R²> the most: a mean cosine c between successive hops, beyond
what the rules give, changes it by about 2c. So a pass needs this test to be sensitive enough.
"""

import math

import numpy as np

from exactspider.support.numbers.arrays import Floats
from verify.checks.statistics.comparisons import Comparison, Sensitivity, bennett_p_value
from verify.predictions.rules import Rules
from verify.values import Integers

# Bennett's bound needs about this many times the data that the normal law would.
_BOUND_COST = 1.25


class Persistence:
    """Running counts of pairs of successive directions, made and expected."""

    def __init__(self, rules: Rules) -> None:
        steps = rules.centre_steps
        self.cosines = steps @ steps.T / rules.longest_squared_step
        self.made, self.expected = np.zeros((2, *self.cosines.shape))
        self.variance = 0.0

    def add(self, before: Integers, after: Integers, states: Integers, chances: Floats) -> None:
        """Count pairs whose second hop leaves one of the `states`, the columns of `chances`."""
        kinds, size = chances.shape
        self.made += np.bincount(before * kinds + after, minlength=kinds**2).reshape(kinds, kinds)
        visits = np.bincount(before * size + states, minlength=kinds * size).reshape(kinds, size)
        self.expected += visits @ chances.T
        spread = self.cosines**2 @ chances - (self.cosines @ chances) ** 2
        self.variance += float((visits * spread).sum())

    def comparisons(self) -> list[Comparison]:
        """Test the mean cosine of the angle between successive hops."""
        pairs = float(self.made.sum())
        if self.variance < 1e-9 * max(pairs, 1):
            return []
        # A mere preference for some direction is no dependence.
        excess = self.made - self.expected
        excess -= np.outer(self.made.sum(axis=1) / pairs, excess.sum(axis=0))
        mean, surplus = (float((self.cosines * table).sum()) for table in (self.expected, excess))
        tendency = "go on the same way" if surplus > 0 else "turn back"
        return [
            Comparison(
                "<cos> between successive hops",
                (mean + surplus) / pairs,
                math.sqrt(self.variance) / pairs,
                (round(mean / pairs, 12) + 0.0,) * 2,
                float(bennett_p_value(surplus / 2, self.variance / 4)),
                Sensitivity(pairs**2 / (4 * self.variance * _BOUND_COST), aspect="persistence"),
                detail=f"Hops {tendency} more often than the rules imply",
                kind="persistence",
            )
        ]
