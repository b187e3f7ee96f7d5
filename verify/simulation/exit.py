"""Monte Carlo of the time until the centre is a given distance away."""

import math
from concurrent.futures import Executor
from fractions import Fraction
from functools import partial

import numpy as np

from exactspider import Progress, Spider, TooLargeError, UnsupportedError
from exactspider.model import Sites, SpanLike, spider_radius
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import (
    Number,
    StartOn,
    WholeNumber,
    positive_float,
    starts_on_substrates,
)
from verify.simulation.arguments import check_attempts, check_spider, estimate_plan
from verify.simulation.batches import Batch, Plan
from verify.simulation.starts import confinement_note
from verify.simulation.uncertainty import Estimate
from verify.simulation.walkers import Ensemble, Walkers, attempt_rate, widest_batch
from verify.values import read_start

# A batch runs until its last walker is out, which takes several times the mean.
_LAST_OVER_MEAN = 10
# Walkers that take this many times as long as free legs would are taken to be stuck.
_PATIENCE = 10_000
_FARTHEST = 10**7


def estimate_exit_time(
    spider: Spider,
    radius: SpanLike,
    *,
    start: Sites | None = None,
    r: Number = 1,
    start_on: StartOn = "substrates",
    walkers: WholeNumber = 100_000,
    seed: WholeNumber = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Estimate the mean time until the centre is `radius` or more from where it began.

    Parameters
    ----------
    spider
        The spider.
    radius
        The Cartesian distance: a number, or text such as ``"sqrt(5)"``.
    start
        As in `simulate`, but the default is ``"uniform"``.
    r, start_on
        Memory, as in `simulate`. With it there is no exact value.
    walkers, seed
        The number of spiders, at least 100, and the seed of their random numbers.
    executor, progress
        As in `simulate`.

    Returns
    -------
    Estimate
        The mean time with its standard error.

    Raises
    ------
    UnsupportedError
        If a start is frozen or caged.
    TooLargeError
        If the run would take days, or some walkers seem never to leave.

    Examples
    --------
    >>> estimate = estimate_exit_time(Spider(legs=2, span=1), 2, start="0,0 1,0", walkers=10_000)
    >>> abs(estimate.deviation(281 / 64)) < 4
    True
    """
    plan = estimate_plan(walkers, seed, executor, progress)
    return Estimate.mean_of(exit_times(spider, radius, start, r, start_on, plan))


def exit_times(
    spider: Spider, radius: SpanLike, start: Sites | None, r: Number, start_on: StartOn, plan: Plan
) -> Floats:
    """Draw the exit times of independent spiders."""
    check_spider(spider)
    squared, memory = spider_radius(radius, spider), positive_float(r, "r")
    on_substrates = starts_on_substrates(start_on)
    legs = read_start(spider, start) or "uniform"
    if note := confinement_note(spider, legs):
        raise UnsupportedError(f"exit times need walkers that can travel. {note}")
    if squared * spider.legs**2 > _FARTHEST**2:
        raise TooLargeError(f"the simulator takes a radius of up to {_FARTHEST:,} over the legs")
    attempts = attempt_rate(spider, memory) * _free_time(spider, squared) / min(memory, 1) + 1
    check_attempts(_LAST_OVER_MEAN * attempts * max(plan.walkers, widest_batch(spider)))
    ensemble = Ensemble(spider, legs, memory, on_substrates)
    until_out = partial(_until_out, ensemble, squared, _PATIENCE * attempts)
    return np.concatenate([*plan.run(until_out, widest_batch(spider))])


def _free_time(spider: Spider, squared: Fraction) -> float:
    """Estimate the mean exit time of legs that never block each other."""
    hops, rates = (np.array(column, dtype=float) for column in zip(*spider.gait, strict=True))
    spreading = float(rates @ np.square(hops).sum(axis=1)) / spider.legs
    speed = float(np.linalg.norm(rates @ hops))
    return float(squared) / (spreading + speed * math.sqrt(squared))


def _until_out(ensemble: Ensemble, squared: Fraction, patience: float, batch: Batch) -> Floats:
    walkers, spider = Walkers(ensemble, batch), ensemble.spider
    # The sum of the legs moves by whole steps, so the comparison with the radius is exact.
    threshold, gram = math.ceil(squared * spider.legs**2), np.array(spider.geometry.gram, float)
    made, inside = np.zeros(batch.size), np.full(batch.size, threshold > 0)
    step = 0
    while left := int(np.count_nonzero(inside)):
        if (step := step + 1) > patience:
            raise TooLargeError(
                f"{left:,} walkers are still within the radius at time "
                f"{step / walkers.rate:.3g}, and may never leave"
            )
        # A step costs the same however few are left, and their number falls exponentially.
        batch.tell_done(1 - math.log1p(left) / math.log1p(batch.size))
        made += inside
        walkers.attempt(inside)
        sums = np.rint(walkers.displacements().T * spider.legs)
        inside = (gram @ sums * sums).sum(axis=0) < threshold
    # Attempts come at a constant rate, so the time of the n-th has a gamma law.
    return walkers.generator.standard_gamma(made) / walkers.rate
