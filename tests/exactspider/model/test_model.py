import copy
import math
import pickle
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import product

import flint
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import exactspider
from exactspider import (
    AmbiguousSpanError,
    ExactSpiderError,
    InvalidValueError,
    Rational,
    Spider,
    exact_number,
)
from tests.oracles.spiders import Rules


@pytest.mark.parametrize(
    "value",
    [
        *("1/10", " 1 / 10 ", "0.1", ".1", "1e-1", 0.1, np.float64(0.1), np.float32(0.1)),
        *(Fraction(1, 10), Decimal("0.1"), sympy.Rational(1, 10), flint.fmpq(1, 10)),
    ],
    ids=repr,
)
def test_every_way_to_write_a_tenth(value):
    assert exact_number(value, "x") == Fraction(1, 10)


@pytest.mark.parametrize("legs", [3, "3", 3.0, np.int8(3), sympy.Integer(3), flint.fmpz(3)])
def test_every_way_to_write_three_legs(legs):
    assert Spider(legs, 2) == Spider(3, 2)
    assert type(Spider(legs, 2).legs) is int


@pytest.mark.parametrize(
    "span", ["sqrt(5)", "√5", "√(5)", "2.3", "5/2", math.sqrt(5), sympy.sqrt(5), "sqrt(20)/2"]
)
def test_equal_spiders_are_equal(span):
    assert {Spider(3, span, "euclidean")} == {Spider(3, "sqrt(5)", "Euclidean")}


def test_names_and_spans_are_made_standard():
    assert Spider(3, "2*sqrt(2)", "euclidean") == Spider(3, "sqrt(8)", "euclidean")
    assert Spider(3, 2.9, "chebyshev") == Spider(3, 2)
    assert Spider(3, 2, gait="1,0 -1,0 0,1 0,-1 1,1:0") == Spider(3, 2)
    assert Spider(3, 2, "manhattan") != Spider(3, 2)


@pytest.mark.parametrize("lattice", ["square", "cubic", "triangular"])
def test_a_span_is_lowered_to_a_distance_that_occurs(lattice):
    rules = Rules(2, 0, "euclidean", lattice)
    squares = {rules.squared_length(v) for v in product(range(11), repeat=len(rules.axes))}
    for n in range(100):
        span = Spider(2, f"sqrt({n})", "euclidean", lattice).span
        assert span.squared == max(square for square in squares if square <= n)


@pytest.mark.parametrize(("span", "named"), [(1.414, "2"), ("2.236", "5"), ("1.41421356", "2")])
def test_a_span_a_hair_under_a_distance_is_ambiguous(span, named):
    with pytest.raises(AmbiguousSpanError, match=rf"sqrt\({named}\)"):
        Spider(2, span, "euclidean")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"legs": 0}, "legs must be at least 1"),
        ({"legs": 2.5}, "legs must be a whole number"),
        ({"legs": True}, "legs must be a whole number"),
        ({"span": -1}, "span must not be negative"),
        ({"span": math.nan}, "span must be a finite number"),
        ({"span": math.inf}, "span must be a finite number"),
        ({"span": None}, "span must be a rational number"),
        ({"span": "1/0"}, "divides by zero"),
        ({"span": "1e999999999"}, "out of range"),
        ({"span": "sqrt(-2)"}, "must not be negative"),
        ({"span": "sqrt(2)+1"}, "span must look like"),
        ({"span": "__import__('os').getpid()"}, "span must be a finite number"),
        ({"metric": "moore"}, "unknown metric"),
        ({"lattice": "hexagonal"}, "unknown lattice"),
        ({"lattice": "triangular", "metric": "manhattan"}, "only the euclidean metric"),
        ({"gait": {(1, 0): -1}}, "rate must not be negative"),
        ({"gait": {(0, 0): 1}}, "zero vector"),
        ({"gait": {(1, 0): 0}}, "one positive rate"),
        ({"gait": "1,0:1 1,0:2"}, "twice"),
        ({"gait": {1: 1}}, "needs 2 coordinate"),
        ({"centipede": True}, "only on the chain"),
        ({"passing": "no"}, "True or False"),
    ],
    ids=str,
)
def test_bad_spiders_are_refused(changes, cause):
    with pytest.raises(InvalidValueError, match=cause) as refusal:
        Spider(**{"legs": 3, "span": 2, **changes})
    assert isinstance(refusal.value, ValueError)
    assert isinstance(refusal.value, ExactSpiderError)


@pytest.mark.parametrize(
    "spider",
    [
        Spider(3, "sqrt(5)", "euclidean"),
        Spider(3, "sqrt(3)", lattice="triangular"),
        Spider(3, 3, lattice="chain", gait={2: "1/3", -1: 1}, passing=False, centipede=True),
    ],
    ids=repr,
)
def test_a_spider_is_an_immutable_value(spider):
    assert eval(repr(spider)) == pickle.loads(pickle.dumps(spider)) == spider
    with pytest.raises(AttributeError):
        spider.legs = 4


def test_long_fractions_print_pickle_and_sympify():
    limit = sys.get_int_max_str_digits()
    value = Rational(10**6000 + 1, 3 * 10**6000)
    assert isinstance(value, Fraction)
    assert str(value) == f"{value}" == f"1{'0' * 5999}1/3{'0' * 6000}"
    assert len(repr(value)) > 12_000
    assert len(str(1 - 2 * value)) > 12_000
    assert f"{value:.5f} {value:.2e} {value:.3g}" == "0.33333 3.33e-1 0.333"
    assert exact_number(str(value), "x") == copy.deepcopy(value) == value
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        assert pickle.loads(pickle.dumps(value, protocol)) == value
    assert sympy.sympify(value) == sympy.Rational(value.numerator, value.denominator)
    assert sys.get_int_max_str_digits() == limit


@given(st.fractions(-1000, 1000), st.integers(0, 25))
def test_formatting_rounds_correctly(value, places):
    assert Fraction(f"{Rational(value):.{places}f}") == round(value, places)


def test_every_public_name_exists():
    assert all(getattr(exactspider, name) for name in exactspider.__all__)
    assert not hasattr(exactspider, "nothing")
