"""The time until a walker's centre is a given distance from where it began."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.configurations.sizes import count_at_least
from exactspider.errors import TooLargeError, UnsupportedError
from exactspider.model.bounds import Bounds
from exactspider.model.radius import require_clear_radius, spider_radius, squared_radius
from exactspider.model.span import SpanLike
from exactspider.model.spider import Spider, Start, chosen_start, given_state
from exactspider.network.graph import Network
from exactspider.network.periods import with_exact_periods
from exactspider.network.rounding import ADVICE, ROUNDING_RATIO
from exactspider.observables.memory.cut import Cut
from exactspider.observables.memory.states import ChainMemory
from exactspider.observables.passage.ball import Ball, law_of_exit
from exactspider.observables.passage.forecast import fewest_states, forecast
from exactspider.observables.passage.law import PassageLaw, mean_time
from exactspider.observables.starts import start_weights
from exactspider.observables.state_limit import StateLimit
from exactspider.solvers.certified.absorbing import always_ends
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.support.numbers.inputs import Number, WholeNumber, significant_digits
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress, silent

_ROUNDING_ADVICE = f"rounded shifts hide which sites are the same. {ADVICE}"
# Shifts of fewer digits are taken as exact. A sum of many floats keeps about 13.
_ROUNDED_FROM_UNITS, _FLOAT_RATIO = 10**3, 10**13


def exit_time(
    spider: Spider | Network,
    radius: SpanLike,
    *,
    start: Start | None = None,
    r: Number = 1,
    start_on: str = "substrates",
    max_states: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Rational:
    """Return the mean time until the centre is `radius` or more from where it began.

    The centre is the mean of the legs, and the distance is Cartesian, whatever the spider's
    metric.

    Parameters
    ----------
    spider
        A `Spider`, or the `Network` of any other walker.
    radius
        A number, or text such as ``"5/2"`` or ``"sqrt(5)"``.
    start
        Leg coordinates, or a network's state. By default, or with "uniform", the first state is
        drawn uniformly, and with "equilibrium" from the stationary law.
    r, start_on
        Memory, for a spider on the chain, as in `after_hops`.
    max_states
        Replaces the default limit on the states, which are a configuration and a position each,
        and with memory the visited sites too.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    Rational
        The exact mean.

    Raises
    ------
    AmbiguousSpanError
        If the radius may be a distance that was rounded up, as the float 5/3 is for three legs.
    UnsupportedError
        If the walker may never get that far, so that the mean is infinite, or with memory off
        the chain.
    TooLargeError
        Past the limit on states. `exit_time_bounds` reaches much further.

    References
    ----------
    docs/first-passage.md has the method.

    Examples
    --------
    >>> print(exit_time(Spider(legs=2, span=1), 2, start=[(0, 0), (1, 0)]))
    281/64
    """
    limit, progress = StateLimit.of_fractions(max_states, "exit_time_bounds"), progress or silent
    law = _law(spider, radius, start, r, start_on, limit, progress)
    return limit.fraction(mean_time(law), progress)


def exit_time_bounds(
    spider: Spider | Network,
    radius: SpanLike,
    *,
    start: Start | None = None,
    r: Number = 1,
    start_on: str = "substrates",
    digits: WholeNumber = 15,
    max_states: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """Enclose the mean exit time, also where its fraction is out of reach.

    Parameters
    ----------
    spider, radius, start, r, start_on, max_states, progress
        As in `exit_time`.
    digits
        The bounds are at most 10^-`digits` of the value apart.

    Returns
    -------
    Bounds
        An interval that contains the mean.

    Raises
    ------
    UnsupportedError
        If the walker may never get that far, so that the mean is infinite.
    TooLargeError
        Past the limit on states.

    Examples
    --------
    >>> f"{exit_time_bounds(Spider(legs=3, span=2), 5):.6f}"
    '34.506348'
    """
    wanted = significant_digits(digits)
    limit = StateLimit.of_digits(max_states)
    law = _law(spider, radius, start, r, start_on, limit, progress or silent)
    return law.mean(digits=wanted, progress=progress)


def exit_time_law(
    spider: Spider | Network,
    radius: SpanLike,
    *,
    start: Start | None = None,
    r: Number = 1,
    start_on: str = "substrates",
    max_states: WholeNumber | None = None,
    progress: Progress | None = None,
) -> PassageLaw:
    """Return the distribution of the exit time.

    Parameters
    ----------
    spider, radius, start, r, start_on, max_states, progress
        As in `exit_time`.

    Returns
    -------
    PassageLaw
        It gives proven bounds on the mean and on the Laplace transform.

    Raises
    ------
    UnsupportedError
        If the walker may never get that far.
    TooLargeError
        Past the limit on states.

    Examples
    --------
    The mean exit time of a tripod lies in this range whatever the start:

    >>> f"{exit_time_law(Spider(legs=3, span=2), 2).envelope().mean():.2f}"
    '[5.70, 5.93]'
    """
    limit = StateLimit.of_digits(max_states)
    return _law(spider, radius, start, r, start_on, limit, progress or silent)


def _law(
    walker: Spider | Network,
    radius: SpanLike,
    start: Start | None,
    r: Number,
    start_on: str,
    limit: StateLimit,
    progress: Progress,
) -> PassageLaw:
    memory = ChainMemory.read(walker, r, start_on, start, "--radius", radius)
    if memory and (squared := spider_radius(radius, memory.spider)):
        law = _with_memory(memory, squared, start, limit, progress)
    else:
        law = _without_memory(walker, radius, start, limit, progress)
    if not always_ends(law.chain):
        is_drawn = given_state(walker, start) is None
        where = "from some of its starts" if is_drawn else "from this start"
        raise UnsupportedError(
            f"the mean exit time is infinite: {where} the walker can be frozen or caged within "
            "the radius"
        )
    return law


def _with_memory(
    memory: ChainMemory,
    squared: Fraction,
    start: Start | None,
    limit: StateLimit,
    progress: Progress,
) -> PassageLaw:
    radius = math.isqrt(math.floor(squared))
    cut = Cut(memory, start, limit, progress)
    # A spider that can walk reaches any two ends within the radius, and any site between them.
    inner = max(0, radius - memory.extent - 1) * memory.can_walk
    if inner**2 * (inner - 1 - memory.extent) * count_at_least(memory.spider) > limit.states:
        raise limit.refusal()
    # Until the centre exits, the visited sites lie within this width.
    cut.extend(2 * (radius + 1 + memory.extent) + 1, int.bit_length)
    return law_of_exit(Ball(cut.network(), squared, ()), cut.weights, limit, 0, progress)[0]


def _without_memory(
    walker: Spider | Network,
    radius: SpanLike,
    start: Start | None,
    limit: StateLimit,
    progress: Progress,
) -> PassageLaw:
    if isinstance(walker, Spider):
        squared = spider_radius(radius, walker)
        if fewest_states(walker, squared) > limit.states:
            raise limit.refusal()
    else:
        squared = squared_radius(radius)
        if walker.removes_rounding:
            walker = with_exact_periods(walker)
        elif walker.rounding:
            most = min(limit.states, limits.PASSAGE_ROUNDED_STATES)
            limit = replace(limit, states=most, advice=_ROUNDING_ADVICE)
    try:
        network = network_of(walker, max(limit.states, limits.GRAPH_CONFIGURATIONS), progress)
    except TooLargeError:
        raise limit.refusal() from None
    weights = start_weights(network, chosen_start(walker, start), progress)
    state = None if given_state(walker, start) is None else int(weights.argmax())
    if not squared:
        nothing = np.zeros(0, dtype=np.int64)
        return PassageLaw(MarkovChain.from_hops(0, nothing, nothing, nothing, []), nothing)
    symmetries = tuple(
        matrix
        for matrix in network.states.symmetries
        if state is None or network.states.image(matrix, np.array([state]))[0] == state
    )
    ball = Ball(network, squared, symmetries)
    fewest, likely = forecast(ball, state)
    if fewest > limit.states:
        raise limit.refusal(likely)
    law, farthest = law_of_exit(ball, weights, limit, likely, progress)
    if isinstance(walker, Network):
        require_clear_radius(radius, farthest, ball.squared_unit, _blur(walker, squared))
    return law


def _blur(network: Network, squared: Fraction) -> Fraction:
    """Return about how much of a squared distance may be due to rounding in the shifts."""
    units = network.hop_kinds.longest_coordinate
    if not (network.removes_rounding or network.rounding) or units < _ROUNDED_FROM_UNITS:
        return Fraction(0)
    return squared / min(max(units // 10, ROUNDING_RATIO), _FLOAT_RATIO)
