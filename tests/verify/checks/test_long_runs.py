"""One long trajectory, and centres that were written at every hop."""

import numpy as np
import pytest

from exactspider import InvalidValueError
from tests.oracles.simulators import printed
from tests.verify.helpers import LOOSE, ROW, TRIPOD, check_named, frame
from tests.verify.outputs import evidence, hop_centres, run_of
from verify import check_file, check_positions

LONG = tuple(np.arange(20_001) / 2)


@pytest.fixture
def check(tmp_path):
    def check(rows, **options):
        (tmp_path / "data").write_text(rows if isinstance(rows, str) else rows.to_csv(index=False))
        return check_file(TRIPOD, tmp_path / "data", **{**LOOSE, **options})

    return check


def long_run(fault=None):
    return frame(run_of(LONG, 1, fault).centres, LONG).drop(columns="walker")


def hops(fault=None, until=4, walkers=1000):
    return hop_centres(run_of((until,), walkers, fault).log)


def test_windows_are_judged_as_walkers_of_any_start(check):
    centres = run_of(LONG, 1).centres[0]
    windows = np.array([centres[first : first + 17] for first in range(0, 20_000, 16)])
    verdict, checks = evidence(check(long_run(), window=8, start=ROW))
    assert verdict == "pass"
    assert set(evidence(check_positions(TRIPOD, LONG[:17], windows))[1]) <= set(checks)


def test_a_long_run_is_cut_unasked_and_need_not_begin_at_time_0(check):
    report = check(long_run()[1000:])
    assert (report.verdict, report.walkers) == ("pass", 19_000 // 32)
    assert "windows of length 16" in report.notes[0]


@pytest.mark.parametrize("fault", ["log10_wait", "no_step_back", "fixed_step"])
@pytest.mark.slow
def test_a_faulty_long_run_fails(check, fault):
    assert check(long_run(fault)).verdict == "fail"


def test_walls_that_no_window_feels_show_over_longer_times(check):
    rows = long_run()
    # Fold the run between mirrors 12 sites apart; the steps hardly change.
    rows[["x", "y"]] = abs((rows[["x", "y"]] + 12) % 24 - 12)
    report = check(rows, window=1)
    assert any(c.failed and "longer windows" in c.name for c in report.checks)
    assert report.diagnosis == ()


def test_a_fault_in_a_window_is_named_with_its_line(check):
    rows = long_run()
    rows.loc[12_345, "x"] += 0.1
    assert "line 12347" in check_named(check(rows), "positions off the lattice").detail


def test_hops_are_read_off_as_the_simulator_would_record_them(check):
    report = check(hops(), until=4, start=ROW)
    timed = [c for c in report.checks if c.time]
    run = run_of((*(c.time for c in timed), 4), 1000)
    assert report.verdict == "pass"
    assert [c.estimate for c in timed] == pytest.approx((run.displacements**2).sum(2).mean(0)[:-1])


@pytest.mark.slow
def test_hops_in_any_order_in_blocks_or_without_time_0(check):
    rows, options = hops(), {"until": 4, "start": ROW}
    expected = evidence(check(rows, **options))
    later = rows.query("time > 0")
    blocks = (
        part.iloc[:, 1:].to_csv(index=False, header=False) for _, part in later.groupby("walker")
    )
    for form in (rows.sample(frac=1, random_state=0), later, "t,x,y\n" + "\n".join(blocks)):
        assert evidence(check(form, **options)) == expected


@pytest.mark.parametrize("form", ["%.1f", "%.2f", "%g"])
@pytest.mark.parametrize(("until", "walkers"), [(4, 1000), (10_000, 1)])
@pytest.mark.slow
def test_rounded_times_with_ties_are_hops(check, form, until, walkers):
    rows = hops(until=until, walkers=walkers).round({"x": 3, "y": 3})
    report = check(rows.assign(time=printed(rows.time, form)), start=ROW)
    assert report.verdict == "pass"
    assert "centres at each hop" in report.notes[0]


@pytest.mark.parametrize("fault", ["log10_wait", "mean_wait", "hop_before_wait"])
@pytest.mark.slow
def test_faulty_hops_fail(check, fault):
    assert check(hops(fault), start=ROW).verdict == "fail"


def test_close_fixed_times_of_unequal_runs_are_not_hops(check):
    times = tuple(np.arange(4000) / 1000)
    rows = frame(run_of(times, 8).centres, times).query("time < (walker + 1) / 2")
    with pytest.raises(InvalidValueError, match="same fixed times"):
        check(rows)


@pytest.mark.slow
def test_a_move_that_is_no_hop_fails(check):
    rows = hops().reset_index(drop=True)
    rows.loc[(rows.index >= 5) & (rows.walker == 0), "x"] += 1
    assert check_named(check(rows), "moves that are not one hop").detail.startswith("line 7:")
    assert check(hops().eval("x = 3 * x"), kind="hops").verdict == "fail"


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (lambda: long_run().drop(index=77), {"window": 8}, "line 79: the time moves on by 1 here"),
        (long_run, {"window": 1e6}, "longer than the runs"),
        (long_run, {"window": 8, "r": 0.5}, "with memory a window depends"),
        (lambda: hops()[::2], {}, "same fixed times, or at every hop"),
        (lambda: hops(until=0.3), {}, "has no hop.*--until"),
        (hops, {"until": 100}, "long before 100"),
        (lambda: hops(until=0.3).query("time > 0"), {"start": ROW}, "some may have no hop"),
        (lambda: hops().query("time > 0"), {}, "position at time 0.*--start"),
        (lambda: hops()[1:], {"start": ROW}, "line 2 begins at time.*lacks the row at time 0"),
    ],
)
@pytest.mark.slow
def test_refusals_name_their_cause(check, rows, options, message):
    with pytest.raises(InvalidValueError, match=message):
        check(rows(), **options)
