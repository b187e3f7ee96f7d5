import json
from dataclasses import replace
from fractions import Fraction

import pytest
from click.testing import CliRunner

import verify
from exactspider import InvalidValueError
from tests.oracles import plain_simulator as plain
from tests.verify.faulty import MISTAKES
from tests.verify.helpers import frame, named
from verify import InvalidDataError, assert_simulator, check_simulator, standard_cases
from verify.cli.main import main

SMALL = [replace(case, walkers=300) for case in standard_cases(memory=True)]


def simulator(case):
    options = {"walkers": case.walkers, "start": case.start, "seed": case.seed}
    return verify.simulate(case.spider, case.times[1:], count_visited=False, **options).positions


def test_a_correct_simulator_passes_with_the_defaults():
    report = assert_simulator(simulator)
    assert report.detectable_error < 0.05
    assert {check.case for check in report.checks} == {case.name for case in standard_cases()}


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        *({"lattice": name} for name in ("chain", "cubic", "triangular")),
        *({"metric": name} for name in ("manhattan", "euclidean")),
        *({"tolerance": value} for value in (0.02, 0.2)),
    ],
    ids=str,
)
def test_every_standard_set_is_large_enough(options):
    tolerance = options.get("tolerance", 0.05)
    assert check_simulator(simulator, standard_cases(**options), tolerance=tolerance)


@pytest.mark.slow
def test_the_plain_simulator_passes_with_memory():
    assert check_simulator(plain.simulator(), standard_cases(memory=True))


@pytest.mark.slow
@pytest.mark.parametrize("mistake", MISTAKES)
def test_each_mistake_is_caught_and_named(mistake):
    cases = standard_cases(memory=mistake == "r-on-wrong-sites")
    report = check_simulator(plain.simulator(mistake), [replace(c, walkers=1800) for c in cases])
    assert report.verdict == "fail"
    # This mistake is so faint that, at this size, hops that depend on earlier ones fit it too.
    beside = ["dependent-hops"] if mistake == "span-to-one-leg" else []
    assert named(report) == [mistake, *beside]


def test_anything_but_a_pass_is_an_assertion_error():
    with pytest.raises(AssertionError, match=r"(?s)^FAIL.*strict-span"):
        assert_simulator(plain.simulator("strict-span"), SMALL[:2])
    with pytest.raises(AssertionError, match=r"(?s)^INCONCLUSIVE.*walkers are needed"):
        assert_simulator(plain.simulator(), SMALL[:2] + SMALL[4:])


def test_cases_share_the_false_alarm_rate():
    faulty = plain.simulator("wrong-2d-factor")
    alone, among = (check_simulator(faulty, SMALL[:count]).checks[0] for count in (1, 2))
    assert 0 < alone.adjusted_p_value < 0.5
    assert among.adjusted_p_value == 2 * alone.adjusted_p_value


def test_a_simulator_may_return_a_table_or_a_path_in_its_own_units(tmp_path):
    def as_table(case):
        positions = plain.simulator()(replace(case, times=[4 * t for t in case.times]))
        return frame(3 * positions, case.times)

    def as_path(case):
        as_table(case).to_csv(tmp_path / "run.csv")
        return tmp_path / "run.csv"

    expected = check_simulator(plain.simulator(), SMALL[1:2]).checks[2].estimate
    for form in (as_table, as_path):
        report = check_simulator(form, SMALL[1:2], spacing=3, hop_rate=4)
        assert report.verdict == "inconclusive"
        assert report.checks[2].estimate == pytest.approx(9 * expected)


def test_bad_simulators_and_cases():
    with pytest.raises(InvalidDataError, match="one-leg: the simulator returned None"):
        check_simulator(lambda case: None)
    for arguments in ((None,), (simulator, []), (simulator, [1]), (simulator, SMALL[:1] * 2)):
        with pytest.raises(InvalidValueError, match="must"):
            check_simulator(*arguments)


def test_the_exported_set_drives_the_command_line():
    runner = CliRunner()
    document = json.loads(runner.invoke(main, ["suite", "--memory", "--tolerance", "30%"]).output)
    one_leg, biped, tripod, _, memory, _ = document["cases"]
    assert document["version"] == 1
    assert [case["D"] for case in (one_leg, biped, tripod)] == ["1", "3/8", "639787661/3422292312"]
    assert Fraction(one_leg["msd"][3]["lower"]) <= 16 <= Fraction(one_leg["msd"][3]["upper"])
    assert memory["after_hops"]["visited"] == "267/64"
    start, times = [*map(tuple, tripod["start"])], tripod["times"]
    positions = plain.centres_at(start, tripod["span"], times, tripod["walkers"], tripod["seed"])
    text = frame(positions, times).to_csv(index=False)
    assert runner.invoke(main, ["check", "-", *tripod["check_arguments"]], text).exit_code == 0
