import math
from fractions import Fraction

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import verify
from exactspider import (
    AmbiguousSpanError,
    InvalidStartError,
    InvalidValueError,
    Network,
    RoundingWarning,
    Spider,
    TooLargeError,
    UnsupportedError,
    configuration_network,
    exit_time,
    exit_time_bounds,
    exit_time_law,
)
from exactspider.observables.passage import exit as exit_module
from tests.conftest import REFERENCE
from tests.oracles import passage as oracle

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


@pytest.mark.parametrize("s", [Fraction(1, 10**30), Fraction(10**20)])
def test_the_transform_is_a_probability(s):
    spider, start = Spider(2, 1), [(0, 0), (1, 1)]
    chance = exit_time_law(spider, 2, start=start).transform(s)
    assert 0 <= chance.lower <= 1 - s * oracle.exit_time(spider, 4, start, s) <= chance.upper <= 1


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


@pytest.mark.parametrize("radius", [5 / 3, "1.667", 2.2361, math.sqrt(26) / 3 + 1e-15, 1 + 2e-16])
def test_a_radius_that_may_be_rounded_up_is_refused(radius):
    for ask in (exit_time, verify.estimate_exit_time):
        with pytest.raises(AmbiguousSpanError, match="just over the distance"):
            ask(TRIPOD, radius)
    with pytest.raises(AmbiguousSpanError, match="just over the distance"):
        exit_time(configuration_network(TRIPOD), radius)
    with pytest.raises(AmbiguousSpanError, match="just over the distance"):
        verify.check_exit_times(TRIPOD, radius, [1.0, 2.0])


@pytest.mark.parametrize("radius", ["1/3", "0.7", "13/14", 0.01, 0.866026, "sqrt(1.0001)"])
def test_a_radius_that_is_no_rounding_is_taken_as_it_is(radius):
    # The biped's centre is never at the root of 3/4, which 0.866026 is just over.
    squared = Fraction("1.0001") if "sqrt" in str(radius) else Fraction(str(radius)) ** 2
    spider, start = Spider(2, 1), [(0, 0), (1, 0)]
    assert exit_time(spider, radius, start=start) == oracle.exit_time(spider, squared, start)


def triangular_walk(decimals, rounding):
    angles = [n * math.pi / 3 for n in range(6)]
    shifts = [(round(math.cos(a), decimals), round(math.sin(a), decimals)) for a in angles]
    return Network.from_arrays([0] * 6, [0] * 6, [1] * 6, shifts, rounding=rounding)


@pytest.mark.parametrize("decimals", [6, 40])
def test_removing_the_rounding_finds_the_lattice(decimals):
    network, leg = triangular_walk(decimals, "remove"), Spider(1, 0, lattice="triangular")
    assert exit_time(network, 2.5) == Fraction(71, 58)
    assert exit_time(network, 5.5) == oracle.exit_time(leg, 5.5**2, [(0, 0)])
    with pytest.raises(AmbiguousSpanError, match="rounding of the shifts"):
        exit_time(network, "sqrt(3)")


def test_removing_the_rounding_from_a_spider_in_cartesian_floats():
    spider = Spider(2, 1, lattice="triangular")
    hops = configuration_network(spider).to_arrays()
    shifts = (hops.shifts @ [[1, 0], [0.5, math.sqrt(0.75)]] @ [[0.6, 0.8], [-0.8, 0.6]]).round(7)
    network = Network.from_arrays(hops.sources, hops.targets, hops.rates, shifts, rounding="remove")
    assert exit_time(network, 2.1) == exit_time(spider, 2.1)


def test_rounding_that_is_left_in_is_named():
    with pytest.warns(RoundingWarning):
        network = triangular_walk(40, "warn")
    with pytest.raises(TooLargeError, match=r"rounded shifts.*--rounding remove"):
        exit_time(network, 2.5)


@pytest.mark.parametrize(
    ("long", "rounding"), [("16.4001", "warn"), (repr(8.2 * math.pi), "remove")]
)
def test_forward_hops_reach_few_sites_however_fine_their_unit(long, rounding):
    shifts = [Fraction("8.2"), Fraction(long)]
    network = Network.from_arrays([0, 0], [0, 0], [1, 1], shifts, rounding=rounding)

    def time_from(x):
        return (1 + sum(time_from(x + shift) for shift in shifts)) / Fraction(2) if x < 100 else 0

    assert exit_time(network, 100) == time_from(0)
    with pytest.raises(TooLargeError, match="more than"):
        exit_time_bounds(network, 1e100)


@given(st.randoms(use_true_random=False), st.booleans())
def test_a_forecast_never_refuses_what_fits(draw, both_ways):
    size, axes = draw.randint(1, 4), draw.randint(1, 2)
    pairs = [(n, (n + 1) % size) for n in range(size)]
    pairs += [(draw.randrange(size), draw.randrange(size)) for _ in range(2)]
    hops = [(*pair, 1, [draw.randint(-2, 2) for _ in range(axes)]) for pair in pairs]
    hops += [(b, a, 2, [-x for x in shift]) for a, b, _, shift in hops if both_ways]
    hops += [(size, 0, 1, [3] * axes), (0, 0, 1, [1] * axes), (0, 0, both_ways, [-1] * axes)]
    network = Network.from_arrays(*zip(*[(a, b, int(k), x) for a, b, k, x in hops], strict=True))
    radius, start = draw.choice([3, 20, 300 if axes == 1 else 40]), draw.choice([None, 0, size])
    states = len(exit_time_law(network, radius, start=start).chain)
    assert len(exit_time_law(network, radius, start=start, max_states=states).chain) == states


@pytest.mark.parametrize("lattice", ["chain", "square", "triangular", "cubic"])
@pytest.mark.parametrize(("legs", "span"), [(1, 0), (2, 2)])
def test_a_spider_is_not_refused_a_ball_that_fits(legs, span, lattice):
    for radius in (1, 2, 3.5):
        spider = Spider(legs, span, lattice=lattice)
        states = len(exit_time_law(spider, radius).chain)
        assert len(exit_time_law(spider, radius, max_states=states).chain) == states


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
