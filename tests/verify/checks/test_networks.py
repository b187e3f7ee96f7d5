"""Simulating and checking walkers that are given as networks."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import verify
from exactspider import (
    InvalidStartError,
    InvalidValueError,
    Network,
    TooLargeError,
    UnsupportedError,
    diffusion,
    msd,
)
from tests.oracles import simulators
from tests.oracles.simulators.networks import (
    NETWORK_FAULTS,
    PATCHWORK,
    one_clock_per_leg,
    walk_network,
)
from tests.verify.helpers import LOOSE, as_network, frame
from tests.verify.simulation.support import assert_agrees
from verify import check_positions, simulate
from verify.cli.main import main

TIMES = (0, 0.3, 2, 8)
NETWORK = as_network(PATCHWORK)
# Free, a walker hops at rate 2 and is trapped; in equilibrium 1 in 101 is free.
TRAPPED = Network.from_arrays(
    ["free", "free", "trap", "trap"],
    ["trap", "trap", "free", "free"],
    [1, 1, 0.01, 0.01],
    [1, -1] * 2,
)


@pytest.mark.parametrize("start", [1, "1", None])
def test_the_simulator_has_the_exact_spread(start):
    run = simulate(NETWORK, [0.5, 5], walkers=20_000, start=start)
    for time, estimate in zip(run.times[1:], run.msd()[1:], strict=True):
        assert_agrees(estimate, msd(NETWORK, time, start=start).midpoint, within=0.02)


def test_copied_walkers_fail_without_a_start_and_none_is_claimed():
    run = simulate(NETWORK, [1, 5], walkers=200)
    report = check_positions(NETWORK, run.times, np.tile(run.positions, (2, 1, 1)))
    assert report.verdict == "fail"
    assert report.data.endswith("start not known")


def test_equilibrium_and_slanted_axes():
    run = simulate(TRAPPED, 1, walkers=200_000, start="equilibrium")
    assert_agrees(run.msd()[1], 4 / 101, within=0.02)
    slanted = Network.from_arrays(
        [0, 0], [0, 0], [1, 1], [(1, 1), (-1, -1)], gram=[[1, 0.5], [0.5, 1]]
    )
    assert_agrees(simulate(slanted, 2).msd()[1], 12, within=0.02)


def test_starts_that_go_nowhere_and_runs_that_never_end():
    network = Network.from_arrays([*"abcs"], [*"bacf"], [1, 1, 1, 1], [1, -1, 1, 1])
    warnings = {start: simulate(network, 1, walkers=2, start=start).warning for start in "acf"}
    assert ("caged" in warnings["a"], warnings["c"], "frozen" in warnings["f"]) == (True, "", True)
    for start, cause in (("z", "no state"), ("equilibrium", "several"), ([1], "one of its")):
        with pytest.raises(InvalidStartError, match=cause):
            simulate(network, 1, start=start)
    with pytest.raises(TooLargeError, match="attempts"):
        simulate(NETWORK, 1e12)


def test_a_correct_walker_passes_in_its_own_units():
    positions = walk_network(PATCHWORK, TIMES, 1500, seed=1)
    units = {"spacing": 1e-9, "hop_rate": 4}
    report = check_positions(
        NETWORK, np.divide(TIMES, 4), 1e-9 * positions, start=0, **units, **LOOSE
    )
    assert report.verdict == "pass"
    assert [check.reference for check in report.checks[2:4]] == ["exact", "simulated"]


@pytest.mark.parametrize("fault", NETWORK_FAULTS[1:])
def test_faults_fail(fault):
    positions = walk_network(PATCHWORK, TIMES, 1500, seed=1, fault=fault)
    assert check_positions(NETWORK, TIMES, positions, start=0).verdict == "fail"


def test_one_clock_per_leg_from_the_command_line(tmp_path):
    rows = one_clock_per_leg(simulators.Spider(2, 2))
    as_network(rows).to_file(tmp_path / "hops.csv")
    text = frame(walk_network(rows, TIMES, 1500, seed=1), TIMES).to_csv(index=False)
    runner, network = CliRunner(), ["--network", str(tmp_path / "hops.csv")]

    def status(*arguments, data=text):
        return runner.invoke(main, ["check", *arguments, "--tolerance", "20%"], data).exit_code

    assert status("-", *network, "--start", "0") == 0
    assert status("-", "--legs", "2", "--span", "2") == 1
    assert status("-", *network) == 2
    ours = runner.invoke(
        main, ["simulate", *network, "--walkers", "900", "--time", "2", "--out", "-"]
    )
    assert status("-", *network, "--start", "uniform", data=ours.stdout) == 0
    value = float(diffusion(as_network(rows)).value)
    for factor, expected in ((1, 0), (1.1, 1)):
        assert status(*network, "--estimate", str(factor * value), "--error", "1e-4") == expected
    document = json.loads(
        runner.invoke(main, ["simulate", *network, "--time", "1", "--json"]).stdout
    )
    assert (document["start"], document["visited"]) == ("uniform", None)
    assert "--r does not go" in runner.invoke(main, ["simulate", *network, "--r", "2"]).stderr


def test_nothing_is_held_against_a_single_leg_by_mistake(tmp_path):
    log = {"walker": [0, 0], "time": [0, 0.3], "leg": [0, 0], "x": [0, 1], "y": [0, 0]}
    with pytest.raises(InvalidValueError, match="Spider"):
        verify.check_events(NETWORK, log)
    (tmp_path / "log.csv").write_text("walker,time,leg,x,y\n0,0,0,0,0\n0,0.3,0,1,0\n")
    (tmp_path / "counts.csv").write_text("walker,time,visited\n0,1,2\n1,1,3\n")
    for name in ("log.csv", "counts.csv"):
        with pytest.raises(UnsupportedError, match="a network cannot"):
            verify.check_file(NETWORK, tmp_path / name, start=0)
    with pytest.raises(UnsupportedError, match="a network cannot"):
        verify.check_estimate(NETWORK, 1, 0.1, rate=2)
    with pytest.raises(UnsupportedError, match="no --r"):
        check_positions(NETWORK, TIMES, np.zeros((5, 4, 2)), r=2)
