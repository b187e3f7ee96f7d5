"""Proven bounds on the mean squared displacement at finite times."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.errors import TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.model.curve import Curve
from exactspider.model.spider import EQUILIBRIUM, Spider, Start, chosen_start, title_of
from exactspider.network.classes import only_class, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.observables.memory.states import ChainMemory
from exactspider.observables.msd import starts
from exactspider.observables.msd.methods import enclose
from exactspider.observables.msd.with_memory import enclose_with_memory
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    chosen_limit,
    read_times,
    significant_digits,
)
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress, silent


def msd(
    spider: Spider | Network,
    time: Number,
    *,
    start: Start | None = None,
    r: Number = 1,
    start_on: str = "substrates",
    digits: WholeNumber = 15,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """Enclose the mean squared displacement <R²> of the centre at a given time.

    R is Cartesian, and the rates and shifts may be any numbers. The cost grows only as the
    logarithm of large times. For many times, `msd_curve` shares the work.

    Parameters
    ----------
    spider
        A `Spider`, or the `Network` of any other walker.
    time
        The time, in the unit that the rates are in.
    start
        Leg coordinates, or a network's state. By default, or with "uniform", the first state is
        drawn uniformly, and with "equilibrium" from the stationary law. The default of
        `verify.simulate` is another: it stands the legs in a row.
    r, start_on
        Memory, for a spider on the chain, as in `after_hops`. The cost then grows as about the
        square of the time.
    digits
        The bounds are at most 10^-`digits` of the value apart.
    max_configurations
        Replaces the default limit on the number of configurations, or with memory of states.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    Bounds
        An interval that contains <R²>.

    Raises
    ------
    InvalidStartError
        If `start` is not a legal placement of the legs, or a state of the network, or if
        there is no single equilibrium.
    UnsupportedError
        With memory off the chain.
    TooLargeError
        Past the limit on configurations, or if no method reaches a time within its limit.

    References
    ----------
    docs/method.md has the proof.

    Examples
    --------
    >>> f"{msd(Spider(legs=3, span=2), 1):.12f}"
    '0.765464974068'
    """
    return msd_curve(
        spider,
        [time],
        start=start,
        r=r,
        start_on=start_on,
        digits=digits,
        max_configurations=max_configurations,
        progress=progress,
    )[0]


def msd_curve(
    spider: Spider | Network,
    times: Iterable[Number],
    *,
    start: Start | None = None,
    r: Number = 1,
    start_on: str = "substrates",
    digits: WholeNumber = 15,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Curve[Bounds]:
    """Enclose <R²> at many times, for little more than the cost of one `msd`.

    Parameters
    ----------
    spider, start, r, start_on, digits, max_configurations, progress
        As in `msd`.
    times
        The times, in any order.

    Returns
    -------
    Curve of Bounds
        One interval for each time.

    Raises
    ------
    InvalidStartError
        If `start` is not a legal placement of the legs, or a state of the network, or if
        there is no single equilibrium.
    TooLargeError
        Past the limit on configurations, or if no method reaches a time within its limit.

    Examples
    --------
    >>> [f"{bounds:.4f}" for bounds in msd_curve(Spider(legs=3, span=2), [1, 10])]
    ['0.7655', '7.4974']
    """
    durations, wanted, memory = _read(spider, times, digits, r, start_on, start)
    progress, start = progress or silent, chosen_start(spider, start)
    if memory:
        found = enclose_with_memory(memory, start, durations, wanted, max_configurations, progress)
    else:
        network = _network(spider, max_configurations, progress)
        found = _enclose(network, start, durations, wanted, progress)
    return _curve(spider, memory, found, durations, wanted)


def _enclose(
    network: Network, start: Start | None, times: list[Rational], digits: int, progress: Progress
) -> dict[Fraction, Bounds]:
    if start is EQUILIBRIUM:
        return _in_equilibrium(restrict(network, only_class(network)), times, digits, progress)
    if start is None:
        return enclose(network, starts.uniform(len(network)), times, digits, progress)
    state = network.states.locate(start)
    reached = reachable_from(network, state)
    draw = starts.certain(len(reached), int(reached.searchsorted(state)))
    return enclose(restrict(network, reached), draw, times, digits, progress)


def _in_equilibrium(
    closed: Network, times: list[Rational], digits: int, progress: Progress
) -> dict[Fraction, Bounds]:
    """Enclose <R²> from ever closer stationary laws, until their error does not show."""
    fastest = max(closed.hop_kinds.rates, default=0) * closed.hop_kinds.rate_unit
    accuracy = Fraction(1, 10**digits * 2**64 * int(1 + fastest * max(times, default=0)))
    while True:
        draw = starts.stationary(closed, np.arange(len(closed)), accuracy, progress)
        found = enclose(closed, draw, times, digits, progress)
        if all(bounds.has_digits(digits) for bounds in found.values()):
            return found
        accuracy **= 2


def msd_envelope(
    spider: Spider | Network,
    times: Iterable[Number],
    *,
    r: Number = 1,
    start_on: str = "substrates",
    digits: WholeNumber = 15,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Curve[Bounds]:
    """Return, for each time, an interval that holds <R²> whatever the start.

    Parameters
    ----------
    spider, times, r, start_on, max_configurations, progress
        As in `msd_curve`.
    digits
        The accuracy of each end.

    Returns
    -------
    Curve of Bounds
        One interval for each time. It may be a little wider than the range over all starts, but
        never narrower.

    Raises
    ------
    TooLargeError
        Past the limit on configurations, or if no method reaches a time within its limit.

    Examples
    --------
    >>> f"{msd_envelope(Spider(legs=3, span=2), [1])[0]:.2f}"
    '[0.70, 0.84]'
    """
    durations, wanted, memory = _read(spider, times, digits, r, start_on, None)
    network = _network(spider, max_configurations, progress := progress or silent)
    if not memory:
        found = enclose(network, None, durations, wanted, progress)
        return _curve(spider, memory, found, durations, wanted)
    each = [
        enclose_with_memory(memory, start, durations, wanted, max_configurations, progress)
        for start in map(network.states.label, range(len(network)))
    ]
    found = {
        time: Bounds(min(one[time].lower for one in each), max(one[time].upper for one in each))
        for time in durations
    }
    return _curve(spider, memory, found, durations, wanted)


def _read(
    walker: Spider | Network,
    times: object,
    digits: object,
    r: Number,
    start_on: str,
    start: Start | None,
) -> tuple[list[Rational], int, ChainMemory | None]:
    durations, wanted = read_times(times), significant_digits(digits)
    if max(durations, default=0) > limits.MSD_TIME:
        raise TooLargeError("time must be at most 1e100")
    if wanted > limits.MSD_DIGITS:
        raise TooLargeError(f"finite-time results have at most {limits.MSD_DIGITS} digits")
    listed = ",".join(map(str, durations))
    return durations, wanted, ChainMemory.read(walker, r, start_on, start, "--times", listed)


def _network(walker: Spider | Network, limit: object, progress: Progress) -> Network:
    return network_of(walker, chosen_limit(limit, limits.MSD_CONFIGURATIONS), progress)


def _curve(
    walker: Spider | Network,
    memory: ChainMemory | None,
    found: dict[Fraction, Bounds],
    times: list[Rational],
    digits: int,
) -> Curve[Bounds]:
    points = (found[time].rounded(digits) for time in times)
    title = str(memory) if memory else title_of(walker)
    return Curve(points, times, title, "mean squared displacement", has_exponent=True)
