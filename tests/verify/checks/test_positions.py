import numpy as np
import pytest

import verify
from exactspider import InvalidValueError, Spider, TooLargeError, hop_rates, msd, msd_envelope
from tests.oracles import plain_simulator as plain
from tests.verify.faulty import MISTAKES
from tests.verify.helpers import LOOSE, ROW, TIMES, TRIPOD, centres, check_named, legs, named
from tests.verify.predictions.test_predictions import SPIDERS
from verify import InvalidDataError, check_positions


def check(positions, times=TIMES, **options):
    return check_positions(TRIPOD, times, positions, **{"start": ROW, **options})


def simulated(spider, times, walkers, start=None, seed=1):
    run = verify.simulate(
        spider, times, walkers=walkers, start=start, seed=seed, count_visited=False
    )
    return run.times, run.positions


def test_a_short_run_is_compared_with_the_finite_time_value():
    report = check(centres(), **LOOSE)
    first = check_named(report, "<R^2> at t = 0.1")
    squares = ((centres()[:, 1] - (1, 0)) ** 2).sum(axis=1)
    assert report
    assert first.estimate == pytest.approx(squares.mean())
    assert first.error == pytest.approx(squares.std(ddof=1) / np.sqrt(2000))
    assert first.exact_lower == pytest.approx(float(msd(TRIPOD, "0.1", start=ROW).midpoint))


def test_too_few_walkers_are_inconclusive_and_the_number_asked_for_will_do():
    report = check(centres()[:300])
    assert (report.verdict, bool(report)) == ("inconclusive", False)
    assert report.detectable_error > 0.05
    times, positions = simulated(TRIPOD, TIMES[1:], report.walkers_needed, ROW)
    assert check(positions, times).verdict == "pass"
    assert check(positions[: len(positions) // 2], times).verdict == "inconclusive"


@pytest.mark.parametrize("walkers", [1, 2, 5])
def test_a_handful_of_walkers_never_pass(walkers):
    assert check(centres()[:walkers], tolerance=0.5).verdict == "inconclusive"


def test_every_start_is_allowed_for_unless_one_is_given():
    slow = ((0, 0), (2, 0), (0, 2))
    times, positions = simulated(TRIPOD, [0.05, 6], 20_000, slow)
    report, (envelope,) = check(positions, times, start=None), msd_envelope(TRIPOD, ["0.05"])
    assert report.verdict != "fail"
    assert report.checks[0].exact_lower == pytest.approx(float(envelope.lower))
    assert report.checks[0].exact_upper == pytest.approx(float(envelope.upper))
    assert check(positions, times, start=slow).verdict == "pass"
    assert check(positions, times, start=ROW).verdict == "fail"


def test_more_walkers_are_not_promised_where_the_start_matters_too_much():
    report = check(centres()[:, :2], TIMES[:2], start=None)
    assert (report.verdict, report.walkers_needed) == ("inconclusive", None)
    assert "--start" in report.notes[-1]


def test_legs_show_their_own_starts():
    assert check(legs(), start=None).checks[1:] == check(legs()).checks[1:]
    other = plain.legs_at(((0, 0), (2, 0), (0, 2)), 2, TIMES, 500, 2)
    report = check(np.concatenate([legs(), other]), start=None, **LOOSE)
    assert report
    assert "2 different starts" in report.data
    with pytest.raises(InvalidDataError, match=r"positions\[0, 0\].*not the start given"):
        check(other)


def test_a_uniform_start():
    starts = list(hop_rates(Spider(2, 2)))
    picks = np.random.default_rng(0).integers(len(starts), size=1000)
    walks = [plain.centres_at(starts[p], 2, TIMES, 1, seed) for seed, p in enumerate(picks)]
    report = check_positions(Spider(2, 2), TIMES, np.concatenate(walks), start="uniform", **LOOSE)
    assert report
    assert check_named(report, "<R^2> at t = 4").exact_lower == pytest.approx(4 * 4 * 3 / 8)


@pytest.mark.parametrize("spider", SPIDERS[1:], ids=repr)
def test_other_lattices_metrics_and_gaits(spider):
    start = max(rates := hop_rates(spider), key=rates.get)
    times, positions = simulated(spider, [0.5, 3], 4000, start)
    assert check_positions(spider, times, positions, start=start, **LOOSE).verdict == "pass"
    assert check_positions(spider, times * 1.4, positions, start=start).verdict == "fail"


def test_a_frozen_spider_must_not_move():
    positions = np.zeros((1000, 2, 2))
    assert check_positions(Spider(4, 1), [0, 5], positions, **LOOSE).verdict == "pass"
    positions[7, 1, 0] = 0.25
    assert check_positions(Spider(4, 1), [0, 5], positions).verdict == "fail"


@pytest.mark.parametrize("mistake", sorted({*MISTAKES} - {"r-on-wrong-sites"}))
def test_each_mistake_is_caught_and_named(mistake):
    report = check(centres(mistake))
    assert report.verdict == "fail"
    assert named(report) == [mistake]


def test_an_illegal_configuration_is_named():
    positions = legs()
    positions[5, 2, 1] = positions[5, 2, 0]
    illegal = check_named(check(positions), "illegal configurations")
    assert illegal.failed
    assert illegal.detail.startswith("positions[5, 2]: two legs share a site")


def test_drift_fails_although_the_spread_is_right():
    positions = centres() - (1, 0)
    positions[positions[:, -1, 0] < 0] *= -1
    report = check(positions)
    assert check_named(report, "<x> at t = 4").failed
    assert not any(c.failed for c in report.checks if "^2" in c.name)
    assert named(report) == []


def test_the_users_units():
    clean = check(centres(), **LOOSE)
    times, positions = np.array(TIMES) / 250, centres() * 7e-9
    scaled = check(positions, times, spacing=7e-9, hop_rate=250, **LOOSE)
    assert scaled
    assert scaled.checks[0].estimate / 49e-18 == pytest.approx(clean.checks[0].estimate)
    p_values = [[c.adjusted_p_value for c in report.checks] for report in (clean, scaled)]
    assert p_values[0] == pytest.approx(p_values[1])
    assert named(check(positions)) == ["length-scale"]
    assert named(check(centres() * 7)) == ["length-scale"]
    assert named(check(centres(), times)) == ["clock-rate"]


def test_one_legs_position_for_the_centre_gets_a_hint():
    report = check(legs()[:, :, 0])
    assert report.verdict == "fail"
    assert "one leg's position" in report.notes[0]


@pytest.mark.parametrize(
    "order",
    [np.tile(np.arange(500), 4), np.repeat(np.arange(20), 100), np.zeros(2000, int)],
    ids=["jobs with one seed", "seeded by the second", "seeded for each walker"],
)
def test_copied_walkers_fail(order):
    assert named(check(centres()[order])) == ["shared-seed"]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda legs: legs.mean(axis=2) % 100,
        lambda legs: (legs.mean(axis=2) + 2) % 4,
        lambda legs: (legs % 100).mean(axis=2),
        lambda legs: legs % 100,
        lambda legs: (legs + 4) % 10,
    ],
    ids=["centres", "centres in a small box", "legs, then their mean", "legs", "a few legs"],
)
def test_a_periodic_box_is_reported(wrap):
    with pytest.raises(InvalidDataError, match=r"positions\[\d+, \d\].*periodic box"):
        check(wrap(legs()))


