import numpy as np
import pandas as pd
import pytest

from exactspider import Spider, after_hops
from tests.oracles import any_gait
from tests.oracles import plain_simulator as plain
from tests.verify.faulty import MISTAKES
from tests.verify.helpers import LOOSE, ROW, TRIPOD, check_named, log, named
from verify import InvalidDataError, check_events


def check(events, **options):
    return check_events(TRIPOD, events, **{**LOOSE, **options})


def as_steps(events):
    steps = events.groupby(["walker", "leg"])[["x", "y"]].diff()
    return events[["walker", "time", "leg"]].assign(dx=steps.x, dy=steps.y).dropna()


def with_all_legs(events):
    columns = {
        f"{axis}{leg}": events[axis].where(events.leg == leg).ffill()
        for leg in range(3)
        for axis in "xy"
    }
    return events[["walker", "time"]].assign(**columns)[(events.time > 0) | (events.leg == 2)]


def test_the_hop_rate_is_hops_over_the_integral_of_the_true_rate():
    exposure = 0
    for _, rows in log(walkers=20).groupby("walker"):
        legs, then = list(ROW), 0
        for _, now, leg, x, y in rows.iloc[3:].itertuples(index=False):
            exposure += (now - then) * sum(
                plain.may_stand(legs, index, (a + dx, b + dy), 2, None)
                for index, (a, b) in enumerate(legs)
                for dx, dy in plain.STEPS
            )
            legs[leg], then = (x, y), now
    report = check(log(walkers=20), tolerance=0.05)
    assert check_named(report, "hop rate / true rate").estimate == pytest.approx(600 / exposure)
    assert report.verdict == "inconclusive"
    assert check(log(walkers=report.walkers_needed), tolerance=0.05).verdict == "pass"


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda events: events.to_numpy(),
        lambda events: events.to_records(index=False),
        lambda events: events.to_dict("list"),
        lambda events: events.sample(frac=1, random_state=0),
        lambda events: events.assign(leg=events.leg + 1, x=events.x + 50.5),
        lambda events: events.assign(walker=events.walker.map("run {:03}".format)),
        with_all_legs,
    ],
    ids=["rows", "records", "lists", "shuffled", "legs from 1", "labels", "all legs"],
)
def test_forms_of_one_log(rewrite):
    report = check(rewrite(log()))
    assert report
    assert [c.estimate for c in report.checks] == [c.estimate for c in check(log()).checks]


def test_a_log_without_starting_rows_needs_the_start():
    hops = log().query("time > 0")
    assert check(hops, start=ROW)
    assert check(as_steps(log()), start=ROW).checks == check(hops, start=ROW).checks
    with pytest.raises(InvalidDataError, match="give --start"):
        check(hops)


def test_one_long_walk_will_do():
    assert check(log(walkers=1, hops=35_000), tolerance=0.05).verdict == "pass"


def test_stopping_at_a_fixed_time_is_no_bias():
    events = log(walkers=3000, hops=25).query("time <= 1.5")
    made, naive = (events.time > 0).sum(), events.groupby("walker").time.max().sum()
    assert made / naive > 1.1 * made / (3000 * 1.5)
    assert check(events).verdict == "pass"


def test_rows_of_blocked_hops_are_skipped_with_a_note():
    events = log()
    idle = events[events.time > 0].assign(time=lambda rows: rows.time + 1e-9)
    report = check(pd.concat([events, idle]))
    assert report.checks == check(events).checks
    assert "6,000 row(s)" in report.notes[0]


@pytest.mark.parametrize(
    ("site", "cause"),
    [
        ((1, 0), "so two legs share a site"),
        ((3, 0), "so two legs are more than the span 2 apart"),
        ((1, 1), "which is not one hop"),
    ],
)
def test_the_first_illegal_hop_is_named(site, cause):
    events = log()
    events.loc[33 * 7 + 3, ["leg", "x", "y"]] = 2, *site
    (illegal,) = check(events).checks
    assert illegal.failed
    assert illegal.detail == (
        "The first illegal hop is on row 234: with the legs on 0,0 1,0 2,0, "
        f"leg 2 goes to {site[0]},{site[1]}, {cause}"
    )


