"""The speed targets of the visited sites, in multiples of the plain method's time at t = 100.

That method takes about five seconds where the targets were set: five seconds for t = 100, two
minutes for t = 1,000, and five minutes for the law of the paper's largest spider.
"""

import time

import pytest

from exactspider import Spider, visited_law, visited_sites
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
