"""The cost of proven digits for large spiders, against commit 7467162 in the same run.

That commit is taken from git, or from the folder that EXACTSPIDER_RELEASED names.
"""

import os
import subprocess
import sys
import tarfile
import time
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest

from exactspider import Spider
from exactspider.configurations.classes import spider_classes
from exactspider.solvers.symmetric.halves import HalvesSolver
from tests.benchmarks.scaling import cost_of
from tests.benchmarks.support import report
from tests.conftest import ROOT

pytestmark = pytest.mark.benchmark

TWELVE_LEGS = "--legs 12 --span 4 --digits 30"
# The released version takes 24 s for those twelve legs on the machine of docs/performance.md,
# so four minutes there are ten times its run.
FOUR_MINUTES = 10


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    if folder := os.environ.get("EXACTSPIDER_RELEASED"):
        return Path(folder)
    archive = subprocess.run(["git", "archive", "7467162"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("needs commit 7467162 in git, or its folder in EXACTSPIDER_RELEASED")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module", autouse=True)
def _compiled_kernels(released):
    for folder in (ROOT, released):
        cost_of("--legs 8 --span 4 --digits 30", folder), cost_of("--legs 5 --span 4", folder)


@pytest.fixture(scope="module")
def yardstick(released):
    return cost_of(TWELVE_LEGS, released)


def figures(cost):
    return {"seconds": cost.seconds, "cpu_seconds": cost.cpu_seconds, "MB": cost.megabytes}


def system_of_largest_class(spider):
    return spider_classes(spider, 10**9)[0].component((1, 0)).system


def test_twelve_legs_at_span_four(benchmark, yardstick):
    cost = benchmark.pedantic(cost_of, [TWELVE_LEGS])
    ratio = yardstick.seconds / cost.seconds
    before = {f"released_{name}": value for name, value in figures(yardstick).items()}
    report(benchmark, **figures(cost), **before, ratio=ratio)
    assert cost.value == pytest.approx(yardstick.value, rel=1e-15)
    assert ratio >= 2
    assert cost.megabytes < 700


def test_nine_legs_at_span_five(benchmark, yardstick):
    cost = benchmark.pedantic(cost_of, ["--legs 9 --span 5 --digits 14"])
    report(benchmark, **figures(cost), yardsticks=cost.seconds / yardstick.seconds)
    assert cost.configurations == 67_571_955
    assert cost.value == pytest.approx(0.06221125932, abs=1e-11)
    assert cost.seconds / yardstick.seconds <= FOUR_MINUTES
    assert cost.megabytes < 5000


def test_a_euclidean_spider_costs_alike_per_hop(benchmark):
    """Both have about 20 million configurations, and the same symmetries."""
    box = cost_of("--legs 8 --span 5 --digits 14")
    disk = benchmark.pedantic(cost_of, ["--legs 7 --span sqrt(45) --metric euclidean --digits 14"])
    box_hops, disk_hops = (
        len(system_of_largest_class(spider).entries)
        for spider in (Spider(8, 5), Spider(7, "sqrt(45)", "euclidean"))
    )
    ratio = (disk.seconds / disk_hops) / (box.seconds / box_hops)
    others = {"box_seconds": box.seconds, "box_MB": box.megabytes}
    report(benchmark, **figures(disk), **others, configurations=disk.configurations, ratio=ratio)
    assert 15e6 < disk.configurations < 25e6
    assert ratio <= 2


SMALL_CALLS = """
import time
from exactspider import *
def best(call):
    times = []
    for _ in range(9):
        began = time.process_time()
        call()
        times.append(time.process_time() - began)
    return min(times)
print(best(lambda: {}))
"""


@pytest.mark.parametrize(
    "call",
    [
        "diffusion(Spider(3, 2), cache=False)",
        "diffusion(Spider(4, 3), cache=False)",
        "diffusion(Spider(8, 3), cache=False)",
        "diffusion(Spider(13, 4, 'euclidean'), cache=False)",
        "diffusion(Spider(3, 1, lattice='cubic'), cache=False)",
        "diffusion_bounds(Spider(5, 3), cache=False)",
        "diffusion_bounds(Spider(6, 4), cache=False)",
    ],
)
def test_nothing_small_is_slower(benchmark, released, call):
    def seconds(folder):
        environment = os.environ | {"PYTHONPATH": str(folder), "OMP_NUM_THREADS": "1"}
        line = [sys.executable, "-c", SMALL_CALLS.format(call)]
        return float(subprocess.check_output(line, cwd=folder, env=environment))

    now, before = benchmark.pedantic(seconds, [ROOT]), seconds(released)
    report(benchmark, milliseconds=1000 * now, released_milliseconds=1000 * before)
    # A tenth, or a millisecond, is the noise between two runs of the same code.
    assert now <= 1.1 * before + 0.001


def test_two_cores_against_one_in_the_solve(benchmark):
    system = system_of_largest_class(Spider(8, 5))

    def solve(parts):
        solver, right_side = HalvesSolver(system, parts), system.vector.astype(np.float64)
        solver(right_side, 1)
        began = time.perf_counter()
        solution = solver(right_side, 1e-10)
        return time.perf_counter() - began, solver.iterations, solution

    one, one_iterations, expected = solve(1)
    two, two_iterations, solution = benchmark.pedantic(solve, [2])
    counts = {"one_iterations": one_iterations, "two_iterations": two_iterations}
    report(benchmark, one_core_seconds=one, two_cores_seconds=two, **counts, ratio=one / two)
    assert abs(solution - expected).max() < 1e-7
