import gzip
import json
import shlex
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

from tests.oracles import plain_simulator as plain
from tests.verify.helpers import TRIPOD, centres, frame, log
from verify import Report, check_file
from verify.cli.main import main

SPIDER = "--legs 3 --span 2"


@pytest.fixture(autouse=True)
def _data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame(centres()).to_csv("good.csv", index=False)


def run(line):
    return CliRunner().invoke(main, ["check", *shlex.split(line)], catch_exceptions=False)


def test_exit_statuses():
    frame(centres("clock-per-leg")).to_csv("bad.csv", index=False)
    good = run(f"good.csv {SPIDER} --start '0,0 1,0 2,0' --tolerance 20%")
    bad, few = run(f"bad.csv {SPIDER}"), run(f"good.csv {SPIDER}")
    assert [result.exit_code for result in (good, bad, few)] == [0, 1, 3]
    assert "clock-per-leg" in bad.stdout
    assert "walkers are needed" in few.stdout


def test_all_reports_at_once():
    result = run(f"good.csv {SPIDER} --json --junit report.xml --plot report.png")
    checks = json.loads(result.stdout)["checks"]
    assert len(ElementTree.parse("report.xml").findall(".//testcase")) == len(checks) + 1
    assert Path("report.png").read_bytes().startswith(b"\x89PNG")


def test_json_has_a_number_for_each_check_and_opens_as_a_report():
    output = run(f"good.csv {SPIDER} --start uniform --json").stdout
    report, numbers = Report.from_json(output), json.loads(output)["numbers"]
    assert report == check_file(TRIPOD, "good.csv", start="uniform")
    assert [(n["name"], float(n["decimal"]), float(n["error"])) for n in numbers] == [
        (check.name, check.estimate, check.error) for check in report.checks
    ]
    setting = {"quantity": "check", "legs": 3, "span": "2", "start": "uniform", "time": "0.1"}
    assert numbers[0].items() >= {**setting, "status": "estimate", "exact": None}.items()


def test_unbinding_without_a_lattice_states_no_span():
    (number,) = json.loads(run("--legs 3 --rate 2 --estimate 5 --error 1 --json").stdout)["numbers"]
    assert (number["legs"], number["rate"], "span" in number) == (3, "2", False)


@pytest.mark.parametrize(
    ("line", "unused"),
    [
        ("--legs 3 --rate 2 --estimate 5 --error 1", "--span 2"),
        ("--legs 3 --rate 2 --estimate 5 --error 1", "--start uniform"),
        ("--legs 2 --span 1 --site-rate 2 --estimate 5 --error 1", "--spacing 2"),
        (f"good.csv {SPIDER}", "--start-on products"),
        (f"good.csv {SPIDER}", "--reference-walkers 700"),
    ],
)
def test_an_option_without_effect_is_pointed_out(line, unused):
    without, given = run(f"{line} --json"), run(f"{line} {unused} --json")
    assert without.stderr == ""
    assert given.stderr.startswith(f"Warning: {unused.split()[0]} has no effect")
    assert json.loads(given.stdout)["checks"] == json.loads(without.stdout)["checks"]


def test_the_command_reports_to_its_progress_bar(monkeypatch):
    stages = set()
    bar = nullcontext(lambda stage, *_: stages.add(stage))
    monkeypatch.setattr("verify.cli.check.progress_bar", lambda: bar)
    assert run(f"good.csv {SPIDER} --hop-rate 2").exit_code == 1
    assert stages == {"Reading", "Trying known mistakes"}


def test_the_other_kinds():
    log(r=0.25).to_csv("log.csv", index=False)
    np.savetxt("times.txt", plain.unbinding_times(3, 2, 1, 2000, 1))
    for line in (
        f"log.csv {SPIDER} --r 1/4",
        "times.txt --legs 3 --rate 2 --attached 1",
        f"{SPIDER} --estimate 0.1872 --error 0.0002 --quantity d",
    ):
        assert run(f"{line} --tolerance 0.25").exit_code == 0


def test_a_real_pipe_of_gzip():
    result = subprocess.run(
        [sys.executable, "-m", "verify", "check", "-", "--json", *SPIDER.split()],
        input=gzip.compress(Path("good.csv").read_bytes()),
        capture_output=True,
    )
    assert (result.returncode, result.stderr) == (3, b"")
    assert json.loads(result.stdout) == json.loads(run(f"good.csv {SPIDER} --json").stdout)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (SPIDER, "either a FILE"),
        ("good.csv --legs 3", "--span"),
        (f"absent.csv {SPIDER}", "cannot read absent.csv"),
        (f". good.csv {SPIDER}", "given twice"),
        (f". {SPIDER} --junit report.xml", "in the folder being checked"),
        (f"good.csv {SPIDER} --time 4", "has its own times"),
        (f"good.csv {SPIDER} --error 4", "goes with --estimate"),
        (f"good.csv {SPIDER} --samples 4", "does not go with positions"),
        (f"good.csv {SPIDER} --attached 1", "goes with --rate"),
        (f"good.csv {SPIDER} --rate 1", "not unbinding times"),
        (f"good.csv {SPIDER} --tolerance 5", "such as 0.05 or 5%"),
        (f"good.csv {SPIDER} --junit good.csv", "the file being checked"),
        (f"good.csv {SPIDER} --junit absent/report.xml", "does not exist"),
        (f"good.csv {SPIDER} --plot report.txt", ".png"),
        ("good.csv --legs 5 --span 1", "at most 4 fit"),
        (f"{SPIDER} --estimate 1", "--error"),
        (
            "--legs 3 --span 2 --site-rate 2 --estimate 5 --error 1 --time 2",
            "leave out --quantity and --time",
        ),
        (f"{SPIDER} --estimate 1 --error 1 --r 2", "an estimate without --time"),
        (f"{SPIDER} --estimate 1 --error 1 --window 2", "goes with a FILE"),
    ],
)
def test_bad_input_gets_one_message(line, message):
    before, result = Path("good.csv").read_bytes(), run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert Path("good.csv").read_bytes() == before
