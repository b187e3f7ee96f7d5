import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactspider import InvalidValueError, Spider, TooLargeError, hop_rates
from verify import gauss_count

# OEIS A057655 and A068785.
KNOWN = {
    **dict(enumerate([1, 5, 9, 9, 13, 21, 21, 21, 25, 29, 37])),
    10**4: 31417,
    10**9: 3141592409,
    10**12: 3141592649625,
}


def test_the_oeis_values():
    assert {n: gauss_count(n) for n in KNOWN} == KNOWN


def test_the_oeis_value_past_the_precision_of_floats():
    assert gauss_count(10**16) == 31415926535867961


@pytest.mark.slow
def test_points_just_outside_the_circle_are_told_from_those_on_it():
    # Jacobi: 5^k is a sum of two squares in 4(k + 1) ways.
    assert gauss_count(5**24) - gauss_count(5**24 - 1) == 100


@given(st.integers(0, 10**7))
def test_a_sum_over_columns_agrees(n):
    radius = math.isqrt(n)
    columns = (2 * math.isqrt(n - x * x) + 1 for x in range(-radius, radius + 1))
    assert gauss_count(n) == sum(columns)


@pytest.mark.parametrize("n", [1, 2, 5, 25, 50, 325])
def test_enumerated_bipeds_are_half_the_disk(n):
    assert gauss_count(n) == 2 * len(hop_rates(Spider(2, f"sqrt({n})", "euclidean"))) + 1


@pytest.mark.parametrize(
    ("n", "error"),
    [(-1, InvalidValueError), (2.5, InvalidValueError), (10**18 + 1, TooLargeError)],
)
def test_refusals(n, error):
    with pytest.raises(error):
        gauss_count(n)
