from dataclasses import astuple
from fractions import Fraction

import pytest

from exactspider import (
    InvalidValueError,
    Spider,
    TooLargeError,
    UnsupportedError,
    after_hops,
    time_to_visit,
)
from tests.conftest import REFERENCE
from tests.oracles import spiders as oracle
from tests.oracles.spiders import Rules

JUMPS = {(1,): 2, (-1,): 1, (2,): 1, (-2,): "1/2"}
either_start = pytest.mark.parametrize("start_on", ["substrates", "products"])


@pytest.mark.parametrize("row", REFERENCE["memory"])
def test_reference_values(row):
    spider = Spider(len(row["start"]), row["span"])
    means = after_hops(spider, start=row["start"], hops=row["hops"], r=row["r"])
    assert astuple(means) == tuple(Fraction(row[name]) for name in ("time", "visited", "msd"))


def test_one_leg_against_oeis_a063887():
    visited = [after_hops(Spider(1, 0), start=[(0, 0)], hops=n, r=3).visited for n in range(7)]
    assert [*map(str, visited)] == ["1", "2", "11/4", "7/2", "267/64", "155/32", "1401/256"]


@either_start
@pytest.mark.parametrize(
    ("rules", "start", "hops"),
    [
        (Rules(2, 1), [(0, 0), (1, 1)], 6),
        (Rules(3, 4), [(4, 0), (3, 1), (3, 0)], 4),
        (Rules(3, 5, "euclidean"), [(0, 0), (1, 0), (2, 1)], 4),
        (Rules(2, 3, "euclidean", "triangular"), [(0, 0), (1, 0)], 3),
        (Rules(2, 1, lattice="cubic"), [(0, 0, 0), (1, 1, 1)], 3),
        (Rules(2, 4, gait={(1, 0): 2, (-1, 0): 1, (0, 1): 1, (0, -1): 1}), [(0, 0), (0, 1)], 4),
        (Rules(3, 16, lattice="chain", gait=JUMPS, passing=False), [(0,), (2,), (4,)], 5),
    ],
    ids=lambda value: repr(value) if isinstance(value, Rules) else "",
)
def test_after_hops_agrees_with_following_every_path(rules, start, hops, start_on):
    r = Fraction(2, 7)
    means = after_hops(Spider(**rules.arguments()), start=start, hops=hops, r=r, start_on=start_on)
    assert astuple(means) == oracle.histories(rules, start, r, hops, start_on == "substrates")


@pytest.mark.parametrize("r", [Fraction(1), Fraction(1, 10), Fraction(7, 2)], ids=str)
def test_the_chain_bipeds_closed_form(r):
    biped, a = Spider(2, 2, lattice="chain"), 3 * (1 + r) / (2 * (2 + r))
    for n in (3, 4, 9, 25):
        expected = Fraction(1, 2) + a * (n - 3) ** 2 + (n - 3) / r
        assert time_to_visit(biped, n, start=[0, 1], r=r, start_on="products") == expected


@either_start
@pytest.mark.parametrize(
    ("rules", "start", "sites"),
    [
        (Rules(3, 16, lattice="chain"), [(0,), (2,), (4,)], 7),
        (Rules(3, 4, lattice="chain", centipede=True), [(0,), (1,), (2,)], 6),
        (Rules(2, 9, lattice="chain", gait=JUMPS), [(5,), (6,)], 4),
    ],
    ids=lambda value: repr(value) if isinstance(value, Rules) else "",
)
def test_time_to_visit_solves_the_first_passage_equations(rules, start, sites, start_on):
    r, spider = Fraction(1, 3), Spider(**rules.arguments())
    expected = oracle.time_to_visit(rules, start, r, sites, start_on == "substrates")
    assert time_to_visit(spider, sites, start=start, r=r, start_on=start_on) == expected


def test_refusals():
    pair, chain = [(0, 0), (1, 0)], Spider(2, 2, lattice="chain")
    with pytest.raises(InvalidValueError, match="r must be positive"):
        after_hops(Spider(2, 1), start=pair, hops=1, r=0)
    with pytest.raises(TooLargeError, match="histories, past the limit"):
        after_hops(Spider(2, 1), start=pair, hops=40)
    with pytest.raises(UnsupportedError, match="stuck"):
        after_hops(Spider(2, 1, "euclidean"), start=pair, hops=1)
    with pytest.raises(UnsupportedError, match="chain only"):
        time_to_visit(Spider(2, 1), 5, start=pair)
    with pytest.raises(UnsupportedError, match="never visit more than 2"):
        time_to_visit(Spider(2, 1, lattice="chain"), 3, start=[0, 1])
    with pytest.raises(TooLargeError, match="--max-states"):
        time_to_visit(chain, 10**6, start=[0, 1])