def test_a_few_walkers_that_share_the_furthest_positions_are_no_box():
    times, positions = simulated(TRIPOD, 2 * np.array(TIMES[1:]), 300, ROW)
    last = positions[:, -1, 0]
    last[:] = last.clip(*np.sort(last)[[5, -6]])
    assert check(positions, times / 2).verdict == "fail"


@pytest.mark.parametrize(
    ("times", "positions", "message"),
    [
        (TIMES, np.zeros((5, 3, 2)), "must have the shape"),
        (TIMES, np.zeros((5, 4, 2, 2)), "must have the shape"),
        (TIMES, np.zeros((0, 4, 2)), "empty"),
        (TIMES, np.full((5, 4, 2), np.nan), r"positions\[0, 0, 0\] is nan"),
        (TIMES, np.ma.masked_all((5, 4, 2)), "is nan"),
        (TIMES, [[[0, 0]], [[0]]], "rectangular"),
        (TIMES, np.zeros((5, 4, 2), complex), "real numbers"),
        ([-1, 2], np.zeros((5, 2, 2)), "time is negative"),
        ([0], np.zeros((5, 1, 2)), "no positions after"),
        ([0, 1, 1], np.zeros((5, 3, 2)), "given twice"),
    ],
)
def test_bad_arrays(times, positions, message):
    with pytest.raises(InvalidDataError, match=message):
        check(positions, times)


@pytest.mark.parametrize(
    "options",
    [
        {"tolerance": 5},
        {"tolerance": "tight"},
        {"false_alarm_rate": 0},
        {"spacing": -1},
        {"hop_rate": float("nan")},
        {"start": "0,0 1,0 5,0"},
    ],
    ids=str,
)
def test_bad_options(options):
    with pytest.raises(InvalidValueError, match=next(iter(options)).split("_")[-1]):
        check(centres(), **options)


def test_too_large_a_spider_is_sent_to_event_logs():
    with pytest.raises(TooLargeError, match="event log"):
        check_positions(Spider(8, 4), [0, 1], np.zeros((5, 2, 2)))
