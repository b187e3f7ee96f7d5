"""Small walkers whose rates lie far apart: digits of D, <R²> and exit times, in CPU seconds.

The yardstick is a fixed amount of integer arithmetic, timed in the same run. On the machine of
docs/performance.md it takes a second.
"""

import os
import random
import time
from fractions import Fraction
from functools import partial
from operator import itemgetter

import pytest

from exactspider import (
    Network,
    Spider,
    diffusion,
    diffusion_bounds,
    exit_time_bounds,
    msd,
)
from tests.benchmarks.support import report

pytestmark = pytest.mark.benchmark

STATES = 300
# "About a second", in yardsticks, and "a few times".
MOST_YARDSTICKS, MOST_FRACTIONS = 2, 4


def rate(draw, decades):
    return Fraction(f"{10 ** (decades * draw.random()):.3g}")


def network_of(hops):
    return Network.from_arrays(*zip(*hops, strict=True))


def gait(legs, span, rates, decades):
    hops = zip([(1, 0), (-1, 0), (0, 1), (0, -1)], rates, strict=True)
    return Spider(
        legs, span, gait={hop: 10 ** int(decades * x) for hop, x in hops if x is not None}
    )


def links(draw, size, extra):
    """A ring and some chords, each with a shift in the plane."""
    pairs = [(state, (state + 1) % size) for state in range(size)]
    pairs += [tuple(draw.sample(range(size), 2)) for _ in range(extra)]
    return [(*pair, (draw.randint(-1, 1), draw.randint(-1, 1))) for pair in pairs]


def both_ways(draw, size, extra, rates_of):
    hops = []
    for source, target, (dx, dy) in links(draw, size, extra):
        forth, back = rates_of(source, target)
        hops += [(source, target, forth, (dx, dy)), (target, source, back, (-dx, -dy))]
    return network_of(hops)


def tangle(size, chords, decades):
    """Every rate is drawn on its own."""
    draw = random.Random(1)
    return both_ways(draw, size, chords, lambda *_: (rate(draw, decades), rate(draw, decades)))


def barriers(size, chords, decades):
    """Each hop has the rate of its reverse."""
    draw = random.Random(2)
    return both_ways(draw, size, chords, lambda *_: (rate(draw, decades),) * 2)


def traps(size, chords, decades):
    """Each state has one rate for all its hops."""
    draw = random.Random(3)
    rates = [rate(draw, decades) for _ in range(size)]
    return both_ways(draw, size, chords, lambda source, target: (rates[source], rates[target]))


def one_way(size, chords, decades):
    """No hop can be undone."""
    draw = random.Random(4)
    return network_of([(a, b, rate(draw, decades), dx) for a, b, dx in links(draw, size, chords)])


def clock(size, decades):
    """A one-way ring with one fast hop. Its equal steps keep it oscillating for long."""
    rates = [10**decades, *[1] * (size - 1)]
    return network_of([(n, (n + 1) % size, rates[n], 1) for n in range(size)])


WALKERS = {
    "tripod-pushed": partial(gait, 3, 2, [1, 0, 0, 0]),
    "tripod-fast-axis": partial(gait, 3, 2, [1, 1, 0, 0]),
    "span-3-pushed": partial(gait, 3, 3, [1, 0, 0, 0]),
    "span-3-fast-axis": partial(gait, 3, 3, [1, 1, 0, 0]),
    "span-3-four-rates": partial(gait, 3, 3, [1, 1 / 3, 2 / 3, 0]),
    "span-3-no-way-back": partial(gait, 3, 3, [1, None, 1 / 2, 0]),
    "tiny-tangle": partial(tangle, 8, 8),
    "small-tangle": partial(tangle, 30, 30),
    "tangle": partial(tangle, STATES, STATES),
    "ring": partial(tangle, STATES, 0),
    "barriers": partial(barriers, STATES, STATES),
    "traps": partial(traps, STATES, STATES),
    "one-way": partial(one_way, STATES, STATES),
    "one-way-ring": partial(one_way, STATES, 0),
    "small-clock": partial(clock, 50),
    "clock": partial(clock, STATES),
}
every_walker = pytest.mark.parametrize("name", WALKERS)
every_spread = pytest.mark.parametrize("decades", [6, 20, 40])


def cpu_seconds():
    # A long dense solve runs in a child process.
    children = os.times()
    return time.process_time() + children.children_user + children.children_system


def timed(function):
    began = cpu_seconds()
    result = function()
    return cpu_seconds() - began, result


@pytest.fixture(scope="module")
def yardstick():
    # These load the libraries.
    exit_time_bounds(Spider(3, 2), 2)
    msd(Spider(2, 1), 1)
    x, y = 3**315, 5**215
    return min(timed(lambda: sum(x * y >> 500 for _ in range(2_000_000)))[0] for _ in range(3))


@every_walker
@every_spread
def test_digits_of_d(benchmark, yardstick, name, decades):
    walker = WALKERS[name](decades)
    digits = partial(timed, partial(diffusion_bounds, walker, cache=False))
    seconds, bounds = min(benchmark.pedantic(digits), digits(), key=itemgetter(0))
    fraction_seconds, exact = timed(partial(diffusion, walker, cache=False))
    ratios = {"yardsticks": seconds / yardstick, "fractions": seconds / fraction_seconds}
    report(benchmark, seconds=seconds, **ratios)
    assert exact.value in bounds
    assert ratios["yardsticks"] <= MOST_YARDSTICKS
    assert ratios["fractions"] <= MOST_FRACTIONS


@every_walker
@every_spread
def test_exit_times(benchmark, yardstick, name, decades):
    walker = WALKERS[name](decades)
    radius = 1 if isinstance(walker, Spider) else 2
    seconds, bounds = benchmark.pedantic(timed, [partial(exit_time_bounds, walker, radius)])
    report(benchmark, seconds=seconds, yardsticks=seconds / yardstick)
    assert bounds.has_digits(14)
    assert seconds <= MOST_YARDSTICKS * yardstick


@every_walker
@every_spread
@pytest.mark.parametrize("moment", [1, 1000])
def test_msd(benchmark, yardstick, name, decades, moment):
    """The slowest rate is about 1. docs/performance.md says which walkers miss the target."""
    walker = WALKERS[name](decades)
    seconds, bounds = benchmark.pedantic(timed, [partial(msd, walker, moment)])
    report(benchmark, seconds=seconds, yardsticks=seconds / yardstick)
    assert bounds.has_digits(14)
    assert seconds <= MOST_YARDSTICKS * yardstick
