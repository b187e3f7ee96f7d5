"""The Monte Carlo estimate of the long-time law of a spider with memory."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from exactspider import InvalidValueError, Progress, Spider, TooLargeError, UnsupportedError
from exactspider.model import Sites
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import Number, WholeNumber, positive_float, whole_number
from verify import limits
from verify.simulation.arguments import check_attempts, check_spider, estimate_plan
from verify.simulation.batches import Batch
from verify.simulation.budget import bytes_per_trail
from verify.simulation.clocks import MemoryLawEstimate
from verify.simulation.confinement import MEANINGS, confinement
from verify.simulation.curves import GROUPS
from verify.simulation.diffusion import crossing_time, start_in_class
from verify.simulation.hop_table import list_moves, tabulate
from verify.simulation.hoppers import Hoppers
from verify.simulation.walkers import coordinate_type
from verify.values import Integers, Placement

_WALKERS, _HOPS = 4096, 10**6
_WIDEST_BATCH = 1024
_FEWEST_DOUBLINGS = 6
_SETTLING_CROSSINGS = 2


def estimate_memory_law(
    spider: Spider,
    r: Number,
    *,
    hops: WholeNumber = _HOPS,
    walkers: WholeNumber = _WALKERS,
    start: Sites | None = None,
    seed: WholeNumber = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> MemoryLawEstimate:
    """Estimate D and A at infinite time for an unbiased spider with memory, on the plane or chain.

    Both are measured against two clocks that leave out the time lost on substrates, and are
    extrapolated in the rate of finding new sites. That the clocks have the limit of time itself
    is an argument. The values are estimates, and their ranges are allowances, not bounds.

    Parameters
    ----------
    spider, r
        The spider, and the factor on a leg's rates while it stands on a substrate.
    hops
        The length of each walker's run. More hops narrow the ranges, slowly.
    walkers, seed
        The number of spiders, at least 100, and the seed. More walkers shrink the errors.
    start, executor, progress
        As in `estimate_diffusion`.

    Returns
    -------
    MemoryLawEstimate
        `D` and `A`, each with a standard `error` and a `range`, unless `clocks_apart`.

    Raises
    ------
    UnsupportedError
        If the spider is biased, frozen, caged, kept to a line of the plane, unable to turn round,
        or on the cubic lattice.
    InvalidValueError
        If the run is too short for the spider to forget its start.
    TooLargeError
        If the table of hops or the run is past a limit.

    Examples
    --------
    >>> law = estimate_memory_law(Spider(legs=2, span=1), "1/2", hops=4096, walkers=500)
    >>> law.clocks_apart, 0.3 < float(law.D) < 0.45
    (False, True)
    """
    check_spider(spider)
    factor, length = positive_float(r, "r"), whole_number(hops, "hops", 1, limits.MAX_COUNT)
    plan = estimate_plan(walkers, seed, executor, progress)
    if not 1 / limits.TABLED_R <= factor <= limits.TABLED_R:
        raise TooLargeError(
            f"this estimate takes r from {1 / limits.TABLED_R:g} to {limits.TABLED_R:g}",
            advice="simulate --fit takes any",
        )
    if length > limits.WALKER_HOPS:
        raise TooLargeError(f"a walker makes at most {limits.WALKER_HOPS:,} hops")
    check_attempts(plan.walkers * length)
    sites = _covered_start(spider, start)
    moves = list_moves(spider, sites)
    # Without memory all configurations of the class are equally likely.
    hop_rate = float(moves.rates.sum(axis=1).mean())
    marks = _marks(length, _SETTLING_CROSSINGS * crossing_time(spider) * hop_rate)
    # Memory can make a spider spread faster than the forecast allows, so half is kept spare.
    trail_bytes = 2 * bytes_per_trail(spider, sites, length / hop_rate, min(factor, 1))
    if trail_bytes > plan.budget:
        raise TooLargeError(
            "one walker would spread too far to store its sites", advice="ask for fewer hops"
        )
    hoppers = partial(Hoppers, spider, moves.legs[0], tabulate(spider, moves, factor), plan.budget)
    widest = min(_WIDEST_BATCH, int(plan.budget / trail_bytes))
    groups = min(GROUPS, plan.walkers)
    sums = np.zeros((groups, 4, len(marks)))
    for batch_sums in plan.run(partial(_record, hoppers, marks, plan.walkers, groups), widest):
        sums += batch_sums
    sizes = np.bincount(np.arange(plan.walkers) % groups)
    return MemoryLawEstimate(spider, factor, marks, marks / hop_rate, sizes, sums)


def _covered_start(spider: Spider, start: Sites | None) -> Placement:
    """Read `start`, and refuse a spider for which the two clocks mean nothing."""
    if spider.dimension == 3:
        raise UnsupportedError(
            "on the cubic lattice a spider keeps finding new sites, so nothing needs extrapolating",
            advice="read D from <R²> at a late time of simulate",
        )
    if not spider.has_symmetric_gait:
        raise UnsupportedError(
            "the long-time law with memory needs each hop to be as fast as its reverse",
            advice="follow a biased spider with simulate",
        )
    # This refuses hops and spans at which the rules would overflow.
    coordinate_type(spider)
    sites = start_in_class(spider, start)
    if kind := confinement(spider, sites):
        raise UnsupportedError(
            f"this start is {kind}: {MEANINGS[kind]}, so D = 0 at any r",
            advice="follow it with simulate",
        )
    return sites


def _marks(hops: int, settling: float) -> Integers:
    """Halve `hops` again and again, down to its square root or to the hops of `settling`."""
    fewest = max(2**_FEWEST_DOUBLINGS, math.ceil(settling)) << _FEWEST_DOUBLINGS
    if hops < fewest:
        raise InvalidValueError(f"this spider needs at least {fewest:,} hops to show its law")
    doublings = min(round(math.log2(hops) / 2), math.floor(math.log2(hops / settling)))
    return hops >> np.arange(doublings, -1, -1)


def _record(
    hoppers: Callable[[Batch], Hoppers], marks: Integers, walkers: int, groups: int, batch: Batch
) -> Floats:
    """Return the batch's totals by group, quantity and mark. Walkers join the groups in turn."""
    running, sums = hoppers(batch), np.zeros((groups, 4, len(marks)))
    group, done, last = (batch.first + np.arange(batch.size)) % groups, 0, int(marks[-1])
    for column, mark in enumerate(marks.tolist()):
        for made in running.hopping(mark - done, whole_run=walkers * last):
            batch.tell_done((done + made) / last)
        np.add.at(sums[:, :, column], group, running.totals().T)
        done = mark
    return sums
