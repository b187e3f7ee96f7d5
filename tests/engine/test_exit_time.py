import math
from fractions import Fraction

import networkx
import pytest

from exactspider import (
    InvalidStartError,
    InvalidValueError,
    Network,
    Spider,
    TooLargeError,
    UnsupportedError,
    exit_time,
    exit_time_bounds,
    exit_time_law,
)
from exactspider.observables.passage import exit as exit_module
from tests.conftest import REFERENCE
from tests.engine import passage_oracle as oracle

TRIPOD = Spider(3, 2)


@pytest.mark.parametrize("row", REFERENCE["exit_time"], ids=str)
def test_reference_values(row):
    spider = Spider(row["legs"], row["span"], row["metric"], row["lattice"])
    assert exit_time(spider, row["radius"], start=row["start"]) == Fraction(row["time"])


@pytest.mark.parametrize(
    ("spider", "squared_radius"),
    [
        (Spider(1, 0, lattice="triangular"), 13),
        (Spider(2, 1), Fraction(25, 4)),
        (Spider(2, 2, "manhattan"), 2),
        (Spider(2, "sqrt(3)", lattice="triangular"), Fraction(7, 4)),
        (Spider(2, 1, lattice="cubic"), Fraction(1, 2)),
        (Spider(3, 4, lattice="chain", gait="1:1 -1:0.3 2:1e-9"), 7),
        (Spider(2, 1, gait="1,0:2 -1,0:1/2 0,1:1 0,-1:1"), 3),
        (Spider(2, 1, gait="1,0 0,1"), 5),
        (Spider(3, 1), Fraction(1, 8)),
        (Spider(3, 2, lattice="chain", centipede=True, gait="1 -1 2 -2", passing=False), 9),
    ],
    ids=str,
)
def test_every_start_matches_a_plain_solve(spider, squared_radius):
    radius, starts = f"sqrt({squared_radius})", oracle.configurations(spider, spider.legs)
    times = [oracle.exit_time(spider, squared_radius, start) for start in starts]
    assert [exit_time(spider, radius, start=start) for start in starts] == times
    mean, law = sum(times) / len(times), exit_time_law(spider, radius, start="uniform")
    assert exit_time(spider, radius) == mean
    assert mean in law.mean(digits=30)
    assert law.mean(digits=30).width * 10**30 <= mean
    envelope = law.envelope().mean()
    assert 0 <= min(times) - envelope.lower < mean / 10**14
    assert 0 <= envelope.upper - max(times) < mean / 10**14


def test_the_transform_matches_a_plain_solve():
    spider, start, s = Spider(2, 1), [(0, 0), (1, 1)], Fraction(3, 7)
    law = exit_time_law(spider, 2, start=start)
    assert 1 - s * oracle.exit_time(spider, 4, start, s) in law.transform(s)
    assert law.transform(s).width < 1e-15
    assert law.transform(0).lower == 1


def test_a_lifted_fraction_obeys_the_gamblers_ruin():
    # The centre of this biped is a plain walk with steps of 1/2, at rate 1 each way.
    assert exit_time(Spider(2, 2, lattice="chain"), 300) == 600**2 / 2
    odds, steps = Fraction(1, 3), 400
    walker = Spider(1, 0, lattice="chain", gait="1:3 -1:1")
    assert exit_time(walker, steps) == steps * (1 - odds**steps) / (1 + odds**steps) / 2


def test_a_network_with_fine_shifts_and_a_transient_state():
    step = Fraction(10**20 + 1, 10**20)
    graph = networkx.MultiDiGraph()
    graph.add_edge("waiting", "going", rate=4, shift=(0, 1))
    graph.add_edge("going", "going", rate=2, shift=(step, 0))
    network = Network.from_networkx(graph)
    assert exit_time(network, "sqrt(10)", start="waiting") == Fraction(1, 4) + Fraction(3, 2)
    assert exit_time(network, "sqrt(10)", start="going") == 2


@pytest.mark.parametrize("radius", [math.sqrt(2), "√2", 1.41, "1.3"])
def test_radii_are_read_like_spans(radius):
    assert exit_time(Spider(1, 0), radius) == Fraction(2, 3)


def test_radius_zero_takes_no_time():
    assert exit_time(Spider(4, 1), 0) == 0
    assert exit_time_law(TRIPOD, 0).envelope().mean().upper == 0


@pytest.mark.parametrize(
    ("spider", "radius"), [(Spider(4, 1), 1), (Spider(3, 1), 1), (Spider(7, 2), "1e90")], ids=str
)
def test_a_walker_that_cannot_leave_is_refused(spider, radius):
    with pytest.raises(UnsupportedError, match="infinite"):
        exit_time(spider, radius)


def test_bad_input_is_named():
    with pytest.raises(InvalidValueError, match="radius must not be negative"):
        exit_time(TRIPOD, -1)
    with pytest.raises(InvalidStartError):
        exit_time(TRIPOD, 0, start="0,0")


@pytest.mark.parametrize(
    ("ask", "radius", "advice"),
    [(exit_time, 30, "--digits"), (exit_time_bounds, "1e200", "--max-states")],
)
def test_too_many_states_are_refused_before_any_is_listed(ask, radius, advice, monkeypatch):
    monkeypatch.delattr(exit_module, "law_of_exit")
    with pytest.raises(TooLargeError, match=advice):
        ask(TRIPOD, radius)


def test_a_large_spider_is_refused_before_its_configurations_are_listed(monkeypatch):
    monkeypatch.delattr(exit_module, "network_of")
    with pytest.raises(TooLargeError, match="--max-states"):
        exit_time_bounds(Spider(8, 4), 5)


@pytest.mark.parametrize(
    ("spider", "radius", "start"),
    [
        (TRIPOD, 5, None),
        (TRIPOD, 5, "0,0 1,0 0,2"),
        (Spider(2, 1, lattice="cubic"), 9, None),
        (Spider(2, 1, lattice="triangular"), 20, None),
        (Spider(2, 2, gait="2,0 -2,0 1,0 -1,0"), 100, "0,0 1,1"),
    ],
    ids=str,
)
def test_the_forecast_is_near_the_truth(spider, radius, start):
    states = len(exit_time_law(spider, radius, start=start).chain)
    exit_time_law(spider, radius, start=start, max_states=states * 11 // 10)
    with pytest.raises(TooLargeError, match="takes about"):
        exit_time_law(spider, radius, start=start, max_states=states * 7 // 10)


def test_long_rates_count_towards_the_limit():
    walker = Spider(1, 0, gait="1,0:1e-900 -1,0:1 0,1:1 0,-1:2")
    with pytest.raises(TooLargeError, match=r"bits.*--digits"):
        exit_time(walker, 30)
