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
from exactspider.observables.msd import starts
from exactspider.observables.msd.methods import enclose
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
    digits
        The bounds are at most 10^-`digits` of the value apart.
    max_configurations
        Replaces the default limit on the number of configurations.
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
        digits=digits,
        max_configurations=max_configurations,
        progress=progress,
    )[0]


def msd_curve(
    spider: Spider | Network,
    times: Iterable[Number],
    *,
    start: Start | None = None,
    digits: WholeNumber = 15,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Curve[Bounds]:
    """Enclose <R²> at many times, for little more than the cost of one `msd`.

    Parameters
    ----------
    spider, start, digits, max_configurations, progress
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
    progress = progress or silent
    network, durations, wanted = _read(spider, times, digits, max_configurations, progress)
    if (start := chosen_start(spider, start)) is EQUILIBRIUM:
        network = restrict(network, only_class(network))
        found = _in_equilibrium(network, durations, wanted, progress)
    elif start is None:
        found = enclose(network, starts.uniform(len(network)), durations, wanted, progress)
    else:
        state = network.states.locate(start)
        reached = reachable_from(network, state)
        draw = starts.certain(len(reached), int(reached.searchsorted(state)))
        found = enclose(restrict(network, reached), draw, durations, wanted, progress)
    points = (found[time].rounded(wanted) for time in durations)
    return Curve(points, durations, title_of(spider), "mean squared displacement")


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
    digits: WholeNumber = 15,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Curve[Bounds]:
    """Return, for each time, an interval that holds <R²> whatever the start.

    Parameters
    ----------
    spider, times, max_configurations, progress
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
    progress = progress or silent
    network, durations, wanted = _read(spider, times, digits, max_configurations, progress)
    found = enclose(network, None, durations, wanted, progress)
    points = (found[time].rounded(wanted) for time in durations)
    return Curve(points, durations, title_of(spider), "mean squared displacement")


def _read(
    walker: Spider | Network, times: object, digits: object, limit: object, progress: Progress
) -> tuple[Network, list[Rational], int]:
    durations, wanted = read_times(times), significant_digits(digits)
    if max(durations, default=0) > limits.MSD_TIME:
        raise TooLargeError("time must be at most 1e100")
    if wanted > limits.MSD_DIGITS:
        raise TooLargeError(f"finite-time results have at most {limits.MSD_DIGITS} digits")
    network = network_of(walker, chosen_limit(limit, limits.MSD_CONFIGURATIONS), progress)
    return network, durations, wanted
