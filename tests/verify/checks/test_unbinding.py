import numpy as np
import pytest

from exactspider import InvalidValueError, unbinding_time
from tests.oracles.plain_simulator import unbinding_times
from tests.verify.helpers import LOOSE, named
from verify import check_unbinding_times

TIMES = unbinding_times(3, 2, 3, 2000, 1)


def test_correct_times_pass_in_any_order_and_unit():
    report = check_unbinding_times(3, 2, TIMES, **LOOSE)
    assert report
    assert report.checks[0].estimate == pytest.approx(TIMES.mean())
    assert report.checks[0].exact_lower == float(unbinding_time(3, 2))
    assert check_unbinding_times(3, 2, np.sort(TIMES).round(2), **LOOSE)
    assert check_unbinding_times(3, 200, TIMES / 100, detach_rate=100, **LOOSE)
    assert check_unbinding_times(3, 2, TIMES).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("times", "mistake"),
    [
        (unbinding_times(3, 2, 1, 2000, 1), "wrong-start"),
        (unbinding_times(3, 0.5, 3, 2000, 1), "rates-swapped"),
        (TIMES * 3, "clock-rate"),
        (np.tile(TIMES[:500], 4), "shared-seed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_mistakes_are_named(times, mistake):
    assert named(check_unbinding_times(3, 2, times)) == [mistake]


def test_the_right_mean_with_the_wrong_law_fails():
    times = np.random.default_rng(0).uniform(0, 2 * float(unbinding_time(3, 2)), 2000)
    mean, *shares = check_unbinding_times(3, 2, times).checks
    assert not mean.failed
    assert any(share.failed for share in shares)


def test_coarsely_rounded_times_pass():
    times = np.random.default_rng(0).exponential(1 / 3, 50_000).round(1)
    assert check_unbinding_times(1, 0, times, detach_rate=3)


def test_runs_stopped_early_are_pointed_out():
    assert "stopped early" in check_unbinding_times(3, 2, np.minimum(TIMES, 12)).notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3, 2, [1, -1]), "row 1: the time is negative"),
        ((3, 2, [[1, 2]]), "flat"),
        ((3, 2, [1, np.inf]), "inf"),
        ((3, -2, [1]), "negative"),
        ((0, 2, [1]), "legs"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InvalidValueError, match=message):
        check_unbinding_times(*arguments)
