"""Holding a mean against its exact value, where only the spread about it has to be simulated."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from exactspider import Bounds, SolverStalledError, TooLargeError, msd_curve, visited_curve
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.checks.statistics.comparisons import Comparison, SkewedMean, distance
from verify.options import Setup
from verify.values import Range

_DIGITS = 6
_LEAST_DISPERSION = 0.01
_AGREEMENT = 4


def _curve(setup: Setup, quantity: str, times: list[str]) -> tuple[Bounds, ...]:
    options: dict[str, Any] = {"digits": _DIGITS, "max_configurations": limits.PREDICTED_STATES}
    if setup.network is not None:
        return msd_curve(setup.network, times, start=setup.state, **options)
    options |= {"start": setup.start, "r": setup.r, "start_on": setup.start_on}
    if quantity == "msd":
        return msd_curve(setup.spider, times, **options)
    return visited_curve(setup.spider, times, max_work=limits.VISITED_WORK, **options)


@lru_cache(maxsize=16)
def exact_means(setup: Setup, quantity: str, times: tuple[float, ...]) -> dict[float, Range]:
    """Return the mean of "msd" or "visited" from a known start, where it can be afforded."""
    if not setup.has_start or (setup.r != 1 and setup.spider.lattice != "chain"):
        return {}
    texts = [f"{time * setup.hop_rate:.12g}" for time in times]
    for count in range(len(times), 0, -1):
        with suppress(TooLargeError, SolverStalledError):
            curve = zip(times, _curve(setup, quantity, texts[:count]), strict=False)
            return {time: (float(mean.lower), float(mean.upper)) for time, mean in curve}
    return {}


def sharpened(
    test: Comparison, values: Floats, ours: Floats, exact: Range, grain: float, least: float = 0
) -> Comparison:
    """Repeat a `test` of `values`, which are at least `least`, against the exact mean.

    Our walkers give the dispersion. If they miss the exact mean themselves, rare walkers carry it,
    and only the test against the simulation keeps its false-alarm rate.
    """
    own = SkewedMean.of(ours.ravel() - least, grain, 0)
    if own.mean <= 0 or distance(own.mean + least, exact) > _AGREEMENT * own.error:
        return test
    floor = max((own.variance / own.mean - grain) / own.mean, _LEAST_DISPERSION)
    gains = (max(exact[0] - least, 0), exact[1] - least)
    result = SkewedMean.of(np.maximum(values - least, 0), grain, floor).compare("", gains)
    if result.sensitivity is None or test.sensitivity is None:
        return test
    return replace(
        test,
        estimate=float(values.mean()),
        error=result.error,
        exact=exact,
        p_value=result.p_value,
        sensitivity=replace(result.sensitivity, aspect=test.sensitivity.aspect),
        reference_error=None,
    )
