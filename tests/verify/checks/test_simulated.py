"""Checks against our own simulator, of data from simulators that share no code with it."""

import json
from dataclasses import replace
from functools import cache
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

import verify
from exactspider import (
    InvalidDataError,
    InvalidValueError,
    Spider,
    TooLargeError,
    UnsupportedError,
    msd,
)
from tests.oracles import memory, simulators
from tests.verify.helpers import LOOSE, ROW, TRIPOD, frame, named
from verify import Report, check_positions, check_visited
from verify.checks.statistics.two_sample import p_value
from verify.cli.main import main

TIMES = (0, 0.5, 3, 6)
MEMORY = {"start": ROW, "r": 0.25, **LOOSE}
ARGUMENTS = ["--legs", "3", "--span", "2", "--start", "0,0 1,0 2,0", "--tolerance", "20%"]


@cache
def run(fault=None, r=0.25, start=ROW):
    shape = simulators.Spider(3, 2, r=r)
    return simulators.simulate(shape, TIMES, 1000, seed=1, fault=fault, start=start)


def references(report):
    return {check.name: check.reference for check in report.checks}


@pytest.mark.parametrize("power", [1, 4])
def test_the_p_value_holds_over_every_choice_of_members(power):
    groups = np.random.default_rng(power).exponential(size=(2, 8)) ** power
    choices = product(range(2), repeat=8)
    values = np.array([p_value(np.where(choice, groups, groups[::-1])) for choice in choices])
    assert values.min() < 0.1
    for level in np.unique(values):
        assert np.mean(values <= level) <= level


def test_memory_passes_and_is_labelled_in_every_rendering():
    report = check_positions(TRIPOD, TIMES, run().centres, **MEMORY)
    assert report.verdict == "pass"
    assert set(references(report).values()) == {"simulated"}
    assert Report.from_json(report.to_json()) == report
    assert json.loads(report.to_json())["checks"][0]["reference_error"] > 0
    for text in (str(report), report._repr_html_(), report.to_junit()):
        assert text.count("simulated") > len(report.checks)
    assert "exact " not in str(report).splitlines()[3]


@pytest.mark.slow
def test_the_picture_is_labelled_too(tmp_path, monkeypatch):
    import matplotlib

    report = check_positions(TRIPOD, TIMES, run().centres, **MEMORY)
    monkeypatch.setitem(matplotlib.rcParams, "svg.fonttype", "none")
    report.plot(tmp_path / "report.svg")
    words = "".join(ElementTree.parse(tmp_path / "report.svg").getroot().itertext())
    assert "simulated mean" in words
    assert words.count("(simulated)") == len(report.checks)


@pytest.mark.parametrize(
    ("fault", "causes"),
    [
        ("memory_reversed", ["r-on-wrong-sites"]),
        pytest.param("starts_as_products", ["start-on-wrong-sites"], marks=pytest.mark.slow),
        pytest.param("whole_spider_slowed", [], marks=pytest.mark.slow),
    ],
)
def test_faults_of_memory_fail(fault, causes):
    report = check_positions(TRIPOD, TIMES, run(fault).centres, **MEMORY)
    assert (report.verdict, named(report)) == ("fail", causes)


def test_counts_have_exact_means_off_the_chain_only_without_memory():
    plain = check_visited(TRIPOD, TIMES, run(r=1).visited, start=ROW, **LOOSE)
    slowed = check_visited(TRIPOD, TIMES[1:], run().visited[:, 1:], **MEMORY)
    assert (plain.verdict, slowed.verdict) == ("pass", "pass")
    assert references(plain)["<visited> at t = 6"] == "exact"
    assert references(slowed)["<visited> at t = 6"] == "simulated"
    assert named(check_visited(TRIPOD, TIMES, run(r=1).visited, **MEMORY)) == ["memory-ignored"]


def test_memory_on_the_chain_is_held_against_exact_means():
    biped, options = Spider(2, 2, lattice="chain"), {"start": "0 1", "spacing": 2, **LOOSE}
    centres, counts = memory.simulate(biped, [(0,), (1,)], 0.25, TIMES, 3000, 1)
    moved = check_positions(biped, TIMES, 2 * centres, r=0.25, **options)
    counted = check_visited(biped, TIMES, counts, r=0.25, **options)
    assert (moved.verdict, counted.verdict) == ("pass", "pass")
    assert references(moved)["<R^2> at t = 6"] == "exact"
    assert references(counted)["<visited> at t = 6"] == "exact"
    true = 4 * float(msd(biped, 6, start="0 1", r=0.25))
    for r, verdict in ((0.25, "pass"), (0.3, "fail")):
        report = verify.check_estimate(biped, true, 0.002, quantity="msd", time=6, r=r, **options)
        assert (report.verdict, {*references(report).values()}) == (verdict, {"exact"})
        assert not named(report)


@pytest.mark.parametrize(
    "fault", ["starts_not_counted", "starts_counted_again", "counted_per_leg", "counted_after_hop"]
)
def test_faults_of_counting_fail(fault):
    report = check_visited(TRIPOD, TIMES, run(fault, r=1).visited, start=ROW)
    assert report.verdict == "fail"
    assert ("starts-not-counted" in named(report)) == (fault == "starts_not_counted")


