"""Visited sites and coordinates: nothing wraps round, and the memory budget holds."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactspider import Spider, TooLargeError
from tests.verify.simulation.support import assert_agrees
from verify import Estimate, simulate
from verify.simulation import trail as trail_module
from verify.simulation.trail import Trail


@given(dimension=st.integers(1, 3), reach=st.integers(1, 40), seed=st.integers(0, 100))
def test_a_trail_remembers_what_a_set_does(dimension, reach, seed):
    generator, walkers = np.random.default_rng(seed), 3
    trail, seen = Trail(dimension, walkers, 1e9), [set() for _ in range(walkers)]
    outward = generator.integers(-60, 61, (12, dimension, walkers)).cumsum(axis=0)
    offsets = generator.integers(-reach, reach + 1, (4, dimension, walkers))
    # The way back finds the same sites after the storage has grown.
    for origins in (*outward, *outward[::-1]):
        trail.cover(origins, reach)
        for offset in offsets:
            sites = [*map(tuple, (origins + offset).T.tolist())]
            expected = [site not in known for site, known in zip(sites, seen, strict=True)]
            assert trail.visit(offset).tolist() == expected
            for site, known in zip(sites, seen, strict=True):
                known.add(site)
    assert trail.counts.tolist() == [*map(len, seen)]


@pytest.mark.parametrize("lattice", ["chain", "square", "cubic"])
def test_the_kernel_and_numpy_give_the_same_run(lattice, monkeypatch):
    pytest.importorskip("numba")
    options = {"spider": Spider(2, 2, lattice=lattice), "times": 300, "walkers": 100, "r": 0.7}
    plain = simulate(**options)
    monkeypatch.setattr(trail_module, "_VISITS_BEFORE_KERNEL", 0)
    monkeypatch.delattr(Trail, "_mark")
    compiled = simulate(**options)
    assert np.array_equal(compiled.visited, plain.visited)
    assert np.array_equal(compiled.positions, plain.positions)


def test_the_kernel_refuses_a_site_outside_its_storage(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(trail_module, "_VISITS_BEFORE_KERNEL", 0)
    trail = Trail(2, 1, 1e9)
    trail.cover(np.zeros((2, 1), dtype=np.int64), 1)
    with pytest.raises(IndexError, match="left the room"):
        trail.visit(np.array([[0], [100]], dtype=np.int8))


@pytest.mark.parametrize("hop", [(1, 0), (-3, 4), (0, -100)])
def test_a_walker_that_never_returns_visits_one_site_per_hop(hop):
    run = simulate(Spider(1, 1, gait={hop: 1}), [1, 700], walkers=20, r=2)
    assert np.array_equal(run.positions, (run.visited - 1)[:, :, None] * np.array(hop))
    assert run.visited[:, -1].min() > 1200


@pytest.mark.parametrize(
    ("span", "metric"), [(100, None), (40_000, None), (120, "euclidean"), (10**6, "euclidean")]
)
def test_the_span_binds_at_any_size(span, metric):
    """One leg at full stretch is blocked; the other can follow, and then both can hop."""
    biped = Spider(2, span, metric, gait="1,0:1")
    run = simulate(biped, 0.02, walkers=100_000, start=[(0, 0), (span, 0)], count_visited=False)
    moved = run.positions[:, 1, 0] > run.positions[:, 0, 0]
    assert_agrees(Estimate.mean_of(moved), 1 - np.exp(-0.02), within=0.03)


def peak_bytes(function, **options):
    tracemalloc.start()
    try:
        function(**options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spider", "time", "walkers"),
    [(Spider(1, 1), 1500, 8000), (Spider(2, 1, lattice="cubic"), 200, 2200)],
    ids=repr,
)
def test_batches_shrink_to_fit_the_budget(spider, time, walkers):
    options = {"spider": spider, "times": time, "walkers": walkers, "r": 0.9}
    assert peak_bytes(simulate, **options) > 0.03e9
    assert peak_bytes(simulate, **options, memory_gb=0.03) < 0.03e9


def test_a_trail_that_outgrows_its_budget_says_so():
    trail = Trail(2, 10, budget=10_000)
    with pytest.raises(TooLargeError, match="raise the budget"):
        trail.cover(np.zeros((2, 10), dtype=np.int64), 1000)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"times": 1, "walkers": 10**9}, "--memory-gb"),
        ({"times": 10**10, "walkers": 1}, "--memory-gb"),
        ({"times": 10**10, "walkers": 1, "memory_gb": 10**4}, "too far"),
        ({"times": 10**9, "walkers": 10**4}, "attempts"),
    ],
)
def test_a_run_past_a_limit_is_refused_before_it_allocates(options, cause):
    def refuse():
        with pytest.raises(TooLargeError, match=cause):
            simulate(Spider(3, 2), r=0.5, **options)

    assert peak_bytes(refuse) < 10**7
