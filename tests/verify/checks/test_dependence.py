"""Logs and positions whose waits and hops have the right laws singly, but not together."""

import numpy as np
import pytest

from exactspider import Spider
from tests.oracles import any_gait
from tests.verify.helpers import LOOSE, ROW, TIMES, TRIPOD, check_named, named
from verify import check_events, check_positions

ONE_LEG = Spider(1, 1)
# Anticlockwise, so that adding 1 turns left and adding 2 turns back.
STEPS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
SHAPE = (200, 50)


def draws(shape=SHAPE):
    """Return uniform numbers for the waits, directions, and flags for a fifth of the hops."""
    random = np.random.default_rng(1)
    return random.random(shape), random.integers(4, size=shape), random.random(shape) < 0.2


def rows_of(numbers, directions):
    walkers, hops = numbers.shape
    rows = np.zeros((walkers, hops + 1, 5))
    rows[..., 0] = np.arange(walkers)[:, None]
    rows[:, 1:, 1] = np.cumsum(-np.log1p(-numbers) / 4, axis=1)
    rows[:, 1:, 3:] = np.cumsum(STEPS[directions], axis=1)
    return rows.reshape(-1, 5)


def check(numbers, directions):
    return check_events(ONE_LEG, rows_of(numbers, directions), **LOOSE)


def assert_only_dependence(report, family, words):
    assert (report.verdict, named(report)) == ("fail", [])
    assert (found := check_named(report, f"independence of {family}")).failed
    assert found.detail.startswith(words)
    assert not check_named(report, "hop rate / true rate").failed


def earlier(lag):
    return "the previous hop" if lag == 1 else f"the hop {lag} hops earlier"


def test_independent_draws_pass():
    assert check(*draws()[:2])


@pytest.mark.parametrize("lag", [1, 3, 8])
def test_a_wait_that_mirrors_an_earlier_one(lag):
    numbers, directions, some = draws()
    for hop in range(lag, SHAPE[1]):
        numbers[some[:, hop], hop] = 1 - numbers[some[:, hop], hop - lag]
    words = f"The wait before a hop depends on the wait before {earlier(lag)}"
    assert_only_dependence(check(numbers, directions), "waits", words)


@pytest.mark.parametrize(
    ("lag", "turn", "words"),
    [(1, 1, "turn left"), (2, 0, "go the same way"), (7, 2, "go the opposite way")],
)
def test_a_hop_that_follows_an_earlier_one(lag, turn, words):
    numbers, directions, some = draws()
    for hop in range(lag, SHAPE[1]):
        directions[some[:, hop], hop] = (directions[some[:, hop], hop - lag] + turn) % 4
    report = check(numbers, directions)
    opening = f"The direction of a hop depends on the direction of {earlier(lag)}"
    assert_only_dependence(report, "hops", opening)
    assert f"hops {words}" in check_named(report, "independence of hops").detail


@pytest.mark.parametrize(
    ("lag", "words"),
    [
        (0, "The direction of a hop depends on the wait before it"),
        (2, "The direction of a hop depends on the wait before the hop 2 hops earlier"),
        (-1, "The wait before a hop depends on the direction of the previous hop"),
    ],
)
def test_one_number_for_a_wait_and_a_direction(lag, words):
    numbers, directions, some = draws()
    directions[some] = (4 * np.roll(numbers, lag, axis=1)).astype(int)[some]
    assert_only_dependence(check(numbers, directions), "waits and hops", words)


def test_a_walker_that_follows_the_one_before():
    numbers, directions, some = draws()
    for walker in range(1, SHAPE[0]):
        directions[walker, some[walker]] = directions[walker - 1, some[walker]]
    words = "The direction of a hop depends on the direction of the matching hop of the walker"
    assert_only_dependence(check(numbers, directions), "walkers", words)


def test_never_going_back_doubles_the_spread_and_fails_as_positions_too():
    numbers, _, _ = draws()
    turns = np.random.default_rng(2).integers(-1, 2, SHAPE)
    report = check(numbers, (draws()[1][:, :1] + np.cumsum(turns, axis=1)) % 4)
    assert_only_dependence(report, "hops", "The direction of a hop depends on the direction of the")
    assert check_named(report, "<cos> between successive hops").estimate == pytest.approx(
        1 / 3, abs=0.03
    )
    spread = check_named(report, "<R^2> at t = 5")
    assert spread.failed
    assert spread.estimate == pytest.approx(2 * 20, abs=4 * spread.error)


