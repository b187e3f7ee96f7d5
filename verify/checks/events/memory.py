"""Testing a log with memory against the exact means after a number of hops."""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from exactspider import Spider, after_hops
from exactspider.support.numbers.inputs import StartOn
from verify.checks.statistics.comparisons import Comparison, SkewedMean, compare_bounded_mean
from verify.options import Setup
from verify.predictions.expectations import as_sites
from verify.predictions.rules import Rules, standard_form
from verify.reading.layouts.event_log import EventLog
from verify.values import Placement, basis

# The number of paths that `after_hops` may have to follow.
_MOST_PATHS = 300_000


@lru_cache(maxsize=32)
def _means(
    spider: Spider, start: Placement, hops: int, r: Fraction, start_on: StartOn
) -> list[float]:
    exact = after_hops(spider, start=start, hops=hops, r=r, start_on=start_on)
    return [float(mean) for mean in (exact.time, exact.visited, exact.msd)]


def compare_hop_means(log: EventLog, setup: Setup, rules: Rules) -> list[Comparison]:
    """Compare the walkers of the commonest start with `after_hops`, at a hop that all reach.

    That hop must not be set by the slowest walker of a run that ends at a fixed time.
    """
    spider, made = setup.spider, log.lasts - log.firsts + 1 - log.leg_count
    affordable = int(np.log(_MOST_PATHS) / np.log(max(2, spider.legs * len(rules.hops))))
    hops = min(int(made.min()), affordable)
    if hops < 1 or (hops < affordable and np.ptp(made) > 0):
        return []
    shapes, kinds = np.unique(standard_form(log.starts), axis=0, return_inverse=True)
    commonest = np.bincount(kinds.ravel()).argmax()
    firsts = log.firsts[kinds.ravel() == commonest]
    time, visited, msd = _means(spider, as_sites(shapes[commonest]), hops, setup.r, setup.start_on)
    ends, when = firsts + spider.legs - 1 + hops, f"at hop {hops}"
    fresh = np.cumsum(log.is_fresh)
    moves = (log.placements(ends) - log.placements(ends - hops)).mean(axis=0).T @ basis(spider)
    grain = rules.longest_squared_step * setup.spacing**2
    squares = SkewedMean.of((moves**2).sum(axis=1) * setup.spacing**2, grain, 2 / spider.dimension)
    longest_wait = 1 / (min(rules.r, 1) * rules.hop_rates.min() * setup.hop_rate)
    times = SkewedMean.of(log.times[ends] / setup.hop_rate, longest_wait, 1 / hops)
    counts, limits = fresh[ends] - fresh[firsts] + 1.0, (spider.legs, spider.legs + hops)
    return [
        times.compare(f"time {when}", (time / setup.hop_rate,) * 2, decisive=False),
        compare_bounded_mean(f"sites visited {when}", counts, visited, limits),
        squares.compare(f"<R^2> {when}", (msd * setup.spacing**2,) * 2, decisive=False),
    ]
