"""Monte Carlo of the time until the centre is a given distance away."""

import math
from fractions import Fraction

import numpy as np

from exactspider import Progress, Spider, TooLargeError, UnsupportedError
from exactspider.model import Sites, SpanLike, spider_radius
from exactspider.support.arrays import Floats
from exactspider.support.inputs import (
    Number,
    StartOn,
    WholeNumber,
    positive_float,
    starts_on_substrates,
    whole_number,
)
from exactspider.support.progress import silent
from verify import limits
from verify.simulation.arguments import check_attempts, check_spider, estimate_walkers
from verify.simulation.starts import Start, confinement_note, uniform_starts
from verify.simulation.trail import Trail
from verify.simulation.uncertainty import Estimate
from verify.simulation.walkers import Walkers, attempt_rate, even_batches, seeded, widest_batch
from verify.values import is_uniform, read_placement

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
) -> Estimate:
    """Estimate the mean time until the centre is `radius` or more from where it began.

    Parameters
    ----------
    spider
        The spider.
    radius
        The Cartesian distance: a number, or text such as ``"sqrt(5)"``.
    start
        Leg coordinates. By default, or with "uniform", each walker draws its configuration.
    r, start_on
        Memory, as in `simulate`. With it there is no exact value.
    walkers, seed
        The number of spiders, at least 100, and the seed of their random numbers.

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
    return Estimate.mean_of(
        exit_times(spider, radius, start=start, r=r, start_on=start_on, walkers=walkers, seed=seed)
    )


def exit_times(
    spider: Spider,
    radius: SpanLike,
    *,
    start: Sites | None = None,
    r: Number = 1,
    start_on: StartOn = "substrates",
    walkers: WholeNumber,
    seed: WholeNumber,
    progress: Progress = silent,
) -> Floats:
    """Draw the exit times of independent spiders."""
    check_spider(spider)
    squared, count, memory = (
        spider_radius(radius, spider),
        estimate_walkers(walkers),
        positive_float(r, "r"),
    )
    on_substrates = starts_on_substrates(start_on)
    seed = whole_number(seed, "seed", 0, limits.MAX_COUNT)
    legs: Start = "uniform" if start is None or is_uniform(start) else read_placement(spider, start)
    if note := confinement_note(spider, legs):
        raise UnsupportedError(f"exit times need walkers that can travel. {note}")
    if squared * spider.legs**2 > _FARTHEST**2:
        raise TooLargeError(f"the simulator takes a radius of up to {_FARTHEST:,} over the legs")
    attempts = attempt_rate(spider, memory) * _free_time(spider, squared) / min(memory, 1) + 1
    check_attempts(_LAST_OVER_MEAN * attempts * max(count, widest_batch(spider)))
    sizes, times = even_batches(count, widest_batch(spider)), []
    for index, size in enumerate(sizes):
        generator = seeded(seed, index)
        firsts = uniform_starts(spider, size, generator) if legs == "uniform" else legs
        trail = (
            Trail(spider.dimension, size, limits.DEFAULT_MEMORY_GB * 1e9) if memory != 1 else None
        )
        batch = Walkers(
            spider, firsts, size, generator, trail=trail, r=memory, on_substrates=on_substrates
        )
        made = _attempts_until_out(batch, squared, _PATIENCE * attempts)
        # Attempts come at a constant rate, so the time of the n-th has a gamma law.
        times.append(generator.standard_gamma(made) / batch.rate)
        progress("Simulating", index + 1, len(sizes))
    return np.concatenate(times)


def _free_time(spider: Spider, squared: Fraction) -> float:
    """Estimate the mean exit time of legs that never block each other."""
    hops, rates = (np.array(column, dtype=float) for column in zip(*spider.gait, strict=True))
    spreading = float(rates @ np.square(hops).sum(axis=1)) / spider.legs
    speed = float(np.linalg.norm(rates @ hops))
    return float(squared) / (spreading + speed * math.sqrt(squared))


def _attempts_until_out(batch: Walkers, squared: Fraction, patience: float) -> Floats:
    # The sum of the legs moves by whole steps, so the comparison with the radius is exact.
    legs, gram = batch.spider.legs, np.array(batch.spider.geometry.gram, dtype=float)
    threshold = math.ceil(squared * legs**2)
    made, inside = np.zeros(batch.count), np.full(batch.count, threshold > 0)
    step = 0
    while inside.any():
        if (step := step + 1) > patience:
            raise TooLargeError(
                f"{inside.sum():,} walkers are still within the radius at time "
                f"{step / batch.rate:.3g}, and may never leave"
            )
        made += inside
        batch.attempt(inside)
        sums = np.rint(batch.displacements().T * legs)
        inside = (gram @ sums * sums).sum(axis=0) < threshold
    return made
