"""Proven bounds on the mean squared displacement at finite times."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from flint import arb, arb_poly

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.errors import InvalidValueError, TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.model.spider import Spider, Start, chosen_start
from exactspider.network.classes import reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.observables.msd import moments
from exactspider.observables.msd.moments import MomentSequence, SequenceBound, UniformisedChain
from exactspider.support.inputs import (
    Number,
    WholeNumber,
    chosen_limit,
    non_negative_number,
    quoted,
    significant_digits,
)
from exactspider.support.precision import working_precision
from exactspider.support.progress import Progress, silent
from exactspider.support.rational import Rational, to_flint

_ZERO = Bounds(Rational(0), Rational(0))


def msd(
    spider: Spider | Network,
    time: Number,
    *,
    start: Start | None = None,
    digits: WholeNumber = 15,
    max_configurations: WholeNumber | None = None,
) -> Bounds:
    """Enclose the mean squared displacement <R²> of the centre at a given time.

    R is Cartesian. The cost grows only as the logarithm of large times. For many times,
    `msd_curve` shares the work.

    Parameters
    ----------
    spider
        A `Spider`, or the `Network` of any other walker.
    time
        The time, in the unit that the rates are in.
    start
        Leg coordinates, or a network's state. By default, or with "uniform" for a spider, the
        first configuration is drawn uniformly.
    digits
        The bounds are at most 10^-`digits` of the value apart.
    max_configurations
        Replaces the default limit on the number of configurations.

    Returns
    -------
    Bounds
        An interval that contains <R²>.

    Raises
    ------
    InvalidStartError
        If `start` is not a legal placement of the legs, or a state of the network.
    TooLargeError
        Past the limit on configurations, or if the walker relaxes too slowly for a time.

    References
    ----------
    docs/method.md has the proof.

    Examples
    --------
    >>> f"{msd(Spider(legs=3, span=2), 1):.12f}"
    '0.765464974068'
    """
    return msd_curve(
        spider, [time], start=start, digits=digits, max_configurations=max_configurations
    )[0]


def msd_curve(
    spider: Spider | Network,
    times: Iterable[Number],
    *,
    start: Start | None = None,
    digits: WholeNumber = 15,
    max_configurations: WholeNumber | None = None,
    progress: Progress = silent,
) -> tuple[Bounds, ...]:
    """Enclose <R²> at many times, for little more than the cost of one `msd`.

    Parameters
    ----------
    spider
        A `Spider`, or the `Network` of any other walker.
    times
        The times, in any order.
    start
        Leg coordinates, or a network's state. By default, or with "uniform" for a spider, the
        first configuration is drawn uniformly.
    digits
        The bounds are at most 10^-`digits` of the value apart.
    max_configurations
        Replaces the default limit on the number of configurations.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    tuple of Bounds
        One interval for each time.

    Raises
    ------
    InvalidStartError
        If `start` is not a legal placement of the legs, or a state of the network.
    TooLargeError
        Past the limit on configurations, or if the walker relaxes too slowly for a time.

    Examples
    --------
    >>> [f"{bounds:.4f}" for bounds in msd_curve(Spider(legs=3, span=2), [1, 10])]
    ['0.7655', '7.4974']
    """
    durations = _read_times(times)
    network = network_of(
        spider, chosen_limit(max_configurations, limits.MSD_CONFIGURATIONS), progress
    )
    if chosen_start(spider, start) is None:
        observer = moments.summed(len(network))
    else:
        network = restrict(network, reachable_from(network, network.states.locate(start)))
        observer = moments.from_state(network.states.locate(start))
    return _enclose(network, [observer], durations, digits, progress)


def msd_envelope(
    spider: Spider | Network,
    times: Iterable[Number],
    *,
    digits: WholeNumber = 15,
    max_configurations: WholeNumber | None = None,
    progress: Progress = silent,
) -> tuple[Bounds, ...]:
    """Return, for each time, an interval that holds <R²> whatever the start.

    Parameters
    ----------
    spider
        A `Spider`, or the `Network` of any other walker.
    times
        The times, in any order.
    digits
        The accuracy of each end.
    max_configurations
        Replaces the default limit on the number of configurations.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    tuple of Bounds
        One interval for each time. It may be a little wider than the range over all starts, but
        never narrower.

    Raises
    ------
    TooLargeError
        Past the limit on configurations, or if the walker relaxes too slowly for a time.

    Examples
    --------
    >>> f"{msd_envelope(Spider(legs=3, span=2), [1])[0]:.2f}"
    '[0.70, 0.84]'
    """
    durations = _read_times(times)
    network = network_of(
        spider, chosen_limit(max_configurations, limits.MSD_CONFIGURATIONS), progress
    )
    return _enclose(network, [moments.LEAST, moments.GREATEST], durations, digits, progress)


def _read_times(times: Iterable[Number]) -> list[Rational]:
    if isinstance(times, str) or not isinstance(times, Iterable):
        raise InvalidValueError(f"times must be a sequence of numbers, not {quoted(times)}")
    durations = [non_negative_number(time, "time") for time in times]
    if max(durations, default=0) > limits.MSD_TIME:
        raise TooLargeError("time must be at most 1e100")
    return durations


def _enclose(
    network: Network,
    observers: list[moments.Observer],
    times: list[Rational],
    digits: WholeNumber,
    progress: Progress,
) -> tuple[Bounds, ...]:
    """Return the interval from the first observer's value to the last one's, at each time."""
    digits = significant_digits(digits)
    if digits > limits.MSD_DIGITS:
        raise TooLargeError(f"finite-time results have at most {limits.MSD_DIGITS} digits")
    pending = sorted(set(times) - {0})
    if not pending or not any(
        any(network.hop_kinds.shifts[k]) for k in set(network.kinds.tolist())
    ):
        return (_ZERO,) * len(times)
    chain = UniformisedChain(network)
    most_ticks = math.ceil(chain.tick_rate * pending[-1]) + 1
    rounding_growth = most_ticks**3 * limits.MSD_STEPS**2 * chain.lever * chain.ticks**2
    bits = math.ceil(3.33 * digits) + rounding_growth.bit_length() + 16
    sequence = MomentSequence(chain, observers, bits)
    unit = chain.squared_unit / observers[0].weight / 2**sequence.scale_bits
    brevity_bits = math.ceil(1 / (chain.tick_rate * pending[0])).bit_length()

    results = {Fraction(0): _ZERO}
    goal = 16
    while pending:
        if sequence.steps > limits.MSD_STEPS:
            raise TooLargeError(
                f"this walker relaxes too slowly: {limits.MSD_STEPS:,} steps at its fastest rate "
                f"do not give {digits} digits at time {pending[0]:.6g}"
            )
        while sequence.steps < goal:
            sequence.step()
            progress(f"Relaxing (up to step {goal:,})", sequence.steps, goal)
        goal += goal // 2
        with working_precision(sequence.scale_bits + brevity_bits + 128):
            averages = [
                (_poisson_mean(low), _poisson_mean(high)) for low, high in sequence.bounds()
            ]
            while pending:
                ticks = arb(to_flint(chain.tick_rate * pending[0]))
                balls = [(low(ticks), high(ticks)) for low, high in averages]
                size = balls[-1][0]
                if not all(4 * 10**digits * (high - low) < size for low, high in balls):
                    break
                lower = max(Bounds.from_ball(balls[0][0]).lower, Rational(0))
                upper = Bounds.from_ball(balls[-1][1]).upper
                bounds = Bounds(Rational(lower * unit), Rational(upper * unit))
                results[pending.pop(0)] = bounds.rounded(digits)
    return tuple(results[time] for time in times)


def _poisson_mean(bound: SequenceBound) -> Callable[[arb], arb]:
    """Return the function that averages a sequence over a Poisson index with a given mean."""
    base = len(bound.head)
    # The tail's cubic, rewritten from binomial(n - base, j) to binomial(n, j).
    cubic = [
        sum(
            bound.tail[j] * (-1) ** (j - i) * math.comb(base + j - i - 1, j - i)
            for j in range(i, 4)
        )
        for i in range(4)
    ]
    of_cubic = arb_poly([arb(term) / math.factorial(i) for i, term in enumerate(cubic)])
    differences, weight = [], arb(1)
    for step, value in enumerate(bound.head):
        differences.append(
            weight * (value - sum(c * math.comb(step, i) for i, c in enumerate(cubic)))
        )
        weight /= step + 1
    of_head = arb_poly(differences)
    return lambda ticks: of_cubic(ticks) + of_head(ticks) * (-ticks).exp()
