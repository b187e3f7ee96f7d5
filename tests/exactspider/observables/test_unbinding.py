from fractions import Fraction
from math import comb, factorial

import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactspider import (
    InvalidValueError,
    TooLargeError,
    attached_probability,
    closed_forms,
    decay_rate,
    unbinding_moment,
    unbinding_polynomial,
    unbinding_time,
    unbinding_variance,
)

rates = st.fractions(0, 50, max_denominator=9)


def killed_generator(legs, rate):
    """Minus the generator on 1..legs attached legs."""
    matrix = sympy.zeros(legs)
    for n in range(1, legs + 1):
        up = (legs - n) * sympy.Rational(rate)
        matrix[n - 1, n - 1] = n + up
        if n > 1:
            matrix[n - 1, n - 2] = -n
        if n < legs:
            matrix[n - 1, n] = -up
    return matrix


def holds(bounds, value, digits):
    exact = Fraction(mpmath.nstr(value, 70))
    slack = exact / 10**60
    tight = bounds.upper - bounds.lower <= exact / 10**digits
    return tight and bounds.lower - slack <= exact <= bounds.upper + slack


@given(st.integers(1, 25), rates)
def test_the_mean_is_the_double_sum(legs, rate):
    expected = sum(
        Fraction(comb(legs, k), n * comb(legs, n)) * rate ** (k - n)
        for n in range(1, legs + 1)
        for k in range(n, legs + 1)
    )
    assert unbinding_time(legs, rate) == expected
    assert unbinding_polynomial(legs).eval(sympy.Rational(rate)) == expected


@given(st.integers(1, 6), rates)
def test_moments_from_every_start_solve_the_chain(legs, rate):
    green, at = killed_generator(legs, rate).inv(), sympy.Rational(rate)
    moments = {k: factorial(k) * green**k * sympy.ones(legs, 1) for k in (1, 2, 4)}
    for n in range(1, legs + 1):
        assert unbinding_time(legs, rate, attached=n) == moments[1][n - 1]
        assert unbinding_moment(legs, 4, attached=n).eval(at) == moments[4][n - 1]
        variance = moments[2][n - 1] - moments[1][n - 1] ** 2
        assert unbinding_variance(legs, attached=n).eval(at) == variance


def test_a_thousand_legs():
    # At rate 1, Kac's lemma gives the time from one attached leg.
    assert unbinding_time(1000, 1, attached=1) == Fraction(2**1000 - 1, 1000)


def test_no_attached_leg_means_no_wait():
    assert unbinding_time(3, 2, attached=0) == 0
    assert attached_probability(3, 2, 1, attached=0).upper == 0
    assert attached_probability(3, 2, 0).lower == 1


@pytest.mark.parametrize(("legs", "rate"), [(1, 5), (2, 10), (3, 0), (5, "1/3"), (4, 1000)])
def test_decay_and_survival_agree_with_mpmath(legs, rate):
    with mpmath.workdps(110):
        matrix = mpmath.matrix(killed_generator(legs, rate).evalf(110).tolist())
        slowest = min(mpmath.re(value) for value in mpmath.eig(matrix)[0])
        assert holds(decay_rate(legs, rate, digits=40), slowest, 40)
        for time, attached in (("1/8", 1), (30, legs)):
            row = mpmath.expm(-matrix * mpmath.mpf(sympy.Rational(time)))[attached - 1, :]
            bounds = attached_probability(legs, rate, time, attached=attached, digits=30)
            assert holds(bounds, sum(row), 30)


def test_the_large_rate_forms_are_the_limit():
    lifetime = closed_forms.large_rate_unbinding_time(4, 10**6)
    assert abs(unbinding_time(4, 10**6) / lifetime - 1) < 1e-5
    assert abs(decay_rate(4, 10**6).midpoint * lifetime - 1) < 1e-5
    assert abs(attached_probability(4, 10**6, lifetime).midpoint - float(mpmath.exp(-1))) < 1e-5


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: unbinding_time(3, -1), InvalidValueError, "rate must not be negative"),
        (lambda: unbinding_time(0, 1), InvalidValueError, "legs must be at least 1"),
        (lambda: unbinding_time(3, 1, attached=4), InvalidValueError, "attached must be at most"),
        (lambda: unbinding_time(10**9, 1), TooLargeError, "at most 2,000"),
        (lambda: attached_probability(3, 1, -1), InvalidValueError, "time must not be negative"),
        (lambda: attached_probability(900, 1, 1), TooLargeError, "fewer legs"),
        (lambda: attached_probability(2, 1, 10**9), TooLargeError, "too small"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
