"""Estimates of D and of the unbinding time, and whether their errors are honest."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import chi2

from exactspider import (
    InvalidValueError,
    Spider,
    TooLargeError,
    UnsupportedError,
    diffusion,
    unbinding_time,
)
from tests.simulation.support import TOLERANCE, assert_agrees
from verify import estimate_diffusion, estimate_unbinding_time


def assert_standard_normal(deviations):
    assert abs(np.mean(deviations)) < TOLERANCE / np.sqrt(len(deviations))
    assert 1e-4 < chi2.cdf(np.square(deviations).sum(), len(deviations)) < 1 - 1e-4


def test_the_tripod():
    estimate = estimate_diffusion(Spider(3, 2), walkers=8000)
    assert_agrees(estimate, Fraction(639787661, 3422292312), within=0.005)


def test_a_biased_centipede():
    centipede = Spider(3, 2, lattice="chain", gait="1:1", centipede=True)
    estimate = estimate_diffusion(centipede, walkers=4000)
    assert_agrees(estimate, Fraction(9, 125), within=0.01)
    assert_agrees(estimate.velocity[0], Fraction(2, 5), within=0.001)


def test_the_start_picks_the_class():
    crowded = Spider(13, 4, "euclidean")
    frozen = diffusion(crowded).classes[1].example
    estimate = estimate_diffusion(crowded, start=frozen, walkers=100, lag=0.2)
    assert (estimate.value, estimate.error) == (0, 0)


def test_a_lag_that_is_too_short_is_lengthened():
    estimate = estimate_diffusion(Spider(5, 2), walkers=4000, lag=0.25)
    assert estimate.lag > 0.25


def test_correlations_that_last_are_refused():
    with pytest.raises(UnsupportedError, match="still correlated"):
        estimate_diffusion(Spider(3, 1), walkers=30_000, lag=0.01)


@pytest.mark.slow
def test_errors_of_d_are_honest():
    tripod = Spider(3, 2)
    exact = float(diffusion(tripod).value)
    runs = (estimate_diffusion(tripod, walkers=1000, seed=seed) for seed in range(80))
    assert_standard_normal([run.deviation(exact) for run in runs])


@pytest.mark.parametrize(
    ("legs", "rate", "attached"), [(1, 5, None), (2, 10, None), (4, 0, None), (5, "1/2", 2)]
)
def test_unbinding(legs, rate, attached):
    estimate = estimate_unbinding_time(legs, rate, attached=attached)
    assert_agrees(estimate, unbinding_time(legs, rate, attached=attached), within=0.005)


def test_errors_of_the_unbinding_time_are_honest():
    runs = (estimate_unbinding_time(3, 1, walkers=1000, seed=seed) for seed in range(200))
    assert_standard_normal([run.deviation(10 / 3) for run in runs])


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: estimate_diffusion(Spider(3, 2), walkers=10), InvalidValueError, "at least 100"),
        (lambda: estimate_diffusion(Spider(3, 2), walkers=10**8), TooLargeError, "at most"),
        (lambda: estimate_diffusion(Spider(3, 2), lag=0), InvalidValueError, "lag"),
        (lambda: estimate_diffusion(Spider(3, 10**5)), TooLargeError, "attempts"),
        (lambda: estimate_unbinding_time(3, -1), InvalidValueError, "rate"),
        (lambda: estimate_unbinding_time(3, 1, attached=4), InvalidValueError, "attached"),
        (lambda: estimate_unbinding_time(20, 10), TooLargeError, "exact unbinding_time"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
