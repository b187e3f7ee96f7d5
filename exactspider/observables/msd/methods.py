"""Choosing among the three ways to enclose <R²>, whose costs grow with different things."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exactspider import limits
from exactspider.errors import InvalidStartError, SolverStalledError, TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.network.graph import HopKinds, Network
from exactspider.observables.msd import starts
from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.squaring import Squaring
from exactspider.observables.msd.starts import Draw
from exactspider.observables.msd.sweeps import Sweeps
from exactspider.observables.msd.uniformization import Ticks
from exactspider.solvers.certified.fallbacks import SMALL_STATES
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress

# Costs in multiplications of words, for each digit: the sweeps' own, and that of each hop and axis.
_SWEEP_DIGIT, _SWEEP_DIGIT_HOP = 10**7, 10_000
# Only the ticks are sure to finish in the time forecast, which is worth this factor.
_SURE_TICKS_BONUS = 10
_FEWEST_TICKS, _USUAL_SOLVES = 100, 100
# With longer numbers the sweeps need more steps, and each step more work, than could ever finish.
_LONGEST_SWEPT_BITS = 1000
# For a range over all starts, the sweeps keep a number for each start and step.
_MOST_SWEPT_STARTS = 2000
_ROUGH_LAW = Fraction(1, 2**64)


def enclose(
    network: Network, draw: Draw | None, times: Sequence[Fraction], digits: int, progress: Progress
) -> dict[Fraction, Bounds]:
    """Enclose <R²> at each time, or without a `draw` its range over all starts.

    Every state must be reachable from those drawn. But for the error of the draw, each end is
    within a quarter of 10^-`digits` of the value.
    """
    found = dict.fromkeys(times, Bounds.exactly(0))
    pending = sorted(set(times) - {0})
    network = _without_unused_kinds(network)
    if not pending or not any(map(any, network.hop_kinds.shifts)):
        return found
    equations = MomentEquations(network)
    for attempt in _attempts(network, equations, draw, pending, digits, progress):
        for time, bounds in attempt:
            error = draw.error * equations.largest_square(time) if draw else 0
            widened = bounds + Bounds.around(0, error)
            found[time] = Bounds(max(widened.lower, Rational(0)), widened.upper)
            pending.remove(time)
        if not pending:
            return found
    raise TooLargeError(
        f"this walker relaxes too slowly: with {len(network):,} states and up to "
        f"{Rational(equations.most_hops(pending[0])):.0e} hops, no method gives {digits} digits at "
        f"time {Rational(pending[0]):.6g} within its limit",
        advice="ask for fewer digits or an earlier time",
    )


def _without_unused_kinds(network: Network) -> Network:
    """Drop the rates and shifts of hops that never happen, which could only lengthen the rest."""
    kinds, counts = network.hop_kinds, np.bincount(network.kinds)
    used = np.flatnonzero(counts).tolist()
    if len(used) == len(kinds.rates):
        return network
    pairs = [(kinds.rates[kind], kinds.shifts[kind]) for kind in used]
    return replace(
        network,
        kinds=(np.cumsum(counts > 0) - 1)[network.kinds],
        hop_kinds=HopKinds.from_multiples(pairs, kinds.rate_unit, kinds.shift_unit),
    )


def _attempts(
    network: Network,
    equations: MomentEquations,
    draw: Draw | None,
    pending: list[Fraction],
    digits: int,
    progress: Progress,
) -> Iterator[Iterable[tuple[Fraction, Bounds]]]:
    """Yield the methods to try in turn on the times that are `pending` by then."""
    ticks = Ticks(equations, draw, digits, progress)
    squaring = Squaring(equations, draw, digits, progress)
    hops = len(network.targets) * (network.dimension + 1)
    sweeping_work = (digits + 10) * (_SWEEP_DIGIT + _SWEEP_DIGIT_HOP * hops)
    squaring_work = squaring.work(pending[-1])
    # Ticks go first, for half of what the next method would cost: most walkers relax by then.
    steps = min(squaring_work, sweeping_work) // (2 * ticks.work(pending[-1]))
    if (enough := ticks.passing(pending[-1])) <= 2 * _SURE_TICKS_BONUS * steps:
        steps = max(steps, enough)
    elif any(0 < rate * steps < equations.fastest for rate in equations.leaving):
        # Some state is not even left in so few ticks, so that the walker can hardly relax.
        steps = 0
    slowdown = ticks.slowdown(pending[-1])
    steps = min(max(steps, _FEWEST_TICKS), limits.MSD_STEPS) // slowdown + 1
    yield ticks.enclose(pending, steps)
    numbers = equations.fastest * equations.longest_square * (1 + equations.most_hops(pending[-1]))
    has_room = draw is not None or len(network) <= _MOST_SWEPT_STARTS
    if not has_room or int(numbers).bit_length() > _LONGEST_SWEPT_BITS:
        yield squaring.enclose(pending)
    elif squaring_work > limits.MSD_SQUARING_WORK:
        yield _swept(network, equations, draw, pending, digits, progress, limits.MSD_SOLVES)
        yield squaring.enclose(pending)
    else:
        # A walker that oscillates takes the sweeps far longer than usual, and squaring no longer.
        if sweeping_work < squaring_work:
            solves = min(limits.MSD_SOLVES, _USUAL_SOLVES * squaring_work // sweeping_work)
            yield _swept(network, equations, draw, pending, digits, progress, solves)
        yield squaring.enclose(pending)
        yield _swept(network, equations, draw, pending, digits, progress, limits.MSD_SOLVES)
    if steps < limits.MSD_STEPS // slowdown**2:
        yield ticks.enclose(pending, limits.MSD_STEPS // slowdown**2)


def _swept(
    network: Network,
    equations: MomentEquations,
    draw: Draw | None,
    times: list[Fraction],
    digits: int,
    progress: Progress,
    steps: int,
) -> Iterator[tuple[Fraction, Bounds]]:
    well = None
    if len(network) > SMALL_STATES:
        with suppress(InvalidStartError, SolverStalledError):
            law = starts.stationary(network, starts.only_class(network), _ROUGH_LAW, progress)
            well = int((law.weights * equations.leaving).argmax())
    with suppress(SolverStalledError):
        yield from Sweeps(equations, draw, well, digits, progress).enclose(times, steps)
