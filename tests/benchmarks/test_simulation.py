"""The simulator's speed, as ratios to plain loops in the same run, and its memory."""

import random
import time

import numpy as np
import pytest

from exactspider import Spider
from tests.benchmarks.support import cost_of_python, report
from verify import estimate_memory_law, simulate
from verify.simulation import hoppers, trail
from verify.simulation.walkers import attempt_rate

pytestmark = pytest.mark.benchmark

TRIPOD = Spider(3, 2)
STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))


def python_loop(attempts):
    legs, clock = [(0, 0), (1, 0), (2, 0)], 0.0
    for _ in range(attempts):
        clock += random.expovariate(12)
        leg = random.randrange(3)
        dx, dy = random.choice(STEPS)
        x, y = legs[leg][0] + dx, legs[leg][1] + dy
        if all(0 < max(abs(x - u), abs(y - v)) <= 2 for u, v in legs[:leg] + legs[leg + 1 :]):
            legs[leg] = x, y


def loop_with_memory(walkers, end, r):
    """Return the tripod's mean visited sites; one grid serves all walkers, marked by number."""
    marks, visited = np.zeros((1024, 1024), np.int32), 3 * walkers
    for walker in range(1, walkers + 1):
        x, y, is_slow = np.arange(512, 515), np.full(3, 512), np.ones(3, np.bool_)
        marks[512:515, 512] = walker
        for _ in range(np.random.poisson(12 * end)):  # noqa: NPY002
            leg, step = divmod(np.random.randint(12), 4)  # noqa: NPY002
            if is_slow[leg] and np.random.random() >= r:  # noqa: NPY002
                continue
            u, v = x[leg] + STEPS[step][0], y[leg] + STEPS[step][1]
            for other in range(3):
                if other != leg and not 0 < max(abs(u - x[other]), abs(v - y[other])) <= 2:
                    break
            else:
                x[leg], y[leg], is_slow[leg] = u, v, marks[u, v] != walker
                visited += is_slow[leg]
                marks[u, v] = walker
    return visited / walkers


def millions_a_second(attempts, function, *arguments, **options):
    began = time.process_time()
    result = function(*arguments, **options)
    return attempts / (time.process_time() - began) / 1e6, result


def simulated(benchmark, walkers, end, **options):
    arguments = [walkers * attempt_rate(TRIPOD) * end, simulate, TRIPOD, end]
    return benchmark.pedantic(millions_a_second, arguments, {"walkers": walkers, **options})


def test_without_memory_against_a_python_loop(benchmark):
    ours, _ = simulated(benchmark, 32_768, 1000, count_visited=False)
    plain, _ = millions_a_second(10**6, python_loop, 10**6)
    report(benchmark, millions_a_second=ours, plain=plain, ratio=ours / plain)
    assert ours / plain >= 100


def test_with_memory_against_a_compiled_loop(benchmark, monkeypatch):
    walkers, end, r = 16_384, 1000, 0.5
    compiled = pytest.importorskip("numba").njit(boundscheck=True)(loop_with_memory)
    compiled(1, 1, r)
    simulate(TRIPOD, end, walkers=2000, r=r)
    ours, run = simulated(benchmark, walkers, end, r=r)
    plain, visited = millions_a_second(walkers * 12 * end, compiled, walkers, end, r)
    assert abs(run.mean_visited()[-1].deviation(visited)) < 4 * 2**0.5
    monkeypatch.setattr(trail, "_kernel", lambda: None)
    numpy, _ = millions_a_second(walkers * 12 * end, simulate, TRIPOD, end, walkers=walkers, r=r)
    report(benchmark, millions_a_second=ours, numpy=numpy, plain=plain, ratio=ours / plain)
    # The target is 15 million attempts a second where the compiled loop makes 19 million.
    assert ours / plain >= 15 / 19


def test_a_long_run_stays_within_its_budget(benchmark):
    """One leg spreads furthest, and these walkers make the widest batch."""
    line = "-m verify simulate --legs 1 --span 1 --r 0.9 --time 1e5 --walkers 8192"
    seconds, megabytes = benchmark.pedantic(cost_of_python, line.split())
    report(benchmark, millions_a_second=8192 * 4e5 / seconds / 1e6, MB=megabytes)
    assert megabytes < 2000


def test_the_table_of_hops_against_rejections(benchmark, monkeypatch):
    """Both follow the same number of tripods for the same time, on average."""
    pytest.importorskip("numba")
    options = {"walkers": 8192, "r": 0.1}
    estimate_memory_law(TRIPOD, 0.1, hops=8192, walkers=1000)
    simulate(TRIPOD, 1000, walkers=2000, r=0.1)
    arguments = [8192 * 2**16, estimate_memory_law, TRIPOD]
    ours, law = benchmark.pedantic(millions_a_second, arguments, {"hops": 2**16, **options})
    end = law.sums[:, 1, -1].sum() / 8192
    plain, run = millions_a_second(8192 * 2**16, simulate, TRIPOD, end, **options)
    assert run.mean_visited()[-1].value == pytest.approx(law.sums[:, 3, -1].sum() / 8192, rel=0.01)
    monkeypatch.setattr(hoppers, "_kernel", lambda: None)
    monkeypatch.setattr(trail, "_kernel", lambda: None)
    numpy, _ = millions_a_second(8192 * 2**13, estimate_memory_law, TRIPOD, hops=2**13, **options)
    report(benchmark, millions_of_hops=ours, numpy=numpy, simulate=plain, ratio=ours / plain)
    assert ours / plain >= 4


def test_the_default_run_settles_the_biped_within_five_percent(benchmark):
    pytest.importorskip("numba")
    estimate_memory_law(Spider(2, 1), 0.5, hops=8192, walkers=1000)
    began = time.process_time()
    found = benchmark.pedantic(estimate_memory_law, [Spider(2, 1), 0.5]).D
    seconds, (low, high) = time.process_time() - began, found.range
    width = (high - low) / found.value
    report(benchmark, seconds=seconds, D=found.value, error=found.error, low=low, width=width)
    assert width <= 0.05
