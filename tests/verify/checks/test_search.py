"""The search for causes, the kinds by which it knows the checks, and reports of progress."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from exactspider import TooLargeError
from tests.verify.helpers import ROW, TIMES, TRIPOD, centres, frame, log, named
from verify import (
    Finding,
    check_events,
    check_file,
    check_positions,
    check_unbinding_times,
    simulate,
)
from verify.checks.diagnosis import Search
from verify.options import Setup


@pytest.mark.parametrize("in_suite", [False, True])
def test_a_search_ranks_what_fits_and_names_what_it_could_not_try(in_suite):
    def fit(p_value):
        if p_value is None:
            raise TooLargeError("too many states")
        return p_value

    fits = {"fair": 0.005, "large": None, "poor": 1e-4, "good": 0.5}
    search = Search(replace(Setup.read(TRIPOD), in_suite=in_suite))
    search.try_each([(Finding(name, ""), p_value) for name, p_value in fits.items()], fit)
    report = search.explain(check_unbinding_times(1, 0, [90.0]), "Advice.", wants_log=True)
    assert named(report) == ["good", "fair"]
    everything = ("Too large to try: large.", "Advice.", "An event log would tell more.")
    assert report.notes == (("Advice.",) if in_suite else everything)


def test_checks_that_a_mistake_must_explain_are_told_apart(tmp_path):
    run = simulate(TRIPOD, np.arange(1, 9), walkers=200, start=ROW, r=0.5)
    np.savez(tmp_path / "run.npz", times=run.times, positions=run.positions, visited=run.visited)
    for report in (
        check_file(TRIPOD, tmp_path / "run.npz", start=ROW, r=0.5),
        check_events(TRIPOD, log(r=0.25), r=0.25),
    ):
        keys = [(check.kind, check.time) for check in report.checks if check.kind]
        assert len(set(keys)) == len(keys) > 15
        # Only rules that always hold, and the exact means after some hops, are never tried again.
        others = [check for check in report.checks if not check.kind]
        assert all(check.exact_upper == 0 or "at hop" in check.name for check in others)


def stages_of(check, *arguments, **options):
    stages = defaultdict(list)
    report = check(*arguments, **options, progress=lambda stage, *step: stages[stage].append(step))
    assert report == check(*arguments, **options, progress=None)
    assert all(0 <= done <= total for steps in stages.values() for done, total in steps)
    return stages


def test_reading_reports_bytes_of_one_file_and_else_files(tmp_path):
    table, path = frame(centres(walkers=100)), tmp_path / "all.csv"
    table.to_csv(path, index=False)
    assert stages_of(check_file, TRIPOD, path)["Reading"][-1] == (path.stat().st_size,) * 2
    parts = [tmp_path / f"{part}.csv" for part in range(2)]
    for part, path in enumerate(parts):
        table[table["walker"] % 2 == part].to_csv(path, index=False)
    assert stages_of(check_file, TRIPOD, parts) == {"Reading files": [(0, 2), (1, 2)]}


def test_simulating_replaying_and_searching_report_progress():
    walkers = centres(walkers=500)
    stages = stages_of(check_positions, TRIPOD, TIMES, walkers, start=ROW, r=0.1)
    assert [stage.lower() for stage in stages] == ["simulating", "trying known mistakes"]
    assert "Replaying the log" in stages_of(check_events, TRIPOD, log())
    assert "Trying known mistakes" in stages_of(check_unbinding_times, 2, 3, [900.0, 800.0])
