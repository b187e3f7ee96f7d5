"""Results behave as Python users expect: they print briefly, compare, format and index."""

import math
import operator
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactspider import (
    Bounds,
    Enclosure,
    Rational,
    Spider,
    UndecidedError,
    after_hops,
    diffusion,
    diffusion_bounds,
    large_span,
    table,
    unbinding_moment,
    unbinding_variance,
)

TRIPOD = Spider(3, 2)
SHOWN = {
    "long fraction": lambda: diffusion(Spider(6, 4)),
    "class": lambda: diffusion(Spider(6, 4)).classes[0],
    "many classes": lambda: diffusion(Spider(21, 4)),
    "classes that differ": lambda: diffusion(Spider(13, 4, "euclidean")),
    "bounds": lambda: diffusion_bounds(Spider(6, 4), digits=5000),
    "table": lambda: table("2..6", "1..4"),
    "cell": lambda: table(6, 4)[0],
    "enclosure": lambda: table(8, 4, digits=25)[0].result,
    "large span": lambda: large_span(2, "1..30"),
    "span row": lambda: large_span(2, "1..6").rows[-1],
    "means": lambda: after_hops(TRIPOD, start="0,0 1,0 0,1", hops=4, r=math.exp(-1)),
}


@pytest.mark.parametrize("name", SHOWN)
def test_reprs_are_short(name):
    value = SHOWN[name]()
    assert len(repr(value)) < 160
    for method in ("_repr_html_", "_repr_latex_"):
        assert len(getattr(value, method, str)()) < 10_000


def test_reprs_say_what_is_exact():
    assert repr(diffusion(TRIPOD)).startswith("<Diffusion D = 639787661/3422292312; 48 conf")
    assert "D = ~0.0993692997690;" in repr(diffusion(Spider(6, 4)))
    assert "6216/2921315 or 0 in 6 closed" in repr(diffusion(Spider(13, 4, "euclidean")))
    assert Rational(-1, 3)._repr_latex_() == r"$-\frac{1}{3} \approx -0.333333333$"


@given(st.fractions(), st.fractions(), st.sampled_from([".0f", ".4f", ".3e", ".2g", "+12.6f"]))
def test_formatted_bounds_claim_no_more_than_is_proven(one, other, style):
    bounds = Bounds(Rational(min(one, other)), Rational(max(one, other)))
    text = format(bounds, style)
    if text.startswith("["):
        lower, upper = map(Fraction, text.strip("[]").split(","))
        assert lower <= bounds.lower <= bounds.upper <= upper
    else:
        assert text == format(bounds.lower, style) == format(bounds.upper, style)
    lower, upper = map(Fraction, bounds.brief.strip("[]").split(","))
    assert lower <= bounds.lower <= bounds.upper <= upper


def test_bounds_convert_and_format():
    bounds = diffusion_bounds(TRIPOD)
    assert float(bounds) == float(diffusion(TRIPOD)) == 639787661 / 3422292312
    assert (f"{bounds:.4f}", f"{bounds}") == ("0.1869", str(bounds))


# A lower end, a true value and an upper end.
ENCLOSED = st.lists(st.fractions(-3, 3, max_denominator=4), min_size=3, max_size=3).map(sorted)


@given(ENCLOSED, ENCLOSED)
def test_bounds_answer_for_the_true_value_or_refuse(one, other):
    (a, x, b), (c, y, d) = one, other
    first, second = Bounds(Rational(a), Rational(b)), Bounds(Rational(c), Rational(d))
    assert abs(x) in abs(first)
    assert abs(first).lower == (0 if a <= 0 <= b else min(abs(a), abs(b)))
    assert all(x**power in first**power for power in range(4))
    for rounding in (int, round, math.floor, math.ceil):
        if rounding(a) == rounding(b):
            assert rounding(first) == rounding(x)
        else:
            with pytest.raises(UndecidedError, match="round differently"):
                rounding(first)
    if c <= 0 <= d:
        with pytest.raises(UndecidedError, match="holds 0"):
            first / second
    else:
        assert x / y in first / second
        assert x / y in first / y
        assert x / y in x / second
        assert y**-2 in second**-2
    for holds, is_decided in [
        (operator.lt, b < c or a >= d),
        (operator.le, b <= c or a > d),
        (operator.gt, a > d or b <= c),
        (operator.ge, a >= d or b < c),
    ]:
        if is_decided:
            assert holds(first, second) is holds(first, y) is holds(x, second) is holds(x, y)
        else:
            with pytest.raises(UndecidedError, match="overlaps"):
                holds(first, second)


