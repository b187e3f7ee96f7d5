"""The speed targets of the visited sites, in multiples of the plain method's time at t = 100.

That method takes about five seconds where the targets were set: five seconds for t = 100, two
minutes for t = 1,000, and five minutes for the law of the paper's largest spider.
"""

import time
from collections import defaultdict

import numpy as np
import pytest
from scipy.sparse import dok_array, eye_array, kron
from scipy.stats import poisson

from exactspider import Spider, visited_law, visited_sites
from tests.benchmarks.support import report
from tests.engine.oracle import Rules, at_origin

pytestmark = pytest.mark.benchmark


def killed_walk_in_a_box(rules, duration, radius):
    """Return <N>, with no use of symmetry and every step over the whole box."""
    number = {sites: index for index, sites in enumerate(rules.configurations())}
    size, side, clock = len(number), 2 * radius + 1, rules.legs * len(rules.gait)
    by_shift = defaultdict(lambda: dok_array((size, size)))
    marked = np.zeros((side, side, size), dtype=bool)
    for sites, index in number.items():
        by_shift[0, 0][index, index] += 1 - len(moves := [*rules.moves(sites)]) / clock
        for *_, after in moves:
            by_shift[after[0]][index, number[at_origin(after)]] += 1 / clock
        for x, y in sites:
            marked[radius - x, radius - y, index] = True
    step = sum(
        kron(kron(eye_array(side, k=x), eye_array(side, k=y)), part.tocoo(), format="csr")
        for (x, y), part in by_shift.items()
    )
    hit, total, marked = marked.ravel().astype(float), 0, np.flatnonzero(marked)
    for chance in poisson.pmf(range(int(poisson.isf(1e-12, clock * duration))), clock * duration):
        total += chance * hit.sum() / size
        hit = step @ hit
        hit[marked] = 1
    return total


def cpu_seconds(function):
    began = time.process_time()
    result = function()
    return time.process_time() - began, result


@pytest.fixture(scope="module")
def plain():
    return cpu_seconds(lambda: killed_walk_in_a_box(Rules(3, 4), 100, 45))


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
