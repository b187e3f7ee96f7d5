"""The mean number of visited sites at finite times."""

import math
import random
import tracemalloc
from collections import defaultdict
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactspider import (
    Bounds,
    InvalidStartError,
    InvalidValueError,
    Spider,
    TooLargeError,
    limits,
    visited_curve,
    visited_sites,
)
from exactspider.observables.visited import curve
from tests.conftest import REFERENCE
from tests.oracles.killed_walk import visited_in_a_box
from tests.oracles.passage import explored, rules_of
from tests.oracles.spiders import Rules

TRIPOD = Spider(3, 2)
BIASED = {(1, 0): 2, (-1, 0): Fraction(1, 3), (0, 1): 1, (0, -1): 1}


def series_bounds(rules, starts, time, order):
    """Enclose <N> by its Taylor series in time, from every history of legs and visited sites."""
    signed = {(start, frozenset(start)): Fraction(1, len(starts)) for start in starts}
    total, moves = Fraction(rules.legs), {}
    for power in range(1, order + 1):
        following = defaultdict(Fraction)
        for (sites, seen), weight in signed.items():
            if sites not in moves:
                moves[sites] = list(rules.moves(sites))
            for _, destination, _, rate, after in moves[sites]:
                following[after, seen | {destination}] += weight * rate
                following[sites, seen] -= weight * rate
        signed = following
        derivative = sum(weight * len(seen) for (_, seen), weight in signed.items())
        total += derivative * time**power / math.factorial(power)
    # The gain of sites is at most the total rate, and each derivative multiplies it by twice that.
    fastest = rules.legs * sum(rules.gait.values())
    return Bounds.around(total, (2 * fastest * time) ** (order + 1) / math.factorial(order + 1) / 2)


def overlap(one, other):
    return one.lower <= other.upper and other.lower <= one.upper


def assert_encloses(bounds, value, digits):
    assert mpmath.mpf(bounds.lower.numerator) / bounds.lower.denominator <= value
    assert mpmath.mpf(bounds.upper.numerator) / bounds.upper.denominator >= value
    assert bounds.width * 10**digits <= bounds.lower


@pytest.mark.parametrize(
    "row",
    [pytest.param(r, marks=[pytest.mark.slow] * (r["time"] > 10)) for r in REFERENCE["visited"]],
    ids=lambda r: f"{r['legs']}-{r['time']}",
)
def test_reference_values(row):
    bounds = visited_sites(Spider(row["legs"], row["span"]), row["time"])
    last_digit = 10.0 ** -len(str(row["mean"]).partition(".")[2])
    assert float(bounds) == pytest.approx(row["mean"], abs=last_digit)
    assert bounds.width * 10**10 <= bounds.lower


@pytest.mark.parametrize(
    "rules",
    [
        Rules(3, 4, "manhattan"),
        Rules(3, 1),
        Rules(2, 1, gait=BIASED),
        Rules(2, 2, "euclidean", gait={(1, 0): 1, (0, 1): 2}),
        Rules(2, 1, "euclidean", "triangular"),
        Rules(2, 2, "euclidean", "cubic"),
        Rules(3, 4, lattice="chain", centipede=True),
        Rules(2, 9, lattice="chain", gait={(2,): 1, (-1,): 1}, passing=False),
        Rules(1, 1, gait={(2, 2): 1, (-2, 2): 1, (0, -4): 1}),
    ],
    ids=repr,
)
@pytest.mark.parametrize("uniform", [True, False])
def test_short_times_agree_with_all_histories(rules, uniform):
    starts = rules.configurations()[0 if uniform else -1 :]
    time = Fraction(1, 100 * rules.legs * math.ceil(sum(rules.gait.values())))
    expected = series_bounds(rules, starts, time, 4)
    start = "uniform" if uniform else [[x + 7 for x in site] for site in starts[0]]
    assert expected.width < 1e-10
    assert overlap(visited_sites(Spider(**rules.arguments()), time, start=start), expected)


@settings(max_examples=8)
@given(st.floats(1e-9, 150), st.integers(1, 14))
def test_one_leg_on_the_chain(time, digits):
    with mpmath.workdps(40):
        t = mpmath.mpf(str(time))
        bessels = (1 + 4 * t) * mpmath.besseli(0, 2 * t) + 4 * t * mpmath.besseli(1, 2 * t)
        bounds = visited_sites(Spider(1, 1, lattice="chain"), time, digits=digits)
        assert_encloses(bounds, mpmath.exp(-2 * t) * bessels, digits)


@pytest.mark.parametrize("digits", [1, 3, 12])
def test_one_leg_on_the_plane_agrees_with_its_laplace_transform(digits):
    def transform(s):
        returning = 2 / (mpmath.pi * (s + 4)) * mpmath.ellipk((4 / (s + 4)) ** 2)
        return 1 / (s**2 * returning)

    with mpmath.workdps(30):
        expected = mpmath.invertlaplace(transform, 30, method="stehfest", degree=40)
        assert_encloses(visited_sites(Spider(1, 1), 30, digits=digits), expected, digits)


def test_a_leg_that_never_turns_back_visits_a_site_at_each_hop():
    spider = Spider(1, 1, gait="1,0:3 0,1:1/7")
    assert 1 + Fraction(22, 7) * 40 in visited_sites(spider, 40, digits=4)