def test_bounds_round_and_compare_with_any_number():
    bounds = diffusion_bounds(TRIPOD, digits=5)
    assert 0.18 < bounds < np.float32(0.19)
    assert -math.inf < bounds <= np.int64(1)
    assert diffusion(TRIPOD).value / 3 in diffusion_bounds(TRIPOD) / np.int64(3)
    assert (round(bounds, 3), round(1 / bounds)) == (Fraction(187, 1000), 5)
    assert type(round(bounds)) is int
    with pytest.raises(UndecidedError, match="more digits"):
        round(bounds, 20)
    with pytest.raises(TypeError):
        operator.lt(bounds, "1")


def test_a_biased_result_keeps_and_shows_its_velocity():
    pushed = Spider(1, 0, gait="1,0:9 -1,0:2 0,1:1 0,-1:1")
    exact, bounds = diffusion(pushed), diffusion_bounds(pushed).rounded(3)
    assert Fraction(11, 2) in bounds.tensor[0][0]
    assert 7 in bounds.velocity[0]
    assert "(7, 0)" in exact._repr_html_()
    assert "([7, 7], [0, 0])" in Enclosure.from_exact(exact, 5)._repr_html_()
    assert "velocity ([7, 7], [0, 0])" in bounds._repr_latex_()
    unbiased = diffusion(TRIPOD)._repr_html_() + diffusion_bounds(TRIPOD)._repr_latex_()
    assert "velocity" not in unbiased


def test_a_span_is_a_number():
    whole, root = TRIPOD.span, Spider(2, "sqrt(5)", "euclidean").span
    assert whole == 2 == np.int64(2) == whole == 2.0 == Fraction(2)
    assert {2: "found"}[whole] == {math.sqrt(5): "found"}[root]
    assert root == math.sqrt(5)
    assert root == sympy.sqrt(5)
    assert -3 < whole < root <= 2.25 < math.inf
    assert root < sympy.pi
    assert all(whole != other for other in (-2, 3, "2", None, math.nan, root))
    assert pickle.loads(pickle.dumps(root)) == root


def test_a_table_is_indexed_by_legs_and_span():
    cells = table("2..3", "1..3", metric="euclidean")
    assert cells[3, 2].result.value == Fraction(2, 25)
    assert cells[2, 2.3] is cells[2, "sqrt(5)"] is cells[3]
    assert cells[-2:] == cells.cells[-2:]
    with pytest.raises(KeyError, match="4 legs"):
        cells[4, 2]


def test_a_table_becomes_a_frame():
    frame = table("3..5", "1..2").to_pandas().set_index(["legs", "span"])
    assert frame.loc[(3, 2), "D"] == Fraction(639787661, 3422292312)
    assert frame.loc[(3, 2), "decimal"] == 639787661 / 3422292312
    assert frame.loc[(5, 1), "status"] == "impossible"
    span = 10**12 + 1
    assert table(2, [0, span]).to_pandas()["configurations"][1] == 2 * span * (span + 1)


@pytest.mark.parametrize("rate", [0, 10, "1/3", 0.1])
def test_moments_at_a_rate_are_the_polynomials_values(rate):
    point = sympy.Rational(str(rate))
    assert unbinding_variance(3, rate) == unbinding_variance(3).eval(point)
    assert unbinding_moment(3, 3, rate, attached=1) == unbinding_moment(3, 3, attached=1).eval(
        point
    )
