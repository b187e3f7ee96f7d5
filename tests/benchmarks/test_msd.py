"""The cost of <R²> for a large stiff walker, in CPU seconds."""

import time

import pytest

from exactspider import diffusion_bounds, msd
from tests.benchmarks.support import report
from tests.benchmarks.unproven import random_crystal

pytestmark = pytest.mark.benchmark


def test_a_thousandfold_longer_time_costs_little_more(benchmark):
    crystal, seconds, found = random_crystal(100), [], []

    def run():
        for duration in (1e-5, 1e-2):
            began = time.process_time()
            found.append(msd(crystal, duration, start="equilibrium", digits=6))
            seconds.append(time.process_time() - began)

    benchmark.pedantic(run, rounds=1)
    report(benchmark, short_seconds=seconds[0], long_seconds=seconds[1])
    line = 4 * 1e-2 * float(diffusion_bounds(crystal, digits=8))
    assert float(found[1]) == pytest.approx(line, rel=1e-4)
    assert seconds[1] < 3 * seconds[0]