@pytest.mark.parametrize("mistake", sorted({*MISTAKES} - {"sum-of-legs", "recorded-late"}))
def test_each_mistake_is_caught_and_named(mistake):
    r = 0.25 if mistake == "r-on-wrong-sites" else 1
    report = check(log(mistake, r), r=r)
    assert (report.verdict, named(report)) == ("fail", [mistake])


def test_a_biased_choice_fails_although_the_clock_is_right():
    leaning = any_gait.TRIPOD._replace(hops=any_gait.SQUARE | {(1, 0): 1.2, (-1, 0): 0.8})
    report = check(any_gait.event_rows(leaning, 5, 300, 1))
    assert check_named(report, "hops made / expected, by direction").failed
    assert not check_named(report, "hop rate / true rate").failed


def test_waits_equal_to_their_mean_fail():
    events = pd.DataFrame(
        plain.event_rows([(0, 0)], 1, 500, 1, 1), columns=["walker", "time", "leg", "x", "y"]
    )
    report = check_events(Spider(1, 1), events.assign(time=np.arange(501) / 4))
    assert named(report) == ["fixed-time-steps"]


def test_units_and_a_wrong_clock():
    events = log()
    scaled = events.assign(time=events.time / 7, x=events.x * 0.34, y=events.y * 0.34)
    assert check(scaled, hop_rate=7, spacing=0.34)
    assert named(check(scaled, spacing=0.34)) == ["clock-rate"]
    with pytest.raises(InvalidDataError, match="--spacing"):
        check(scaled)


def test_memory_is_checked_against_the_rule_and_after_hops():
    events = log(r=0.25)
    report = check(events, r="1/4")
    assert report
    time = check_named(report, "time at hop 5")
    assert time.estimate == pytest.approx(events.time[7::33].mean())
    exact = after_hops(TRIPOD, start=ROW, hops=5, r="1/4")
    assert time.exact_lower == pytest.approx(float(exact.time))
    sites = [
        len({*zip(rows.x[:8], rows.y[:8], strict=True)}) for _, rows in events.groupby("walker")
    ]
    assert check_named(report, "sites visited at hop 5").estimate == pytest.approx(np.mean(sites))
    for wrong in ({}, {"r": "1/3"}, {"r": "1/4", "start_on": "products"}):
        assert check(events, **wrong).verdict == "fail"


@pytest.mark.parametrize("name", any_gait.WALKERS)
def test_other_lattices_metrics_and_gaits(name):
    walker = any_gait.WALKERS[name]
    assert check_events(Spider(**walker.options), any_gait.event_rows(walker, 12, 200, 1), **LOOSE)


def test_a_spider_too_large_to_enumerate():
    start = [(x, y) for x in range(4) for y in range(3)]
    assert check_events(Spider(12, 9), plain.event_rows(start, 9, 2000, 2, 1), **LOOSE)


def test_copied_walkers_fail():
    events = log()
    twice = pd.concat([events, events.assign(walker=events.walker + 200)])
    assert named(check(twice)) == ["shared-seed"]


@pytest.mark.parametrize(
    ("rewrite", "message"),
    [
        (lambda e: pd.concat([e, e.iloc[[40]]]), "row 6600 duplicates row 40"),
        (lambda e: e.assign(x=e.x % 50), "periodic box"),
        (lambda e: e.assign(leg=e.leg * 2), "leg is 4"),
        (lambda e: e.assign(time=-e.time), "negative"),
        (lambda e: e.drop(index=34), "lacks a row at time 0"),
        (lambda e: e.drop(columns="leg"), "column leg is missing"),
        (lambda e: e.to_numpy()[:, :4], "named columns"),
        (lambda e: e.round(1).sample(frac=1, random_state=0), "same time|duplicates"),
    ],
)
def test_bad_logs(rewrite, message):
    with pytest.raises(InvalidDataError, match=message):
        check(rewrite(log()))


def test_memory_of_walkers_that_are_far_apart():
    events = log(r=0.25)
    shift = (events.walker - 100) * 10_000_000
    far = check(events.assign(x=events.x + shift, y=events.y - shift), r=0.25)
    assert far.checks == check(events, r=0.25).checks
