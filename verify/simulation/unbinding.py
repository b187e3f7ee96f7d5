"""Monte Carlo of legs that attach and detach."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np

from exactspider import Progress
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import Number, WholeNumber, positive_float, whole_number
from verify import limits
from verify.simulation.arguments import check_events, estimate_plan
from verify.simulation.batches import Batch, Plan, seeded
from verify.simulation.uncertainty import Estimate


def estimate_unbinding_time(
    legs: WholeNumber,
    rate: Number,
    *,
    attached: WholeNumber | None = None,
    walkers: WholeNumber = 100_000,
    seed: WholeNumber = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """Estimate the mean time until no leg is attached.

    Parameters
    ----------
    legs
        The number of legs.
    rate
        The rate at which a detached leg attaches. An attached one detaches at rate 1.
    attached
        The number of legs attached at first; all, by default.
    walkers, seed
        The number of spiders, at least 100, and the seed of their random numbers.
    executor, progress
        As in `simulate`. The walkers are one batch, so they keep only one worker busy.

    Returns
    -------
    Estimate
        The mean time with its standard error.

    Raises
    ------
    TooLargeError
        If the run needs more than 10^11 events; a walker makes about 2·(1 + rate)^(legs − 1).

    Examples
    --------
    >>> abs(estimate_unbinding_time(2, 10).deviation(13 / 2)) < 4
    True
    """
    plan = estimate_plan(walkers, seed, executor, progress)
    return Estimate.mean_of(unbinding_times(legs, rate, attached, plan))


def unbinding_times(
    legs: WholeNumber, rate: Number, attached: WholeNumber | None, plan: Plan
) -> Floats:
    """Draw the unbinding times of independent spiders."""
    legs = whole_number(legs, "legs", 1, limits.MAX_COUNT)
    attaching = positive_float(rate, "rate", or_zero=True)
    attached = legs if attached is None else whole_number(attached, "attached", 0, legs)
    events = legs + 2 * math.exp(min(100, (legs - 1) * math.log1p(attaching)))
    check_events(events, plan.walkers, "unbinding_time")
    # All walkers draw on the seed's own stream, so splitting them would change what it gives.
    (times,) = plan.run(partial(_until_lost, legs, attaching, attached, plan.seed), plan.walkers)
    return times


def _until_lost(legs: int, rate: float, attached: int, seed: int, batch: Batch) -> Floats:
    generator, times = seeded(seed), np.zeros(batch.size)
    bound = np.arange(batch.size if attached else 0)
    holding, clocks = np.full(len(bound), float(attached)), np.zeros(len(bound))
    while len(bound):
        total = holding + rate * (legs - holding)
        clocks += generator.standard_exponential(len(bound)) / total
        holding += np.where(generator.random(len(bound)) * total < holding, -1.0, 1.0)
        if (lost := holding == 0).any():
            batch.tell_done(1 - len(bound) / batch.size)
            times[bound[lost]] = clocks[lost]
            bound, holding, clocks = bound[~lost], holding[~lost], clocks[~lost]
    return times