def test_legs_bring_their_own_starts():
    mixed = run(start=None)
    legs = np.empty((1000, len(TIMES), 3, 2))
    for column, time in enumerate(TIMES):
        hops = mixed.log[mixed.log["time"] <= time]
        legs[hops["walker"], column, hops["leg"]] = np.column_stack([hops["x"], hops["y"]])
    report = check_positions(TRIPOD, TIMES, legs, r=0.25, **LOOSE)
    assert (report.verdict, report.data.endswith("starts as in the data")) == ("pass", True)
    assert "more than the span" in str(check_positions(TRIPOD, TIMES, 2 * legs, r=0.25))
    with pytest.raises(UnsupportedError, match="give --start"):
        check_positions(TRIPOD, TIMES, mixed.centres, r=0.25)


def test_a_spider_too_large_to_solve():
    start, wide = [(x, 0) for x in range(8)], Spider(8, 20)
    centres = simulators.simulate(
        simulators.Spider(8, 20), [0, 1, 2], 1000, seed=1, start=start, style="rejection"
    ).centres
    assert check_positions(wide, [0, 1, 2], centres, start=start, **LOOSE)
    assert check_positions(wide, [0, 0.7, 1.4], centres, start=start).verdict == "fail"
    with pytest.raises(TooLargeError, match="--start"):
        check_positions(wide, [0, 1, 2], centres)
    with pytest.raises(TooLargeError, match="--reference-walkers"):
        check_positions(wide, [0, 1e8, 2e8], centres, start=start)


def test_one_wild_walker_cannot_pass():
    centres = run().centres.copy()
    centres[7, 1:, 0] += 300
    assert not check_visited(
        TRIPOD, TIMES, run().visited + 10**4 * (centres[..., 0] > 99), **MEMORY
    )
    with pytest.raises(InvalidDataError, match="jumps 300 sites"):
        check_positions(TRIPOD, TIMES, centres, **MEMORY)


def test_too_small_a_reference_is_inconclusive():
    report = check_positions(TRIPOD, TIMES, run().centres, reference_walkers=100, **MEMORY)
    assert report.verdict == "inconclusive"
    assert "Only 100 of your walkers" in str(report)


@pytest.mark.parametrize("r", [1, pytest.param(0.25, marks=pytest.mark.slow)])
def test_files_give_the_reports_of_their_arrays(r, tmp_path):
    data, options = run(r=r), {**MEMORY, "r": r}
    table = frame(data.centres, TIMES).assign(visited=data.visited.ravel())

    def checked(table):
        line = ["check", "-", *ARGUMENTS, "--r", str(r), "--json"]
        return Report.from_json(CliRunner().invoke(main, line, table.to_csv(index=False)).stdout)

    counts = checked(table[["walker", "time", "visited"]])
    assert counts == check_visited(TRIPOD, TIMES, data.visited, **options)
    np.savez(tmp_path / "counts.npz", times=TIMES, visited=data.visited)
    assert verify.check_file(TRIPOD, tmp_path / "counts.npz", **options) == counts
    both = checked(table)
    assert both.verdict == "pass"
    assert {"<R^2> at t = 6", "<visited> at t = 6"} <= references(both).keys()
    assert checked(table.assign(visited=2 * table["visited"] - 3)).verdict == "fail"


def test_bad_counts_are_refused():
    for counts, cause in ((np.full((5, 4), 3.5), "whole number"), (np.ones((5, 3)), "shape")):
        with pytest.raises(InvalidDataError, match=cause):
            check_visited(TRIPOD, TIMES, counts, start=ROW)


def simulator(fault=None):
    def simulate(case):
        shape = simulators.Spider(case.legs, case.span, r=case.r)
        options = {"seed": case.seed, "start": case.start, "fault": fault}
        result = simulators.simulate(shape, case.times, case.walkers, **options)
        return {"positions": result.centres, "visited": result.visited}

    return simulate


@pytest.mark.slow
def test_the_standard_set_checks_memory_without_a_log():
    cases = verify.standard_cases(memory="positions", tolerance=0.2)[4:]
    assert verify.check_simulator(simulator(), cases, tolerance=0.2)
    few = [replace(case, walkers=300) for case in cases]
    assert named(verify.check_simulator(simulator("memory_reversed"), few)) == ["r-on-wrong-sites"]
    with pytest.raises(InvalidValueError, match="positions"):
        verify.check_simulator(simulator(), cases, memory=True)
    output = CliRunner().invoke(main, ["suite", "--memory-positions"]).stdout
    last = json.loads(output)["cases"][-1]
    assert (last["output"], last["check_arguments"][-2:]) == ("positions", ["--r", "0.25"])


@pytest.mark.slow
def test_the_whole_standard_set_with_memory():
    assert verify.assert_simulator(simulator(), memory=True)


@pytest.mark.slow
@pytest.mark.parametrize("lattice", ["chain", "cubic", "triangular"])
def test_the_cases_with_memory_are_large_enough(lattice):
    def ours(case):
        return verify.simulate(case.spider, case.times, walkers=case.walkers, r=case.r).positions

    cases = verify.standard_cases(lattice=lattice, memory="positions")[-2:]
    assert verify.check_simulator(ours, cases, false_alarm_rate=0.001 / 3)
