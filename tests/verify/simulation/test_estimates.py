"""Estimates of D and of the unbinding time, and whether their errors are honest."""

import json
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
    diffusion_bounds,
    unbinding_time,
)
from tests.verify.simulation.support import TOLERANCE, assert_agrees, invoke
from verify import Estimate, estimate_diffusion, estimate_unbinding_time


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


def test_blocked_hops_give_a_wide_spider_more_precisely():
    wide, run = Spider(3, 8), {"walkers": 1000, "lags": 4}
    direct, best = (estimate_diffusion(wide, method=m, **run) for m in ("displacements", "auto"))
    assert best.method == "blocked-hops"
    assert best.error < direct.error / 5
    assert_agrees(best, diffusion_bounds(wide, digits=6).midpoint, within=0.005)


def test_blocked_hops_give_the_tensor_of_any_symmetric_gait():
    gait = "1,0:2 -1,0:2 0,1:1/2 0,-1:1/2 1,-1:1 -1,1:1"
    spider = Spider(2, 3, lattice="triangular", gait=gait)
    estimate = estimate_diffusion(spider, walkers=2000, lags=8, method="blocked-hops")
    for row, exact_row in zip(estimate.tensor, diffusion(spider).tensor, strict=True):
        for entry, exact in zip(row, exact_row, strict=True):
            assert_agrees(entry, exact, within=0.02)
    with pytest.raises(UnsupportedError, match="reverse"):
        estimate_diffusion(Spider(2, 2, gait="1,0:1"), method="blocked-hops")


@pytest.mark.slow
def test_errors_of_a_short_run_are_honest():
    spider = Spider(4, 5)
    exact = float(diffusion(spider).value)
    options = {"walkers": 300, "lags": 4, "method": "auto"}
    runs = (estimate_diffusion(spider, seed=seed, **options) for seed in range(20))
    assert_standard_normal([run.deviation(exact) for run in runs])


def test_the_command_estimates_d():
    line = "simulate --legs 2 --span 3 --diffusion --walkers 300"
    document = json.loads(invoke(f"{line} --json").stdout)
    assert_agrees(Estimate(**document["D"]), Fraction(5, 12), within=0.01)
    assert f"D = {Estimate(**document['D'])}, simulated" in invoke(line).stdout
    assert "frozen" in invoke("simulate --legs 4 --span 1 --diffusion --walkers 100").stdout
    for extra, cause in (
        ("--plot d.png", "--plot does not go with --diffusion without --r"),
        ("--span 1 --metric euclidean --start uniform", "one class"),
    ):
        refusal = invoke(f"{line} {extra}")
        assert (refusal.exit_code, cause in refusal.stderr) == (2, True)
    assert invoke(f"{line} --start equilibrium").stdout == invoke(line).stdout
    assert "large-span" in invoke("simulate --legs 3 --span 10000 --diffusion").stderr