@pytest.mark.parametrize(("start", "gait"), [(None, None), ("0,0 1,1", BIASED)])
def test_few_digits_still_enclose_the_value(start, gait):
    spider = Spider(2, 1, gait=gait)
    precise = visited_sites(spider, 8, start=start, digits=8)
    for digits in (1, 2, 4):
        assert precise.midpoint in visited_sites(spider, 8, start=start, digits=digits)


@pytest.mark.slow
def test_a_uniform_start_is_the_mean_of_all_starts():
    rules = Rules(2, 1, gait=BIASED)
    spider, starts = Spider(**rules.arguments()), rules.configurations()
    total = sum(visited_sites(spider, 5, start=start) for start in starts)
    assert overlap(total, visited_sites(spider, 5) * len(starts))


def test_times_come_back_in_the_order_given():
    times = [3, 0, "1/2", 3.0, "1e-900"]
    found = visited_curve(TRIPOD, iter(times))
    assert found[1] == Bounds.exactly(3)
    assert all(overlap(b, visited_sites(TRIPOD, t)) for t, b in zip(times, found, strict=True))
    assert visited_curve(TRIPOD, []) == ()


def test_spiders_that_cannot_leave():
    assert visited_sites(Spider(4, 1), "1e500") == Bounds.exactly(4)
    assert 4 in visited_sites(Spider(3, 1), 100)
    assert 9 in visited_sites(Spider(7, 2), 200)


def test_extreme_gaits():
    slow = Spider(1, 1, lattice="chain", gait={1: 1, -1: Fraction(1, 10**400)})
    assert 6 in visited_sites(slow, 5)
    never_legal = Spider(2, 1, gait=f"1,0 -1,0 0,1 0,-1 {10**30},0:1e40")
    assert overlap(visited_sites(never_legal, 1), visited_sites(Spider(2, 1), 1))
    with pytest.raises(TooLargeError, match="too long"):
        visited_sites(Spider(1, 1, gait=f"{10**30},0"), 1)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"time": -1}, InvalidValueError, "negative"),
        ({"time": [1, 2]}, InvalidValueError, "visited_curve"),
        ({"time": 1, "start": "0,0 0,1 5,5"}, InvalidStartError, "span"),
        ({"time": 1, "digits": 16}, TooLargeError, "at most 15 digits"),
        ({"time": 1000, "digits": 15}, TooLargeError, "rounding leaves"),
        ({"time": 1, "max_configurations": 47}, TooLargeError, "48 configurations"),
        ({"time": 100, "max_work": 10**8}, TooLargeError, "max_work"),
        ({"time": 20_000}, TooLargeError, "earlier time"),
        ({"time": "1e900"}, TooLargeError, "earlier time"),
    ],
)
def test_refusals_come_before_any_allocation(options, error, message):
    visited_sites(TRIPOD, 0)
    tracemalloc.start()
    try:
        with pytest.raises(error, match=message):
            visited_sites(TRIPOD, **options)
        assert tracemalloc.get_traced_memory()[1] < 2**21
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("spider", [Spider(3, 1), Spider(7, 2), Spider(4, 2, "manhattan")], ids=str)
def test_a_caged_spider_ends_up_having_visited_its_cage(spider):
    rules, cages = rules_of(spider), []
    for start in rules.configurations():
        placements = explored(tuple(start), lambda legs: [move[-1:] for move in rules.moves(legs)])
        cages.append(len(set().union(*placements)))
    early, late, last = visited_curve(spider, [1, 1e7, 1e90])
    assert early.upper < late.lower
    assert Fraction(sum(cages), len(cages)) in late
    assert late == last
    assert late.width * 10**10 <= late.lower
    assert cages[-1] in visited_sites(spider, 1e7, start=start)


def test_a_wrong_forecast_does_not_lift_the_limit_on_memory(monkeypatch):
    forecast = curve.forecast
    monkeypatch.setattr(curve, "forecast", lambda *given: forecast(*given)._replace(hops=1))
    monkeypatch.setattr(limits, "VISITED_HOPS", 20_000)
    with pytest.raises(TooLargeError, match="20,000 hops"):
        visited_sites(TRIPOD, 100)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_gaits_agree_with_a_plain_walk(seed):
    draw = random.Random(seed)
    legs, squared, metric, lattice = draw.choice(
        [
            (3, 16, "von-neumann", "chain"),
            (2, 4, "von-neumann", "square"),
            (3, 4, "manhattan", "square"),
            (4, 5, "euclidean", "square"),
            (3, 3, "euclidean", "triangular"),
            (2, 2, "euclidean", "cubic"),
        ]
    )
    # Few different rates leave some symmetries, and a rate of 0 leaves states for good.
    rates = draw.choice([[1], [1, 1, 1, 2], [0, 1, 1], [Fraction(1, 1000), 1]])
    gait = {hop: draw.choice(rates) for hop in Rules(legs, squared, metric, lattice).gait}
    gait[max(gait)] = 1
    rules = Rules(legs, squared, metric, lattice, {hop: x for hop, x in gait.items() if x})
    start = draw.choice([None, draw.choice(rules.configurations())])
    time, radius = (draw.uniform(0.1, 1), 11) if lattice == "cubic" else (draw.uniform(0.1, 4), 26)
    expected = visited_in_a_box(rules, time, radius, start)
    for digits in (1, 3, 9):
        bounds = visited_sites(Spider(**rules.arguments()), time, start=start, digits=digits)
        assert bounds.width * 10**digits <= bounds.lower
        assert bounds.lower - 1e-10 <= expected <= bounds.upper + 1e-10
