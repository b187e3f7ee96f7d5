"""The Poisson clock at whose ticks a walk may hop, and proven averages over its count."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from flint import arb, arb_poly
from numpy.typing import NDArray

from exactspider.model.bounds import Bounds
from exactspider.network.graph import Network
from exactspider.support.numbers.arrays import exact_integers, group_sums
from exactspider.support.numbers.precision import working_precision
from exactspider.support.numbers.rational import to_flint

Reals = NDArray[np.floating[Any]]

_BLOCK_TICKS = 256
_BITS = 192


class Clock:
    """Ticks at the greatest total rate of any state. At a tick, the walk hops or stays."""

    def __init__(self, network: Network) -> None:
        kinds = network.hop_kinds
        rates = exact_integers(kinds.rates, len(network.targets) + 1)
        totals, self._total_of = np.unique(
            group_sums(rates[network.kinds], network.offsets), return_inverse=True
        )
        fastest = int(totals[-1])
        self.rate = fastest * kinds.rate_unit
        # A kind of hop that is never legal may be faster than the clock.
        self._hopping = [Fraction(min(rate, fastest), fastest) for rate in kinds.rates]
        self._staying = [1 - Fraction(int(total), fastest) for total in totals]

    def hop_chances(self, number: type[np.floating[Any]]) -> Reals:
        """Return the probability of a hop of each kind, off by at most two roundings."""
        return twice_rounded(self._hopping, number)

    def stay_chances(self, number: type[np.floating[Any]]) -> Reals:
        """Return the probability of staying in each state, off by at most two roundings."""
        return twice_rounded(self._staying, number)[self._total_of]


def twice_rounded(values: Sequence[Fraction], number: type[np.floating[Any]]) -> Reals:
    """Convert to floating point, off by at most two roundings."""
    heads = np.array([float(value) for value in values], dtype=number)
    tails = [float(value - Fraction(float(value))) for value in values]
    return heads + np.array(tails, dtype=number)


def likely_ticks(mean: Fraction, tolerance: Fraction) -> range:
    """Return the counts outside which the clock leaves about `tolerance` of a mean uncertain."""
    ticks = float(mean)
    rarity = math.log(4 * (1 + ticks) / tolerance)
    spread = math.sqrt(2 * ticks * rarity)
    last = math.ceil(ticks + rarity / 3 + math.hypot(spread, rarity / 3))
    while last - 1 > ticks and (ticks == 0 or _rarity(last - 1, ticks) > rarity):
        last -= 1
    return range(max(0, math.floor(ticks - spread)), last + 1)


def _rarity(count: int, mean: float) -> float:
    return mean - count + count * (math.log(count) - math.log(mean))


def poisson_means(
    sequence: Reals, means: Sequence[Fraction], tolerance: Fraction
) -> list[tuple[Bounds, Fraction]]:
    """Average `sequence` over a Poisson index with each of the positive `means`.

    Each average takes in the `likely_ticks` or more. It comes with a bound on what the other
    indices add for a sequence that starts at 1 and grows by at most 1 a step.
    """

    @cache
    def block(first: int) -> arb_poly:
        weight, terms = 1 / arb.fac_ui(first), []
        for index, value in enumerate(sequence[first : first + _BLOCK_TICKS], first + 1):
            numerator, denominator = value.as_integer_ratio()
            terms.append(weight * numerator / denominator)
            weight /= index
        return arb_poly(terms)

    def average(mean: Fraction) -> tuple[Bounds, Fraction]:
        ticks, likely = arb(to_flint(mean)), likely_ticks(mean, tolerance)
        firsts = range(likely.start - likely.start % _BLOCK_TICKS, likely.stop, _BLOCK_TICKS)
        total = sum((block(first)(ticks) * ticks**first for first in firsts), arb(0))
        ends = [likely[-1], likely[0]] if likely[0] else [likely[-1]]
        # Chernoff's bound on the probability of a count at or beyond each end.
        rare = sum(((end - ticks).exp() * (ticks / end) ** end for end in ends), arb(0))
        return Bounds.from_ball(total * (-ticks).exp()), Bounds.from_ball((1 + ticks) * rare).upper

    with working_precision(_BITS):
        return [average(mean) for mean in means]
