from fractions import Fraction

import networkx
import pytest
from flint import arb, arb_mat, ctx, fmpq

from exactspider import (
    Bounds,
    InvalidValueError,
    Network,
    Spider,
    TooLargeError,
    UnsupportedError,
    diffusion,
    msd,
    msd_correction,
    msd_curve,
    msd_envelope,
    msd_offset,
)
from tests.conftest import REFERENCE
from tests.oracles import spiders as oracle
from tests.oracles.spiders import Rules

TIMES = [Fraction(1, 10**9), Fraction(7, 3), Fraction(10**6)]


def by_matrix_exponential(rules, time):
    """Map each start to its <R^2>, from the exponential of the moment equations."""
    graph = rules.graph()
    states, axes = list(graph), rules.axes
    size = len(states)

    def weighted(weight):
        return oracle.rate_matrix(graph, states, weight).tolist()

    def cross(shift, axis):
        stepped = [x + (i == axis) for i, x in enumerate(shift)]
        return rules.squared_length(stepped) - rules.squared_length(shift) - 1

    # Blocks: R^2, then each mean displacement, then the constant 1.
    flow, last = oracle.generator(graph, states).tolist(), len(axes) + 1
    blocks = {(i, i): flow for i in range(last)} | {(0, last): weighted(rules.squared_length)}
    for i in axes:
        blocks[0, i + 1] = weighted(lambda shift, i=i: cross(shift, i))
        blocks[i + 1, last] = weighted(lambda shift, i=i: shift[i])
    with ctx.workprec(300):
        matrix = arb_mat(last * size + 1, last * size + 1)
        for (i, j), block in blocks.items():
            for row, values in enumerate(block):
                for column, value in enumerate([sum(values)] if j == last else values):
                    matrix[i * size + row, j * size + column] = arb(
                        value * fmpq(time.numerator, time.denominator)
                    )
        grown = matrix.exp()
        return {s: Bounds.from_ball(grown[n, last * size]).midpoint for n, s in enumerate(states)}


def holds(bounds, value, digits):
    slack = value / 10**60
    tight = bounds.upper - bounds.lower <= value / 10**digits
    return tight and bounds.lower - slack <= value <= bounds.upper + slack


@pytest.mark.parametrize("row", REFERENCE["msd"])
def test_reference_curve(row):
    bounds = msd(Spider(row["legs"], row["span"]), row["time"])
    assert f"{bounds.lower:.12g}" == f"{bounds.upper:.12g}" == row["msd"]


@pytest.mark.parametrize(
    "row",
    [row for row in REFERENCE["diffusion"] if "msd_offset" in row],
    ids=lambda row: "{legs}-{span}-{metric}-{lattice}".format(**row),
)
def test_reference_offsets(row):
    spider = Spider(row["legs"], row["span"], row["metric"], row["lattice"])
    assert msd_offset(spider) == Fraction(row["msd_offset"])


@pytest.mark.parametrize(
    "rules",
    [
        Rules(3, 1),
        Rules(3, 4, "euclidean"),
        Rules(3, 3, "euclidean", "triangular"),
        Rules(3, 16, lattice="chain"),
        Rules(2, 1, gait={(1, 0): 3, (-1, 0): 1, (0, 1): "1/2", (0, -1): 1}),
        Rules(3, 9, lattice="chain", gait={(1,): 1}, centipede=True),
    ],
    ids=repr,
)
def test_bounds_hold_the_matrix_exponential(rules):
    spider = Spider(**rules.arguments())
    exact = [by_matrix_exponential(rules, time) for time in TIMES]
    for bounds, values in zip(msd_curve(spider, TIMES, digits=30), exact, strict=True):
        assert holds(bounds, sum(values.values()) / len(values), 30)
    for start in list(exact[0])[:3]:
        for bounds, values in zip(msd_curve(spider, TIMES, start=start), exact, strict=True):
            assert holds(bounds, values[start], 15)
    for bounds, values in zip(msd_envelope(spider, TIMES), exact, strict=True):
        slack = max(values.values()) / 10**60
        assert bounds.lower - slack <= min(values.values())
        assert max(values.values()) <= bounds.upper + slack


@pytest.mark.parametrize(
    "spider",
    [
        Spider(3, 2),
        pytest.param(Spider(5, 3), marks=pytest.mark.slow),
        Spider(3, 2, lattice="triangular"),
        Spider(3, 2, gait="1,0:1/3 -1,0:1/3 1,1:2/3 -1,-1:2/3"),
        Spider(4, 3, lattice="chain", centipede=True),
    ],
    ids=repr,
)
def test_the_curve_ends_on_the_line_of_d_and_the_offset(spider):
    time, slope = 10**9, 2 * spider.dimension * diffusion(spider).value
    bounds, offset = msd(spider, time, digits=20), msd_offset(spider)
    assert slope * time + offset in bounds
    assert slope * time not in bounds
    assert msd_correction(spider) == offset / slope


def test_times_come_back_in_the_order_given():
    values = [b.midpoint for b in msd_curve(Spider(1, 0), [2, 0, "1/2", 2])]
    assert values == pytest.approx([8, 0, 2, 8], rel=1e-15)


def test_a_frozen_spider_stays_put():
    assert msd(Spider(4, 1), 5) == Bounds(0, 0)


def test_a_network_has_a_curve_too():
    graph = networkx.MultiDiGraph([(0, 0, {"rate": 3, "shift": "1/2"})])
    assert Fraction(6 + 6**2, 4) in msd(Network.from_networkx(graph), 2)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: msd(Spider(3, 2), -1), InvalidValueError, "time must not be negative"),
        (lambda: msd(Spider(3, 2), 1, digits=0), InvalidValueError, "digits must be at least 1"),
        (lambda: msd_curve(Spider(3, 2), 1), InvalidValueError, "sequence of numbers"),
        (lambda: msd(Spider(9, 4), 1), TooLargeError, "past its limit"),
        (lambda: msd_offset(Spider(2, 2, gait="1,0")), UnsupportedError, "symmetric rates"),
        (lambda: msd_offset(Spider(13, 4, "euclidean")), UnsupportedError, "differ in D"),
        (lambda: msd_correction(Spider(3, 1)), UnsupportedError, "D is 0"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
