"""The paper's fits, on made-up curves whose parameters are known and on simulated ones."""

import math
import pickle

import numpy as np
import pytest

from exactspider import InvalidValueError, Spider, UnsupportedError
from tests.verify.simulation.support import assert_agrees
from verify import simulate
from verify.simulation import fits
from verify.simulation.curves import Curve

TIMES = fits.fitting_times(10_000)
LOG, ROOT = np.log(TIMES), np.sqrt(TIMES)


def identical_walkers(means):
    return Curve.of(TIMES, np.tile(means, (100, 1)))


@pytest.mark.parametrize(
    ("form", "means"),
    [
        (fits.CHAIN_MSD, 2 * 0.7 * TIMES * (1 - 1.5 / ROOT)),
        (fits.ONE_LEG_MSD, 4 * 0.7 * TIMES * (1 - 1.5 / LOG)),
        (fits.SPIDER_MSD, 4 * 0.7 * TIMES * (1 - 1.5 / LOG**2)),
        (fits.CHAIN_VISITED, 0.7 * ROOT * (1 - 1.5 / ROOT)),
        (fits.PLANE_VISITED, 0.7 * TIMES / LOG * (1 - 1.5 / LOG)),
        (fits.SHIFTED_LOGARITHM, 0.7 * TIMES / np.log(math.exp(1.5) * TIMES)),
    ],
    ids=lambda value: getattr(value, "formula", ""),
)
def test_each_law_gives_back_its_parameters(form, means):
    fit = fits.fit(form, identical_walkers(means))
    assert (fit.amplitude.value, fit.correction.value) == pytest.approx((0.7, 1.5))
    assert (fit.amplitude.error, fit.amplitude.drift.value) == pytest.approx((0, 0), abs=1e-9)
    assert fit.window == pytest.approx((10**2.5, 10**4))


def test_a_law_that_does_not_hold_yet_shows_as_drift_and_not_as_error():
    means = 2 * TIMES * (1 - 20 / TIMES)
    late, early = (
        np.polyfit(1 / ROOT[window], (means / (2 * TIMES))[window], 1)[1]
        for window in (slice(8, None), slice(13))
    )
    amplitude = fits.fit(fits.CHAIN_MSD, identical_walkers(means)).amplitude
    assert (amplitude.value, amplitude.drift.value) == pytest.approx((late, late - early))
    assert amplitude.error < 1e-9 < 0.01 < abs(amplitude.drift.value)


@pytest.mark.slow
def test_errors_match_the_scatter_between_runs_although_times_are_correlated():
    generator, amplitudes = np.random.default_rng(1), []
    for _ in range(60):
        steps = generator.normal(size=(500, len(TIMES))) * np.sqrt(2 * np.diff(TIMES, prepend=0))
        curve = Curve.of(TIMES, steps.cumsum(axis=1) ** 2)
        amplitudes.append(fits.fit(fits.CHAIN_MSD, curve).amplitude)
    for estimates, truth in ((amplitudes, 1), ([a.drift for a in amplitudes], 0)):
        # Sixty runs measure a scatter to 9 %.
        assert 0.7 < np.std([estimate.deviation(truth) for estimate in estimates]) < 1.3


def test_one_leg_on_the_chain_gives_the_known_amplitudes():
    run = simulate(Spider(1, 1, lattice="chain"), fits.fitting_times(1000), walkers=4000)
    motion, visiting = run.fits()
    assert_agrees(motion.amplitude, 1, within=0.03)
    assert_agrees(visiting.amplitude, 4 / math.sqrt(math.pi), within=0.01)


@pytest.mark.parametrize(
    ("spider", "times", "walkers", "error", "cause"),
    [
        (Spider(1, 1, lattice="cubic"), 1, 100, UnsupportedError, "chain or the plane"),
        (Spider(1, 1, gait="1,0:1"), 1, 100, UnsupportedError, "unbiased"),
        (Spider(1, 1), 1, 99, InvalidValueError, "100 walkers"),
        (Spider(1, 1), 10, 100, InvalidValueError, "time 1000"),
        (Spider(1, 1, lattice="chain"), 1000, 100, InvalidValueError, "3 times"),
    ],
)
def test_refusals(spider, times, walkers, error, cause):
    with pytest.raises(error, match=cause):
        simulate(spider, times, walkers=walkers).fits()


def test_a_spider_that_does_not_move_has_no_fit():
    with pytest.raises(UnsupportedError, match="does not move"):
        fits.fit(fits.SPIDER_MSD, identical_walkers(0 * TIMES))


@pytest.mark.parametrize("lattice", ["chain", "square"])
@pytest.mark.parametrize("legs", [1, 2])
def test_fits_can_be_pickled(legs, lattice):
    found = simulate(Spider(legs, 2, lattice=lattice), fits.fitting_times(1000), walkers=100).fits()
    assert pickle.loads(pickle.dumps(found)) == found