def test_a_log_gets_the_checks_of_its_positions():
    rows = any_gait.event_rows(any_gait.TRIPOD, 6, 200, 1)
    from_log = check_events(TRIPOD, rows)
    times = [0, *(check.time for check in from_log.checks if check.time)]
    centres = any_gait.centres_at(rows, 3, times)
    assert len(times) == 4
    for expected in check_positions(TRIPOD, times, centres, start=ROW).checks:
        found = check_named(from_log, expected.name)
        assert (found.estimate, found.exact_upper) == pytest.approx(
            (expected.estimate, expected.exact_upper)
        )


def test_one_number_for_wait_and_direction_shows_in_positions():
    numbers, _, _ = draws((1000, 30))
    times = [0, 0.25, 0.5, 1]
    centres = any_gait.centres_at(rows_of(numbers, (4 * numbers).astype(int)), 1, times)
    report = check_positions(ONE_LEG, times, centres)
    assert check_named(report, "shape of the steps").failed
    assert named(report) == []


def test_steps_that_are_right_singly_but_correlated():
    centres = any_gait.centres_at(rows_of(*draws((1000, 30))[:2]), 1, [0, 1, 2])
    assert check_positions(ONE_LEG, [0, 1, 2], centres, **LOOSE)
    # The second step is the first one turned by a right angle, so <R²> is right at both times.
    centres[:, 2] = centres[:, 1] + centres[:, 1] @ [[0, 1], [-1, 0]]
    report = check_positions(ONE_LEG, [0, 1, 2], centres)
    assert check_named(report, "correlation of the steps").failed
    assert not any(check.failed for check in report.checks if check.name.startswith("<R^2>"))


@pytest.mark.slow
def test_redrawing_a_hop_back_is_no_wrong_clock():
    rows = any_gait.event_rows(any_gait.TRIPOD, 4, 12_000, 1, redraw=0.6)
    report = check_positions(TRIPOD, TIMES, any_gait.centres_at(rows, 3, TIMES), start=ROW)
    assert (report.verdict, named(report)) == ("fail", [])
    assert named(from_log := check_events(TRIPOD, rows[rows[:, 0] < 1000])) == []
    assert "if the same leg made it" in check_named(from_log, "independence of hops").detail

    # Without a short time a faster clock does fit, so the report has to offer both causes.
    late = (0, 1, 2, 4)
    centres = any_gait.centres_at(rows, 3, late)
    clock, other = check_positions(TRIPOD, late, centres, start=ROW).diagnosis
    assert (clock.mistake, other.mistake) == ("clock-rate", "dependent-hops")
    factor = clock.description.split()[2]
    assert check_positions(TRIPOD, late, centres, start=ROW, hop_rate=factor).verdict != "fail"


def test_one_long_log_is_cut_into_windows():
    rows = rows_of(*draws((1, 20_000))[:2])
    report = check_events(ONE_LEG, rows)
    count = int(report.notes[0].removeprefix("Positions were checked in ").split()[0])
    ends = any_gait.centres_at(rows, 1, 10 * np.arange(count + 1))[0]
    spread = check_named(report, "<R^2> at t = 10")
    assert spread.estimate == pytest.approx((np.diff(ends, axis=0) ** 2).sum(axis=1).mean())
    assert spread.exact_upper == pytest.approx(40)


@pytest.mark.slow
def test_a_wait_that_is_wrong_in_one_configuration():
    rows = any_gait.event_rows(any_gait.TRIPOD, 3000, 1, 1)
    legs, waits = [None] * 3, np.diff(rows[:, 1])
    for index, (_, _, leg, x, y) in enumerate(rows[:-1]):
        legs[int(leg)] = x, y
        if index > 2 and np.ptp(legs, axis=0).tolist() == [0, 2]:
            waits[index] *= 2
    rows[1:, 1] = np.cumsum(waits)
    detail = check_named(check_events(TRIPOD, rows), "independence of time and place").detail
    assert "depends on the configuration. Where that is 0,0 0,1 0,2" in detail
