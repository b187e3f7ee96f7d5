"""The checker's floating-point predictions, against the engine and against simulation."""

import numpy as np
import pytest

from exactspider import Spider, diffusion, hop_rates, msd
from tests.oracles import plain_simulator as plain
from tests.verify.faulty import MISTAKES, simulate_centres, with_mistake
from tests.verify.helpers import ROW, TIMES, TRIPOD, centres
from verify.predictions.expectations import Starts, step_ranges
from verify.predictions.moments import _Recurrence, displacement_moments
from verify.predictions.rules import Rules
from verify.predictions.waves import wave_means

SPIDERS = [
    TRIPOD,
    Spider(3, 2, "manhattan"),
    Spider(3, "sqrt(5)", "euclidean"),
    Spider(3, "sqrt(3)", lattice="triangular"),
    Spider(2, 1, lattice="cubic"),
    Spider(3, 2, lattice="chain", centipede=True),
    Spider(2, 3, lattice="chain", gait="1 -1 2:1/2 -2:1/2", passing=False),
    Spider(2, 2, gait="1,0:2 -1,0:1/4 0,1:1/2 0,-1:1/2"),
]


@pytest.mark.parametrize("spider", SPIDERS, ids=repr)
def test_moments_agree_with_the_engines_proven_values(spider):
    start = next(iter(hop_rates(spider)))
    for time in (0.3, 7, 5000):
        mean, variance = displacement_moments(Rules(spider), (start,), time)
        proven = float(msd(spider, time, start=start).midpoint)
        assert (mean**2 + variance)[0].sum() == pytest.approx(proven, rel=1e-7)


def test_a_wrong_metric_predicts_that_metrics_exact_d():
    _, variance = displacement_moments(Rules(TRIPOD, metric="manhattan"), (ROW,), 1e9)
    exact = float(diffusion(Spider(3, 2, "manhattan")).value)
    assert variance[0].sum() / 4e9 == pytest.approx(exact, rel=1e-7)


def test_the_wave_of_one_leg_has_its_closed_form():
    starts = Starts(Spider(1, 1), (((0, 0),),), (1.0,))
    ((cosine, sine),) = wave_means(Rules(starts.spider), starts, (0.0,), 0.3, ((1.1, 1.1),))
    assert cosine == pytest.approx(np.exp(-4 * 0.3 * (1 - np.cos(1.1))))
    assert sine == pytest.approx(0, abs=1e-12)


def test_late_steps_forget_the_start():
    (early,), (late,) = (step_ranges(TRIPOD, [1.0], since) for since in (0, 15))
    uniform = float(msd(TRIPOD, 1).midpoint)
    assert early[0] < 0.95 * uniform < uniform < early[1]
    assert late == pytest.approx([uniform, uniform], rel=1e-4)


@pytest.mark.parametrize("mistake", [None, *sorted({*MISTAKES} - {"r-on-wrong-sites"})])
def test_both_faulty_simulators_do_what_is_predicted(mistake):
    rules = with_mistake(Rules(TRIPOD), mistake)
    assert (rules == Rules(TRIPOD)) == (mistake is None)
    starts = Starts(TRIPOD, (ROW,), (1.0,))
    predicted = [starts.moments(rules, time)[1].sum() for time in TIMES[1:]]
    for positions in (centres(mistake), simulate_centres(rules, ROW, np.array(TIMES), 2000, 1)):
        squares = ((positions[:, 1:] - positions[:, :1]) ** 2).sum(axis=2)
        errors = squares.std(axis=0) / np.sqrt(len(squares))
        assert (abs(squares.mean(axis=0) - predicted) < 4.5 * errors).all()


def test_allowed_hops_agree_with_the_plain_simulator():
    rules = Rules(Spider(3, 3))
    for sites in hop_rates(rules.spider):
        allowed = rules.allowed(np.array(sites)[:, :, None])[:, :, 0]
        assert allowed.tolist() == [
            [plain.may_stand(sites, leg, site + hop, 3, None) for hop in rules.hops]
            for leg, site in enumerate(sites)
        ]


def test_a_prediction_does_not_depend_on_earlier_ones():
    rules, starts = Rules(Spider(3, 2)), (((0, 0), (1, 0), (2, 0)),)
    fresh, used = _Recurrence(rules, starts), _Recurrence(rules, starts)
    used.moments(1e6, poisson=True)
    for tries in (0.5, 20, 60, 1e4):
        assert np.array_equal(fresh.moments(tries, poisson=True), used.moments(tries, poisson=True))
