from functools import cache

import numpy as np
import pytest

from exactspider import InvalidDataError, InvalidValueError, Spider, TooLargeError
from tests.oracles.simulators import passage
from tests.verify.helpers import LOOSE, ROW, TRIPOD, check_named, named
from tests.verify.simulation.support import invoke
from verify import check_estimate, check_exit_times, check_lattice_unbinding_times


@cache
def exits(mistake=None, span=2, walkers=3000):
    return passage.exit_times(ROW, span, 1, walkers, 1, mistake)


@cache
def unbindings(attached=3, mistake=None):
    return passage.unbinding_times(attached, 3, 2, 0.05, 3000, 1, mistake)


@pytest.mark.parametrize("start", [ROW, None])
def test_correct_exit_times_are_never_failed(start):
    report = check_exit_times(TRIPOD, 1, exits(), start=start, tolerance=0.3)
    mean = check_named(report, "mean time")
    assert report.verdict == "pass"
    assert mean.exact_lower <= 6580270644485 / 4643673354692 <= mean.exact_upper
    assert (mean.exact_upper - mean.exact_lower < 1e-6) == (start is not None)


@pytest.mark.slow
def test_exit_times_in_other_units():
    units = {"start": ROW, "spacing": 0.3, **LOOSE}
    assert check_exit_times(TRIPOD, 0.3, exits() / 50, hop_rate=50, **units)
    assert "clock-rate" in named(check_exit_times(TRIPOD, 0.3, exits() / 50, **units))


@pytest.mark.parametrize("mistake", ["radius-excluded", "sum-of-legs"])
@pytest.mark.slow
def test_a_wrong_exit_rule_is_named(mistake):
    assert named(check_exit_times(TRIPOD, 1, exits(mistake), start=ROW))[0] == mistake


@pytest.mark.slow
def test_a_wrong_span_is_named():
    assert "wrong-span" in named(check_exit_times(TRIPOD, 1, exits(span=3), start=ROW))


@pytest.mark.parametrize("shape", ["constant", "exponential", "mean-waits"])
@pytest.mark.slow
def test_the_right_mean_with_a_wrong_distribution_fails(shape):
    if shape == "mean-waits":
        times = exits(shape, walkers=10_000)
    else:
        draws = np.random.default_rng(0).exponential(size=3000)
        times = 1.417040 * (draws if shape == "exponential" else 1 + draws / 1e6)
    report = check_exit_times(TRIPOD, 1, times, start=ROW, **LOOSE)
    assert report.verdict == "fail"
    assert not check_named(report, "mean time").failed


def test_coarse_times_are_inconclusive():
    report = check_exit_times(TRIPOD, 1, exits().round(), start=ROW)
    assert report.verdict == "inconclusive"
    assert "write more digits" in str(report)


@pytest.mark.slow
def test_runs_that_were_cut_off_or_share_a_seed_are_pointed_out():
    assert "stopped early" in str(check_exit_times(TRIPOD, 1, exits().clip(max=2), start=ROW))
    assert named(check_exit_times(TRIPOD, 1, np.tile(exits(), 2), start=ROW)) == ["shared-seed"]


@pytest.mark.parametrize("attached", [1, 2, 3])
def test_correct_unbinding_times_pass(attached):
    options = {"attached": attached, "start": "uniform", "hop_rate": 20, **LOOSE}
    assert check_lattice_unbinding_times(TRIPOD, 1, unbindings(attached) / 20, **options)


@pytest.mark.parametrize(
    ("attached", "mistake", "finding"), [(1, None, "wrong-start"), (3, "no-lattice", "no-lattice")]
)
@pytest.mark.slow
def test_wrong_unbinding_is_named(attached, mistake, finding):
    report = check_lattice_unbinding_times(TRIPOD, 0.05, unbindings(attached, mistake))
    assert named(report)[0] == finding


@pytest.mark.parametrize(
    ("radius", "times", "options", "error", "message"),
    [
        (0, [1.0], {}, InvalidValueError, "radius must be positive"),
        (1, [1.0, -1.0], {}, InvalidDataError, "negative"),
        (1, [1.0], {"r": 0.5}, InvalidValueError, "memory"),
        (1000, [1.0], {}, TooLargeError, "check a smaller case"),
    ],
)
def test_refusals(radius, times, options, error, message):
    with pytest.raises(error, match=message):
        check_exit_times(Spider(3, 2), radius, times, **options)


@pytest.mark.parametrize(
    ("header", "options", "status"),
    [
        ("exit_time", "--radius 1 --start '0,0 1,0 2,0' --tolerance 20%", 0),
        ("", "--radius 1.1", 1),
        ("First passage time (s)", "--radius 1", 3),
        ("time", "--radius 1 --rate 1", 2),
        ("time", "--radius 1 --kind events", 2),
    ],
)
@pytest.mark.slow
def test_a_file_of_exit_times(header, options, status, tmp_path):
    np.savetxt(tmp_path / "exits.csv", exits(), header=header, comments="")
    assert invoke(f"check {tmp_path}/exits.csv --legs 3 --span 2 {options}").exit_code == status


def test_files_of_unbinding_times_are_joined(tmp_path):
    for name, times in zip("ab", np.split(unbindings(1), 2), strict=True):
        np.savetxt(tmp_path / f"{name}.txt", times)
    options = "--legs 3 --span 2 --site-rate 1/20 --attached 1 --tolerance 20%"
    result = invoke(f"check {tmp_path} {options}")
    assert (result.exit_code, "3,000 unbinding times" in result.stdout) == (0, True)


def test_reported_means():
    assert check_estimate(TRIPOD, 1.418, 0.002, radius=1, start=ROW)
    assert check_estimate(TRIPOD, 1.418, 0.002, radius=1, start="uniform").verdict == "fail"
    # From one leg, the closed form serves a spider whose states are far too many.
    large = {"site_rate": 1e-9, "attached": 1}
    assert check_estimate(Spider(2, 10**4), 1.2, 0.001, **large)
    assert check_estimate(Spider(2, 10**4), 1.3, 0.001, **large).verdict == "fail"
    with pytest.raises(InvalidValueError, match="mean exit time"):
        check_estimate(TRIPOD, 1.418, 0.002, radius=1, quantity="D")
