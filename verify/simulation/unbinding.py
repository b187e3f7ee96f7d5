"""Monte Carlo of legs that attach and detach."""

import math

import numpy as np

from exactspider import InvalidValueError, TooLargeError
from exactspider.support.arrays import Floats
from exactspider.support.inputs import Number, WholeNumber, positive_float, whole_number
from verify import limits
from verify.simulation.arguments import estimate_walkers
from verify.simulation.uncertainty import Estimate
from verify.simulation.walkers import seeded


def estimate_unbinding_time(
    legs: WholeNumber,
    rate: Number,
    *,
    attached: WholeNumber | None = None,
    walkers: WholeNumber = 100_000,
    seed: WholeNumber = 0,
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
    return Estimate.mean_of(
        unbinding_times(legs, rate, attached=attached, walkers=walkers, seed=seed)
    )


def unbinding_times(
    legs: WholeNumber,
    rate: Number,
    *,
    attached: WholeNumber | None,
    walkers: WholeNumber,
    seed: WholeNumber,
) -> Floats:
    """Draw the unbinding times of independent spiders."""
    legs, walkers = whole_number(legs, "legs", 1, limits.MAX_COUNT), estimate_walkers(walkers)
    attaching = positive_float(rate, "rate", or_zero=True)
    attached = legs if attached is None else whole_number(attached, "attached", 0, limits.MAX_COUNT)
    if attached > legs:
        raise InvalidValueError(f"attached must be at most the {legs} legs, not {attached}")
    events = legs + 2 * math.exp(min(100, (legs - 1) * math.log1p(attaching)))
    # The last few walkers take as long per event as ten thousand do.
    if events * max(walkers, 10**4) > limits.UNBINDING_EVENTS:
        raise TooLargeError(
            f"unbinding takes {events:.0e} events a walker or more, too many to simulate; use "
            "fewer legs or walkers, a lower rate, or the exact unbinding_time"
        )
    generator = seeded(whole_number(seed, "seed", 0, limits.MAX_COUNT))
    times = np.zeros(walkers)
    bound = np.arange(walkers if attached else 0)
    holding, clocks = np.full(len(bound), float(attached)), np.zeros(len(bound))
    while len(bound):
        total = holding + attaching * (legs - holding)
        clocks += generator.standard_exponential(len(bound)) / total
        holding += np.where(generator.random(len(bound)) * total < holding, -1.0, 1.0)
        lost = holding == 0
        if lost.any():
            times[bound[lost]] = clocks[lost]
            bound, holding, clocks = bound[~lost], holding[~lost], clocks[~lost]
    return times
