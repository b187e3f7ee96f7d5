"""The speed targets of the visited sites and of memory on the chain.

They are in multiples of a plain method's time for the visited sites at t = 100. That takes about
five seconds where the targets were set: five seconds for t = 100, two minutes for t = 1,000, and
five minutes for the law of the paper's largest spider.
"""

import time

import numpy as np
import pytest

from exactspider import (
    Spider,
    exit_time_bounds,
    memory_law,
    msd,
    msd_curve,
    visited_law,
    visited_sites,
)
from tests.benchmarks.support import report
from tests.oracles.killed_walk import visited_in_a_box
from tests.oracles.spiders import Rules

pytestmark = pytest.mark.benchmark


def cpu_seconds(function):
    began = time.process_time()
    result = function()
    return time.process_time() - began, result


@pytest.fixture(scope="module")
def plain():
    return cpu_seconds(lambda: visited_in_a_box(Rules(3, 4), 100, 45))


def within(benchmark, plain, multiple, function):
    seconds, result = benchmark.pedantic(cpu_seconds, [function])
    report(benchmark, seconds=seconds, plain_seconds=plain[0], ratio=seconds / plain[0])
    assert seconds <= multiple * plain[0]
    return result


def test_the_tripod_at_time_100(benchmark, plain):
    bounds = within(benchmark, plain, 1, lambda: visited_sites(Spider(3, 2), 100))
    assert float(bounds) == pytest.approx(plain[1], rel=1e-9)


def test_the_tripod_at_time_1000(benchmark, plain):
    bounds = within(benchmark, plain, 24, lambda: visited_sites(Spider(3, 2), 1000, digits=6))
    assert bounds.width * 10**6 <= bounds.lower


def test_the_law_of_the_largest_spider(benchmark, plain):
    law = within(benchmark, plain, 60, lambda: visited_law(Spider(5, 3), cache=False))
    assert abs(law.B.value - visited_law(Spider(5, 3)).B.value) <= law.B.error


BIPED, SLOW = Spider(2, 2, lattice="chain"), {"start": [0, 1], "r": 0.1}


def test_the_memory_law_of_four_legs_in_a_second(benchmark, plain):
    law = within(benchmark, plain, 0.2, lambda: memory_law(Spider(4, 6, lattice="chain"), 0.05))
    assert law.D.error * 10**10 <= law.D.value


def test_a_curve_with_memory_to_time_1000_in_five_seconds(benchmark, plain):
    times = np.geomspace(0.1, 1000, 41).round(4)
    curve = within(benchmark, plain, 1, lambda: msd_curve(BIPED, times, digits=8, **SLOW))
    assert all(bounds.width * 10**8 <= bounds.lower for bounds in curve)


def test_time_10000_with_memory_in_five_minutes(benchmark, plain):
    bounds = within(benchmark, plain, 60, lambda: msd(BIPED, 10**4, digits=8, **SLOW))
    assert bounds.width * 10**8 <= bounds.lower


def test_the_exit_from_radius_30_with_memory_in_five_seconds(benchmark, plain):
    bounds = within(benchmark, plain, 1, lambda: exit_time_bounds(BIPED, 30, **SLOW))
    assert bounds.width * 10**15 <= bounds.lower
