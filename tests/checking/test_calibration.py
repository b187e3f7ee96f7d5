"""Small versions of the measurements in docs/check-method.md."""

import numpy as np
import pytest
from scipy import stats

from exactspider import Spider
from tests.checking.calibration.correct import GROUPS, SCENARIOS
from tests.checking.calibration.samples import simulated
from tests.checking.faulty import simulate_centres
from tests.checking.support import ROW, TIMES, TRIPOD, named
from verify import check_positions
from verify.predictions.mistakes import variants
from verify.predictions.rules import Rules

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", SCENARIOS)
def test_false_alarms_keep_their_rate(name):
    runs = 3 if name in GROUPS["forms"] else 10
    reports = [report for size in (3, 30, 300) for report in SCENARIOS[name](size, runs, size)]
    least = np.array([min(check.adjusted_p_value for check in r.checks) for r in reports])
    for level in (0.001, 0.05):
        assert (least <= level).sum() <= stats.binom.isf(0.001, len(least), level)
    assert not any(reports)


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
