"""The cost of 12 proven digits of the tensor and velocity, in CPU seconds on one thread.

The doped cell is `doped_BaZrO3_600K.csv.gz`, a hop list made from MASTEQ's examples. The variable
EXACTSPIDER_DOPED_CELL gives its path; docs/performance.md says more.
"""

import os
import time
from functools import partial

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from exactspider import Network, Spider, configuration_network, diffusion_bounds
from tests.benchmarks import storm
from tests.benchmarks.support import report
from tests.benchmarks.unproven import (
    direct,
    iterative,
    random_crystal,
    tuned_direct,
    unproven_tensor,
)
from tests.conftest import REFERENCE, ROOT
from tests.exactspider.helpers import run_python

pytestmark = pytest.mark.benchmark

PUSHED = "1,0:2 -1,0:1 0,1:1 0,-1:1"
enclose = partial(diffusion_bounds, digits=12, cache=False)


@pytest.fixture(autouse=True)
def _one_thread():
    # BLAS threads would slow the baseline down and flatter the ratios.
    with threadpool_limits(limits=1, user_api="blas"):
        yield


def doped_path():
    return os.environ.get("EXACTSPIDER_DOPED_CELL") or pytest.skip("no EXACTSPIDER_DOPED_CELL")


def pushed(legs, span):
    return configuration_network(Spider(legs, span, gait=PUSHED), max_configurations=10**6)


WALKERS = {
    "doped": lambda: Network.from_file(doped_path()),
    "spider-6": partial(pushed, 6, 4),
    "spider-8": partial(pushed, 8, 4),
    "crystal": partial(random_crystal, 100),
}


def race(benchmark, rounds, *contestants):
    """Run the functions in turns; return the least CPU seconds of each, and their results."""
    seconds, results = [], []

    def one_round():
        results.clear()
        for contestant in contestants:
            began = time.process_time()
            results.append(contestant())
            seconds.append(time.process_time() - began)

    benchmark.pedantic(one_round, rounds=rounds)
    return np.reshape(seconds, (-1, len(contestants))).min(axis=0), results


# Each walker meets the faster of SciPy's `bicgstab` and `splu` for it.
@pytest.mark.parametrize(
    ("name", "method", "rounds"),
    [("doped", iterative, 3), ("spider-8", iterative, 1), ("crystal", direct, 9)],
)
def test_a_proof_against_plain_floating_point(benchmark, name, method, rounds):
    network = WALKERS[name]()
    plain = partial(unproven_tensor, network.to_arrays(), method)
    (ours, theirs), (bounds, tensor) = race(benchmark, rounds, partial(enclose, network), plain)
    error = abs(np.array(bounds.tensor, dtype=float) - tensor).max() / tensor.max()
    report(benchmark, seconds=ours, scipy_seconds=theirs, ratio=ours / theirs, scipy_error=error)
    assert error < 1e-8
    if name == "spider-8":
        (row,) = (row for row in REFERENCE["biased"] if row["legs"] == 8)
        assert float(bounds.velocity[0]) == pytest.approx(row["velocity_x"], abs=1e-10)
        assert float(bounds.tensor[0][0]) == pytest.approx(row["tensor_xx"], abs=1e-10)
    assert ours <= 5 * theirs


def test_a_proof_against_tuned_factors(benchmark):
    """Record the ratio to the fastest unproven solve that we know of; it has no target."""
    network = random_crystal(100)
    plain = partial(unproven_tensor, network.to_arrays(), tuned_direct)
    (ours, theirs), (bounds, tensor) = race(benchmark, 9, partial(enclose, network), plain)
    report(benchmark, seconds=ours, scipy_seconds=theirs, ratio=ours / theirs)
    assert float(bounds.tensor[0][0]) == pytest.approx(tensor[0, 0], rel=1e-10)


@pytest.mark.parametrize("name", ["doped", "spider-8"])
def test_the_whole_command(benchmark, name):
    walker = ["--legs", "8", "--span", "4", "--gait", PUSHED, "--no-cache"]
    if name == "doped":
        walker = ["--network", doped_path()]
    command = ["-m", "exactspider", "diffusion", *walker, "--digits", "12"]
    # A process inherits its parent's peak memory, so a small one stands in between.
    code = f"from tests.benchmarks import support; print(*support.cost_of_python(*{command}))"
    printed = benchmark.pedantic(run_python, [code], {"cwd": ROOT}, rounds=1)
    seconds, megabytes = map(float, printed.split())
    report(benchmark, seconds=seconds, MB=megabytes)
    assert megabytes < 2000


@pytest.mark.parametrize(
    ("small", "large"),
    [
        pytest.param(partial(random_crystal, 70), partial(random_crystal, 222), id="crystals"),
        pytest.param(partial(pushed, 5, 4), partial(pushed, 7, 4), id="spiders"),
    ],
)
def test_the_cost_grows_about_as_the_hops_do(benchmark, small, large):
    networks = small(), large()
    seconds, _ = race(benchmark, 2, *(partial(enclose, network) for network in networks))
    few, many = (len(network.targets) for network in networks)
    ratio = (seconds[1] / many) / (seconds[0] / few)
    report(benchmark, few=few, many=many, small=seconds[0], large=seconds[1], per_hop=ratio)
    assert many >= 10 * few
    assert ratio <= 2


@pytest.mark.parametrize("name", ["spider-6", "doped"])
def test_storm_beside_ours(benchmark, name, tmp_path):
    pytest.importorskip("stormpy", minversion="2")
    network = WALKERS[name]()
    storm.write_model(network.to_arrays(), tmp_path / "model.drn")
    theirs, velocity = storm.sound_velocity(tmp_path / "model.drn")
    (ours,), (bounds,) = race(benchmark, 1, partial(enclose, network))
    report(benchmark, seconds=ours, storm_seconds=theirs, storm_finished=velocity is not None)
    assert velocity is None or velocity == pytest.approx(float(bounds.velocity[0]), rel=1e-4)
