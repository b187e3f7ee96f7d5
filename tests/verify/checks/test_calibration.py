"""Small versions of the measurements in docs/check-method.md."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from exactspider import Spider
from tests.verify.calibration.correct import SCENARIOS, SIZES, SMALL_SIZES, seed_of
from tests.verify.calibration.samples import simulated
from tests.verify.faulty import simulate_centres
from tests.verify.helpers import ROW, TIMES, TRIPOD, named
from verify import check_positions
from verify.predictions.mistakes import variants
from verify.predictions.rules import Rules

pytestmark = pytest.mark.slow

RUNS = 40  # Of each scenario, at each small size.
# The chance that a test fails a checker that keeps its rate exactly.
BAD_LUCK = 0.001
# For each level, the multiple of it that the pooled runs must expose. Twice 0.001 would take
# some 40,000 runs.
EXPOSED = {0.05: 2, 0.01: 2, 0.001: 5}


@cache
def small_runs(name):
    """Return each run's verdict, and the lowest false-alarm rate at which it would fail."""
    return [
        (report.verdict, min(check.adjusted_p_value for check in report.checks))
        for size in SMALL_SIZES
        for report in SCENARIOS[name](size, RUNS, seed_of(name, size))
    ]


def alarms(runs, level):
    return sum(least <= level for _, least in runs)


def most_alarms(runs, level):
    return stats.binom.isf(BAD_LUCK, len(runs), level)


def test_no_scenarios_share_a_seed():
    # Many use the same simulator, and the binomial law holds only for independent runs.
    seeds = [seed_of(name, size) for name in SCENARIOS for size in SIZES]
    assert len(set(seeds)) == len(seeds)


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_scenario_keeps_the_false_alarm_rate(name):
    runs = small_runs(name)
    for level in EXPOSED:
        assert alarms(runs, level) <= most_alarms(runs, level), level
    assert "pass" not in {verdict for verdict, _ in runs}


@pytest.mark.parametrize(("level", "multiple"), EXPOSED.items())
def test_all_scenarios_together_keep_the_false_alarm_rate(level, multiple):
    runs = [run for name in SCENARIOS for run in small_runs(name)]
    # Rates that differ between scenarios only thin both tails, so their mean is what counts.
    power = stats.binom.sf(most_alarms(runs, level), len(runs), multiple * level)
    assert power >= 0.99, f"{len(runs)} runs are too few"
    assert alarms(runs, level) <= most_alarms(runs, level)


@pytest.mark.parametrize("factor", [0.98, 1.02])
def test_a_clock_that_is_two_percent_off_is_caught(factor):
    run = simulated(TRIPOD, ROW, factor * np.array(TIMES[1:]), 200_000, 0)
    report = check_positions(TRIPOD, TIMES, run.positions, start=ROW)
    assert report.verdict == "fail"
    assert "clock-rate" in named(report)


@pytest.mark.parametrize(
    "variant",
    # The faulty simulator makes no attempts, so it cannot record after one.
    [v for v in variants(Rules(Spider(3, 2))) if v.rules.overshoot != "try"],
    ids=lambda variant: variant.finding.description,
)
def test_every_form_of_each_mistake_is_named(variant):
    positions = simulate_centres(variant.rules, ROW, np.array(TIMES), 8000, 1)
    diagnosis = check_positions(TRIPOD, TIMES, positions, start=ROW).diagnosis
    assert any(variant.finding.description in finding.description for finding in diagnosis)
