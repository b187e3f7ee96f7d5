"""The faulty simulators of `tests.oracles.simulators`, and logs whose times were printed."""

import numpy as np
import pytest

from exactspider import Spider
from tests.oracles import any_gait, simulators
from tests.verify.calibration import careless
from tests.verify.calibration.samples import reprinted
from tests.verify.helpers import LOOSE, ROW, TIMES, TRIPOD, centres, check_named, legs, named
from verify import check_events, check_positions

SUBTLE = """stale_total clamped_wait wait_used_twice hop_before_wait modulo_bias legs_in_turn walls
stale_rates clock_not_reset starts_unmarked memory_per_leg clocks_not_rescaled"""


def tripod_log(fault=None, walkers=40, until=25, start=ROW, r=1):
    shape = simulators.Spider(3, 2, r=r)
    return simulators.simulate(shape, [until], walkers, seed=1, fault=fault, start=start).log


@pytest.mark.parametrize("form", ["%f", "%.2f", "%g", "float32"])
@pytest.mark.parametrize(
    ("fault", "causes"),
    [
        (None, []),
        ("log10_wait", ["clock-rate"]),
        ("uniform_wait", []),
        ("mean_wait", ["fixed-time-steps"]),
    ],
)
@pytest.mark.slow
def test_rounding_is_no_time_step(form, fault, causes):
    report = check_events(TRIPOD, reprinted(tripod_log(fault), form), **LOOSE)
    assert report.verdict == ("fail" if fault else "pass")
    assert named(report) == causes


def test_a_short_rounded_log_with_a_fast_clock():
    one_leg = any_gait.Walker({}, ((0, 0),), dict.fromkeys(any_gait.SQUARE, 3), lambda legs: True)
    report = check_events(Spider(1, 1), any_gait.event_rows(one_leg, 5, 1, 1).round(3))
    assert named(report)[0] == "clock-rate"
    assert "fixed-time-steps" not in named(report)
    clock = check_named(report, "hop rate / true rate")
    assert clock.estimate == pytest.approx(3, abs=3 * clock.error)


def test_times_too_coarse_to_tell_hops_apart_cannot_pass():
    report = check_events(TRIPOD, reprinted(tripod_log(), "%.0f"), **LOOSE)
    assert report.verdict == "inconclusive"
    assert "enough digits" in report.notes[-1]


@pytest.mark.parametrize(
    "fault", ["same_seed", "seed_from_clock", "overlapping_streams", "reseeded_in_loop"]
)
def test_reused_random_numbers_are_named(fault):
    assert named(check_events(TRIPOD, reprinted(tripod_log(fault), "%f"))) == ["shared-seed"]


def test_walkers_that_come_in_fours_are_named():
    report = check_positions(TRIPOD, TIMES, centres()[np.arange(2000) // 4])
    assert named(report) == ["shared-seed"]


@pytest.mark.parametrize("fault", [None, "start_not_drawn"])
def test_starts_that_are_said_to_be_uniform_are_tested(fault):
    report = check_events(TRIPOD, tripod_log(fault, 300, 1, None), start="uniform")
    assert check_named(report, "share of one start").failed == bool(fault)
    assert check_named(report, "share of one start").exact_upper == pytest.approx(1 / 48)


def test_recorded_legs_show_a_start_that_is_not_uniform():
    report = check_positions(TRIPOD, TIMES, legs(), start="uniform")
    assert "2,000 of 2,000 walkers" in check_named(report, "share of one start").detail


def test_a_unit_of_length_must_put_the_centres_on_the_lattice():
    (finding,) = check_positions(TRIPOD, TIMES, (centres() * 0.34).round(3)).diagnosis
    assert finding.description.startswith("lengths are 0.34 times")
    blurred = centres() + np.random.default_rng(0).normal(0, 0.05, centres().shape) * [
        [0],
        [0],
        [0],
        [1],
    ]
    report = check_positions(TRIPOD, TIMES, blurred)
    assert (report.verdict, named(report)) == ("fail", [])


@pytest.mark.slow
@pytest.mark.parametrize("name", SUBTLE.split())
def test_subtle_faults_are_caught_from_a_log_and_not_misnamed(name):
    verdict, causes = careless.outcome(careless.check_log, name, 0)
    assert verdict == "fail"
    assert set(causes) <= careless.RIGHT_CAUSES.get(name, set())


def test_a_log_with_memory_gets_the_checks_of_its_positions_and_counts():
    run = simulators.simulate(simulators.Spider(3, 2, r=0.25), [5, 6], 300, seed=1, start=ROW)
    report = check_events(TRIPOD, run.log, r=0.25)
    spread, count = (check_named(report, f"<{name}> at t = 5") for name in ("R^2", "visited"))
    assert spread.estimate == pytest.approx((run.displacements[:, 0] ** 2).sum(axis=1).mean())
    assert count.estimate == pytest.approx(run.visited[:, 0].mean())
    assert report.verdict != "fail"
    assert "simulated" in report.notes[0]
