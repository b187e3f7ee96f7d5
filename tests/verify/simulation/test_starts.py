"""Default and uniformly drawn starts, against the engine's configurations, classes and <R²>."""

from collections import Counter

import pytest
from scipy import stats

from exactspider import (
    ImpossibleSpiderError,
    InvalidStartError,
    Spider,
    TooLargeError,
    diffusion,
    hop_rates,
    msd,
)
from tests.verify.simulation.support import assert_agrees, invoke
from verify import simulate
from verify.simulation.batches import seeded
from verify.simulation.confinement import confinement
from verify.simulation.starts import _legal_in_a_box, starting_sites, uniform_starts
from verify.values import closed_classes


def shape(legs):
    first = min(legs)
    return frozenset(
        tuple(x - origin for x, origin in zip(leg, first, strict=True)) for leg in legs
    )


@pytest.mark.parametrize(
    "spider",
    [
        Spider(3, 2),
        Spider(3, 2, "manhattan"),
        Spider(3, "sqrt(7)", lattice="triangular"),
        Spider(3, "sqrt(2)", "euclidean", "cubic"),
        Spider(3, 5, lattice="chain"),
        Spider(4, 3, lattice="chain", centipede=True),
    ],
    ids=repr,
)
def test_every_configuration_is_equally_likely(spider):
    configurations = set(map(shape, hop_rates(spider)))
    starts = uniform_starts(spider, 40 * len(configurations), seeded(0))
    counts = Counter(map(shape, starts.T.tolist()))
    assert counts.keys() == configurations
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4


@pytest.mark.parametrize("spider", [Spider(1, 1), Spider(3, 2)], ids=repr)
def test_a_run_from_uniform_starts_has_the_exact_spread(spider):
    run = simulate(spider, 0.5, walkers=100_000, start="uniform")
    assert_agrees(run.msd()[1], msd(spider, 0.5).midpoint, within=0.01)
    assert (run.visited[:, 0] == spider.legs).all()


def test_legs_that_seldom_or_never_fit_are_refused():
    for spider in (Spider(25, 4), Spider(30, 20, "euclidean")):
        with pytest.raises(TooLargeError, match="give the legs' sites"):
            simulate(spider, 1, start="uniform")
    with pytest.raises(ImpossibleSpiderError):
        simulate(Spider(5, 1), 1, start="uniform")


def test_the_command_takes_a_uniform_start_and_either_spelling_of_times():
    line = "simulate --legs 2 --span 1 --walkers 50 --start uniform"
    printed = invoke(f"{line} --times 1,2").stdout
    assert "50 walkers from uniform starts" in printed
    assert invoke(f"{line} --time 1,2").stdout == printed


def test_the_draw_for_many_legs_is_uniform_too():
    spider = Spider(3, 2)
    counts = Counter(map(shape, _legal_in_a_box(spider, seeded(0), 8000).T.tolist()))
    assert counts.keys() == set(map(shape, hop_rates(spider)))
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4
    assert (simulate(Spider(20, 50), 0.1, walkers=50, start="uniform").visited[:, 0] == 20).all()


def test_a_frozen_huddle_gives_way_to_the_largest_class():
    crowded = Spider(13, 4, "euclidean")
    assert str(diffusion(crowded, start=starting_sites(crowded, None)).value) == "6216/2921315"
    run = simulate(crowded, 5, walkers=200)
    assert run.msd()[1].value > 0
    assert run.warning == ""


@pytest.mark.parametrize(
    "spider",
    [
        Spider(13, 4, "euclidean"),
        Spider(11, "sqrt(10)", "euclidean"),
        Spider(7, 3, "manhattan"),
        Spider(6, 2, "euclidean", "cubic"),
        *(Spider(legs, 2) for legs in (1, 6, 7, 9)),
        *(Spider(legs, 1, lattice="triangular") for legs in (2, 3)),
        *(Spider(3, span, lattice="chain", gait="1:1 -1:1 3:1 -3:1") for span in (2, 3)),
        Spider(3, 1, lattice="chain", centipede=True),
        Spider(3, 2, lattice="chain", centipede=True),
        Spider(2, 1, gait="2,0:1 -2,0:1"),
    ],
    ids=repr,
)
def test_frozen_and_caged_starts_are_those_of_the_engine(spider):
    classes = diffusion(spider).classes
    assert [size for _, size in closed_classes(spider)] == [closed.size for closed in classes]
    for closed in classes:
        assert (confinement(spider, closed.example) or "mobile") == closed.kind


def test_a_start_that_goes_nowhere_is_said_to():
    assert "This start is frozen" in invoke("simulate --legs 4 --span 1 --walkers 9").stdout
    assert "is caged" in invoke("simulate --legs 3 --span 1 --walkers 9 --time 1 --json").stdout
    caged = simulate(Spider(111, 10), 0.01, walkers=2)
    assert "caged" in repr(caged)
    assert "caged" in caged._repr_html_()
    assert "Every start" in simulate(Spider(3, 1), 1, walkers=2, start="uniform").warning
    assert "(2 exist)" in simulate(Spider(2, 1, "euclidean"), 1, walkers=2, start="uniform").warning


def test_an_equilibrium_start_has_the_exact_spread():
    run = simulate(Spider(3, 2), 1, walkers=20_000, start=" Equilibrium", memory_gb=None)
    exact = msd(Spider(3, 2), 1, start="equilibrium").midpoint
    assert_agrees(run.msd()[-1], exact, within=0.01)


@pytest.mark.parametrize(
    ("spider", "cause"),
    [
        (Spider(2, 1, "euclidean"), "this spider has 2"),
        (Spider(2, 1, gait="1,0:2 -1,0"), "reverse"),
    ],
)
def test_an_equilibrium_that_is_not_uniform_is_refused(spider, cause):
    with pytest.raises(InvalidStartError, match=cause):
        simulate(spider, 1, start="equilibrium")


@pytest.mark.parametrize("mode", ["--radius 1", "--site-rate 0.1"])
def test_durations_take_an_equilibrium_start(mode):
    line = f"simulate --legs 3 --span 2 --walkers 100 {mode} --start"
    assert invoke(f"{line} equilibrium").stdout == invoke(f"{line} uniform").stdout.replace(
        "uniform", "equilibrium"
    )
