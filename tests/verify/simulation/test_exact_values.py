"""The simulator against exact values and against other simulations."""

import random
from fractions import Fraction

import pytest

from exactspider import Spider, after_hops, msd_curve
from tests.verify.simulation.support import assert_agrees, assert_alike, plain_walk
from verify import Estimate, simulate
from verify.simulation.stopping import run_until

JUMPS = "1:1/2 -1:1/3 2:1/4 -2:1/2"
# One of each lattice, metric and kind of gait, with a start.
SPIDERS = [
    (Spider(1, 1), "0,0"),
    (Spider(2, 1), "0,0 1,0"),
    (Spider(3, 2), "0,0 1,0 2,0"),
    (Spider(3, "sqrt(5)", "euclidean"), "5,-7 6,-7 7,-6"),
    (Spider(3, 2, "manhattan"), "0,0 1,0 0,1"),
    (Spider(2, 1, lattice="cubic"), "0,0,0 1,1,0"),
    (Spider(3, "sqrt(3)", lattice="triangular"), "0,0 1,0 0,1"),
    (Spider(2, 2, gait="1,0:2 -1,0:1/2 0,1:1 -1,-1:1/3"), "0,0 1,0"),
    (Spider(3, 4, lattice="chain", gait=JUMPS), "0 1 3"),
    (Spider(3, 4, lattice="chain", gait=JUMPS, passing=False), "0 1 3"),
    (Spider(3, 2, lattice="chain", gait=JUMPS, centipede=True), "0 2 4"),
]
NAMES = [repr(spider) for spider, _ in SPIDERS]


@pytest.mark.parametrize(("spider", "start"), SPIDERS, ids=NAMES)
def test_without_memory_the_msd_is_exact_at_every_time(spider, start):
    times = ["1/4", 1, 4]
    walkers = 120_000 if spider.dimension == 1 else 30_000
    run = simulate(spider, times, walkers=walkers, start=start)
    for estimate, bounds in zip(run.msd()[1:], msd_curve(spider, times, start=start), strict=True):
        assert_agrees(estimate, bounds.midpoint, within=0.012)


@pytest.mark.parametrize(
    ("r", "start_on"), [("1/3", "substrates"), ("1/3", "products"), ("5/2", "substrates")]
)
@pytest.mark.parametrize(("spider", "start"), SPIDERS, ids=NAMES)
def test_memory_matches_the_exact_means_after_four_hops(spider, start, r, start_on):
    exact = after_hops(spider, start=start, hops=4, r=r, start_on=start_on)
    options = {"r": float(Fraction(r)), "on_substrates": start_on == "substrates"}
    stopped = run_until(spider, start, hops=4, walkers=16_000, seed=1, **options)
    for name in ("time", "visited", "msd"):
        assert_agrees(getattr(stopped, name), getattr(exact, name), within=0.012)


@pytest.mark.parametrize(
    ("hops", "mean"), list(enumerate(["1", "2", "11/4", "7/2", "267/64", "155/32", "1401/256"]))
)
def test_one_leg_visits_the_oeis_means(hops, mean):
    stopped = run_until(Spider(1, 1), "0,0", hops=hops, r=0.5, walkers=50_000, seed=2)
    assert_agrees(stopped.visited, Fraction(mean), within=0.001)


@pytest.mark.parametrize(("r", "sites"), [(1, 8), (0.5, 10), (0.1, 6), (3, 8)])
@pytest.mark.slow
def test_the_chain_biped_takes_the_known_time_to_visit_sites(r, sites):
    exact = 1 / 2 + 3 * (1 + r) / (2 * (2 + r)) * (sites - 3) ** 2 + (sites - 3) / r
    biped = Spider(2, 2, lattice="chain")
    stopped = run_until(biped, "0 1", sites=sites, r=r, on_substrates=False, walkers=16_000, seed=3)
    assert_agrees(stopped.time, exact, within=0.007)


@pytest.mark.parametrize(("legs", "span", "r"), [(2, 1, 0.3), (3, 2, 0.3), (3, 2, 2)])
@pytest.mark.slow
def test_memory_at_a_fixed_time_matches_a_plain_simulation(legs, span, r):
    draw = random.Random(4)
    squares, counts = zip(*(plain_walk(legs, span, 8, r, draw) for _ in range(1500)), strict=True)
    run = simulate(Spider(legs, span), 8, walkers=20_000, r=r)
    assert_alike(run.msd()[-1], Estimate.mean_of(squares))
    assert_alike(run.mean_visited()[-1], Estimate.mean_of(counts))


@pytest.mark.parametrize("lattice", ["chain", "square", "cubic"])
@pytest.mark.slow
def test_one_leg_obeys_the_exact_relation_of_msd_and_visited_sites(lattice):
    """<R²> = 2dt − (1/r − 1)·<sites left>, over a run that crosses many tiles of storage."""
    spider, time, r = Spider(1, 1, lattice=lattice), 200, 0.2
    run = simulate(spider, time, walkers=16_000, r=r)
    # The leg has left all its sites, or all but one; half a site is far below the error.
    total = run.squared_displacements()[:, -1] + (1 / r - 1) * (run.visited[:, -1] - 0.5)
    assert_agrees(Estimate.mean_of(total), 2 * spider.dimension * time, within=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("legs", "span", "r", "mean"),
    [
        (2, 1, 1, 493.4),
        (2, 1, 0.5, 511.0),
        (2, 1, 0.1, 286.9),
        (3, 2, 1, 479.0),
        (3, 2, 0.5, 542.1),
        (3, 2, 0.1, 409.6),
    ],
)
def test_visited_sites_at_time_1000_match_a_separate_simulation(legs, span, r, mean):
    run = simulate(Spider(legs, span), 1000, walkers=6000, r=r)
    assert_alike(run.mean_visited()[-1], Estimate(mean, 0.7))
