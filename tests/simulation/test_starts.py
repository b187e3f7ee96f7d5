"""Uniformly drawn starts, against the engine's list of configurations and its <R²>."""

from collections import Counter

import pytest
from scipy import stats

from exactspider import ImpossibleSpiderError, Spider, TooLargeError, hop_rates, msd
from tests.simulation.support import assert_agrees, invoke
from verify import simulate
from verify.simulation.starts import uniform_starts
from verify.simulation.walkers import seeded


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
    with pytest.raises(TooLargeError, match="give the legs' sites"):
        simulate(Spider(25, 4), 1, start="uniform")
    with pytest.raises(ImpossibleSpiderError):
        simulate(Spider(5, 1), 1, start="uniform")


def test_the_command_takes_a_uniform_start_and_either_spelling_of_times():
    line = "simulate --legs 2 --span 1 --walkers 50 --start uniform"
    printed = invoke(f"{line} --times 1,2").stdout
    assert "50 walkers from uniform starts" in printed
    assert invoke(f"{line} --time 1,2").stdout == printed
