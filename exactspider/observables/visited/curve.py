"""Proven bounds on the mean number of visited sites at finite times."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.errors import InvalidValueError, TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.model.curve import Curve
from exactspider.model.spider import Sites, Spider, chosen_start, require_spider
from exactspider.network.graph import Network
from exactspider.observables.memory.states import ChainMemory
from exactspider.observables.msd.with_memory import enclose_with_memory
from exactspider.observables.starts import start_weights
from exactspider.observables.visited.cages import sites_in_the_end
from exactspider.observables.visited.clock import Clock, likely_ticks, poisson_means
from exactspider.observables.visited.cost import TICK_OVERHEAD, forecast
from exactspider.observables.visited.hitting import HittingWalk, rounding_share, roundings_of
from exactspider.observables.visited.placements import Placements
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    chosen_limit,
    limit_or,
    quoted,
    read_times,
    significant_digits,
)
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress, silent
from exactspider.support.runtime.blas import one_blas_thread

# How the width that is allowed is shared out. Rounding counts at both ends.
_LEAK_SHARE, _ROUNDING_SHARE, _CLOCK_SHARE = Fraction(1, 4), Fraction(1, 3), Fraction(1, 100)
# How much longer a hop takes in extended precision.
_EXTENDED_COST = 4
_SETTLING_TICKS = (2**8, 2**11, 2**14, 2**17)
_NAME = "mean number of visited sites"


def visited_sites(
    spider: Spider,
    time: Number,
    *,
    start: Sites | None = None,
    r: Number = 1,
    start_on: str = "substrates",
    digits: WholeNumber = 10,
    max_configurations: WholeNumber | None = None,
    max_work: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """Enclose the mean number <N> of sites that the legs have stood on up to a given time.

    The starting sites count as visited. On the plane, or with memory, the cost grows as the square
    of the time. For many times, `visited_curve` shares the work.

    Parameters
    ----------
    spider
        The spider, on any lattice and with any gait.
    time
        The time, in the unit that the rates are in.
    start
        Leg coordinates. By default, or with "uniform", the first configuration is drawn uniformly,
        and with "equilibrium" from the stationary law.
    r, start_on
        Memory, for a spider on the chain, as in `after_hops`.
    digits
        The bounds are at most 10^-`digits` of the value apart.
    max_configurations
        Replaces the default limit on the number of configurations, or with memory of states.
    max_work
        Replaces the default limit on the work without memory, of which about 10^9 take a second.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    Bounds
        An interval that contains <N>.

    Raises
    ------
    InvalidStartError
        If `start` is not a legal placement of the legs, or there is no single equilibrium.
    UnsupportedError
        With memory off the chain.
    TooLargeError
        Past the limit on configurations, work, memory or digits.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, simulate this
    quantity. docs/visited.md has the proof.

    Examples
    --------
    >>> f"{visited_sites(Spider(legs=3, span=2), 1):.8f}"
    '7.44661540'
    """
    if isinstance(time, Iterable) and not isinstance(time, str):
        raise InvalidValueError(f"time must be one number; visited_curve takes {quoted(time)}")
    return visited_curve(
        spider,
        [time],
        start=start,
        r=r,
        start_on=start_on,
        digits=digits,
        max_configurations=max_configurations,
        max_work=max_work,
        progress=progress,
    )[0]


def visited_curve(
    spider: Spider,
    times: Iterable[Number],
    *,
    start: Sites | None = None,
    r: Number = 1,
    start_on: str = "substrates",
    digits: WholeNumber = 10,
    max_configurations: WholeNumber | None = None,
    max_work: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Curve[Bounds]:
    """Enclose <N> at many times, for little more than `visited_sites` costs at the latest.

    Parameters
    ----------
    spider, start, r, start_on, digits, max_configurations, max_work, progress
        As in `visited_sites`.
    times
        The times, in any order.

    Returns
    -------
    Curve of Bounds
        One interval for each time.

    Raises
    ------
    InvalidStartError
        If `start` is not a legal placement of the legs, or there is no single equilibrium.
    TooLargeError
        Past the limit on configurations, work, memory or digits.

    References
    ----------
    docs/visited.md has the proof.

    Examples
    --------
    >>> [f"{bounds:.4f}" for bounds in visited_curve(Spider(legs=2, span=1), [0, 1, 10])]
    ['2.0000', '4.4813', '14.6890']
    """
    spider, digits = require_spider(spider), significant_digits(digits)
    durations, progress = read_times(times), progress or silent
    most_work = limit_or(limits.VISITED_WORK, max_work, "max_work")
    if memory := ChainMemory.read(
        spider, r, start_on, start, "--times", ",".join(map(str, durations))
    ):
        found = enclose_with_memory(
            memory, start, durations, digits, max_configurations, progress, of_visited=True
        )
        return Curve((found[t].rounded(digits) for t in durations), durations, str(memory), _NAME)
    network = network_of(
        spider, chosen_limit(max_configurations, limits.VISITED_CONFIGURATIONS), progress
    )
    weights = start_weights(network, chosen_start(spider, start), progress)
    # Unless all states are starts, any one of them leads to the same states as the rest.
    first = None if weights.all() else int(weights.argmax())
    results = dict.fromkeys(durations, Bounds.exactly(spider.legs))
    later = sorted(set(durations) - {0})
    can_hop = len(network.targets) if first is None else np.diff(network.offsets)[first]
    enclose = partial(_enclose, spider, network, weights, first, digits, most_work, progress)
    if later and can_hop and (sites := sites_in_the_end(spider, network, first)) is not None:
        results |= (settled := _settled(enclose, Clock(network), sites, later, digits))
        later = [time for time in later if time not in settled]
    if later and can_hop:
        results.update(zip(later, enclose(later), strict=True))
    points = (results[time] for time in durations)
    return Curve(points, durations, str(spider), _NAME)


def _settled(
    enclose: Callable[[list[Rational]], list[Bounds]],
    clock: Clock,
    sites: Fraction,
    times: list[Rational],
    digits: int,
) -> dict[Rational, Bounds]:
    """Return bounds at the times by which a caged spider has all but surely seen its `sites`."""
    with suppress(TooLargeError):
        for early in (Rational(ticks / clock.rate) for ticks in _SETTLING_TICKS):
            if 2 * early > times[-1]:
                break
            # <N> never falls.
            bounds = Bounds(enclose([early])[0].lower, Rational(sites))
            if bounds.width * 10**digits <= bounds.lower:
                return {time: bounds for time in times if time >= early}
    return {}


def _enclose(
    spider: Spider,
    network: Network,
    weights: ExactIntegers,
    first: int | None,
    digits: int,
    most_work: int,
    progress: Progress,
    times: list[Rational],
) -> list[Bounds]:
    clock, width = Clock(network), Fraction(1, 10**digits)
    means = [clock.rate * time for time in times]
    if digits > limits.VISITED_DIGITS:
        raise TooLargeError(f"visited sites have at most {limits.VISITED_DIGITS} digits")
    if means[-1] > min(limits.VISITED_TICKS, most_work // TICK_OVERHEAD):
        raise _too_late(times[-1], digits, most_work, can_raise=means[-1] <= limits.VISITED_TICKS)
    ticks = max(likely_ticks(mean, width * _CLOCK_SHARE)[-1] for mean in means)
    cost = forecast(spider, network, first, clock, ticks, digits)
    if cost.hops > limits.VISITED_HOPS:
        raise _too_late(times[-1], digits, most_work, can_raise=False)
    terms = min(limits.VISITED_HOPS, 4 * int(cost.hops) + 10**5)
    number = _number_type(roundings_of(int(np.diff(network.offsets).max()), ticks, terms), digits)
    if cost.work * (1 if number is np.float64 else _EXTENDED_COST) > most_work:
        raise _too_late(times[-1], digits, most_work, can_raise=True)

    with one_blas_thread():
        walk = HittingWalk(Placements(spider, network), clock, weights, number, cost.growth)
        counts = walk.counts(ticks, width * _LEAK_SHARE, progress)
    if counts.rounding > width * _ROUNDING_SHARE:
        raise TooLargeError(
            f"rounding leaves fewer than {digits} digits", advice="ask for one fewer"
        )
    kept, leaked = (poisson_means(sequence, means, width * _CLOCK_SHARE) for sequence in counts[:2])
    results = []
    for (least, rare), (leak, _) in zip(kept, leaked, strict=True):
        lower = max(least.lower * (1 - counts.rounding) - counts.underflow, Fraction(spider.legs))
        upper = (least + leak).upper * (1 + counts.rounding) + counts.underflow + spider.legs * rare
        results.append(Bounds(Rational(lower), Rational(upper)).rounded(digits))
    return results


def _number_type(roundings: int, digits: int) -> type[np.floating[Any]]:
    """Choose the fastest floating-point type whose rounding leaves the digits."""
    for number in (np.float64, np.longdouble):
        if rounding_share(number, roundings) * 10**digits <= _ROUNDING_SHARE:
            return number
    most = len(str(int(_ROUNDING_SHARE / rounding_share(np.longdouble, roundings)))) - 1
    raise TooLargeError(f"at this time, rounding leaves at most {most} digits, not {digits}")


def _too_late(time: Rational, digits: int, most_work: int, *, can_raise: bool) -> TooLargeError:
    limit = f"the limit of {most_work:.3g} on the work" if can_raise else "the limit on memory"
    remedy = ", or raise the limit with --max-work (max_work= in Python)" if can_raise else ""
    return TooLargeError(
        f"this spider's visited sites at time {time:.6g}, to {digits} digits, are past {limit}",
        advice=f"ask for an earlier time or fewer digits{remedy}",
    )
