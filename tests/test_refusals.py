"""Every option of every command, pushed far past its limit, under caps on memory and CPU time."""

import json
import os
import subprocess
import sys

import click
import pytest

from exactspider.cli.main import main as engine_program
from tests.conftest import ROOT
from verify.cli.main import main as verify_program

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are those of Linux")

TRIPOD, ON_CHAIN = "--legs 3 --span 2", "--legs 2 --span 2 --lattice chain"
# Lines that work, each with the options that are pushed on it.
LINES = {
    f"exactspider diffusion {TRIPOD}": "legs span",
    f"exactspider diffusion {TRIPOD} --metric euclidean --digits 5": "legs span digits",
    f"exactspider diffusion {TRIPOD} --no-cache": "gait start",
    "exactspider diffusion --network hops.csv": "rounding",
    "exactspider diffusion --legs 2 --span 2 --formula": "legs span gait start",
    "exactspider diffusion --network hops.csv --formula": "rounding",
    f"exactspider count {TRIPOD} --metric manhattan": "legs span gait",
    f"exactspider msd {TRIPOD} --time 1": "legs span gait time start digits",
    "exactspider msd --network hops.csv --time 1": "rounding time",
    f"exactspider network {TRIPOD} --out out.csv": "legs span gait",
    "exactspider network --network hops.csv --out out.csv": "rounding",
    f"exactspider visited {TRIPOD} --time 1": "legs span gait time start digits",
    "exactspider visited-law --legs 2 --span 1": "legs span gait time start digits",
    f"exactspider exit-time {TRIPOD} --radius 1": "legs span gait radius start digits",
    "exactspider exit-time --network hops.csv --radius 1": "rounding radius",
    "exactspider unbinding --legs 3": "legs",
    "exactspider unbinding --legs 3 --rate 2": "legs rate attached moment",
    "exactspider unbinding --legs 3 --rate 2 --time 1": "legs rate time digits",
    f"exactspider lattice-unbinding {TRIPOD} --rate 1": "legs span gait rate digits",
    f"exactspider lattice-unbinding {TRIPOD} --formula": "legs span rate",
    f"exactspider memory {ON_CHAIN} --start uniform --sites 4 --formula": "legs span sites r",
    f"exactspider memory {TRIPOD} --start uniform --hops 1": "legs span gait start r hops",
    "exactspider memory --legs 2 --span 2 --lattice chain --start '0 1' --sites 4": "span sites",
    f"exactspider msd {ON_CHAIN} --r 0.5 --time 1": "legs span r time digits",
    f"exactspider visited {ON_CHAIN} --r 0.5 --time 1": "r time digits",
    f"exactspider exit-time {ON_CHAIN} --r 0.5 --radius 1": "legs span r radius",
    f"exactspider memory-law {ON_CHAIN} --r 0.5": "legs span gait r digits",
    f"exactspider table --quantity memory-law {ON_CHAIN} --r 0.5": "r",
    "exactspider formula chain_biped_phi --r 2": "r",
    "exactspider formula configuration_count --legs 3 --span 2": "legs span",
    "exactspider formula euclidean_biped --span 2": "span",
    "exactspider formula chain_biped_with_jumps --span 2 --p 1 --passing": "p",
    "exactspider formula large_rate_unbinding_time --legs 3 --rate 2": "legs rate",
    "exactspider large-span --legs 2 --span 1..6": "legs span jobs",
    f"exactspider table {TRIPOD}": "legs span gait digits jobs",
    f"exactspider table --quantity msd {TRIPOD} --time 1": "legs span time start digits",
    f"exactspider table --quantity exit-time {TRIPOD} --radius 1": "radius",
    "exactspider table --quantity unbinding --legs 3 --rate 1": "legs rate attached",
    f"exactspider-verify simulate {TRIPOD} --time 1 --walkers 100": (
        "legs span gait start r walkers time points times seed jobs"
    ),
    f"exactspider-verify simulate {TRIPOD} --diffusion --r 0.5 --hops 6000 --walkers 100": (
        "legs span gait start r hops walkers"
    ),
    f"exactspider-verify simulate {TRIPOD} --radius 1 --walkers 100": "radius walkers",
    f"exactspider-verify simulate {TRIPOD} --site-rate 1 --walkers 100": "site-rate attached",
    f"exactspider-verify walk {TRIPOD} --hops 5": "legs span gait start r hops seed",
    "exactspider-verify simulate --network hops.csv --time 1 --walkers 100": "rounding time",
    f"exactspider-verify check {TRIPOD} --estimate 0.187 --error 0.001": (
        "legs span gait estimate error samples tolerance false-alarm-rate spacing hop-rate"
    ),
    f"exactspider-verify check {TRIPOD} --estimate 0.76 --error 0.01 --time 1": "time start",
    "exactspider-verify check walkers.csv --legs 1 --span 0": "frame-time window until",
    "exactspider-verify check walkers.csv --legs 1 --span 0 --r 0.5": "r reference-walkers",
    "exactspider-verify check walkers.csv --network hops.csv": "rounding",
    "exactspider-verify check times.csv --legs 2 --rate 1": "legs rate attached",
    "exactspider-verify check times.csv --legs 2 --span 1 --site-rate 1": "span site-rate",
    "exactspider-verify check times.csv --legs 2 --span 1 --radius 1": "radius",
    "exactspider-verify suite --lattice chain": "tolerance",
}
# These take minutes when they work, so only the refusals are run.
LONG_LINES = {
    "exactspider data build --out built": "jobs",
    "exactspider data check": "jobs",
    "exactspider-verify engine": "seed",
    "exactspider-verify paper --out report": "seed jobs",
}
# Names and files have no size, and the others are how a user asks for a larger limit.
NOT_PUSHED = {
    *("metric", "lattice", "solver", "format", "start-on", "columns", "only", "scheduler"),
    *("quantity", "network-columns"),
    *("network", "out", "visited-out", "plot", "animate", "junit"),
    *("max-configurations", "max-states", "max-work", "memory-gb"),
}
LARGE, HUGE = str(10**9), str(10**400)
VALUES = {
    "gait": [f"'{x},0:1 -{x},0:1 0,1:{x} 0,-1:{x}'" for x in (LARGE, HUGE)],
    "start": [f"'{x},0 {x},1 {x},2'" for x in (LARGE, HUGE)],
    "seed": [HUGE],
    # A simulation may be as long as its user cares to wait, up to 10^13 attempts.
    **dict.fromkeys(("time", "r"), (str(10**15), HUGE)),
}


def pushed(line, options):
    for option in options.split():
        words = line.split()
        if f"--{option}" in words:
            place = words.index(f"--{option}")
            del words[place : place + 2]
        for value in VALUES.get(option, [LARGE, HUGE]):
            yield " ".join([*words, f"--{option}", value])


def options_of(command, name):
    if isinstance(command, click.Group):
        context = click.Context(command)
        for each in command.list_commands(context):
            yield from options_of(command.get_command(context, each), f"{name} {each}")
        return
    for option in command.params:
        takes_a_value = isinstance(option, click.Option) and not option.is_flag
        if takes_a_value and not isinstance(option.type, click.Choice):
            yield name, option.opts[0].removeprefix("--")


def test_every_option_is_pushed():
    programs = {"exactspider": engine_program, "exactspider-verify": verify_program}
    for title, program in programs.items():
        for name, option in options_of(program, title):
            lists = [o for line, o in (LINES | LONG_LINES).items() if f"{line} ".startswith(name)]
            assert option in {*NOT_PUSHED, *" ".join(lists).split()}, name


def run_capped(lines, folder):
    (folder / "hops.csv").write_text("source,target,dx,dy,rate\na,a,1,0,1\na,a,-1,0,1\n")
    rows = (f"{i},0,0,0\n{i},1,{i % 5 - 2},{i % 3 - 1}\n" for i in range(200))
    (folder / "walkers.csv").write_text("walker,time,x,y\n" + "".join(rows))
    (folder / "times.csv").write_text("time\n" + "".join(f"{i / 70}\n" for i in range(1, 200)))
    done = subprocess.run(
        [sys.executable, "-m", "tests.capped"],
        input="".join(f"{json.dumps(line)}\n" for line in lines),
        capture_output=True,
        text=True,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT), "OMP_NUM_THREADS": "1"},
    )
    assert done.returncode == 0, done.stderr
    return [*map(json.loads, done.stdout.splitlines())]


def is_answer(outcome):
    verdicts = (0, 1, 3) if outcome["line"].startswith("exactspider-verify check") else (0,)
    return outcome["status"] in verdicts


def is_refusal(outcome):
    """Running out of memory is no refusal: the limit should have come first."""
    message = outcome["message"]
    is_one_message = message.count("Error:") == 1 and len(message) < 1000
    return outcome["status"] == 2 and is_one_message and "than the machine has" not in message


@pytest.mark.slow
def test_a_huge_value_is_answered_or_refused_within_the_caps(tmp_path):
    lines = [each for item in (LINES | LONG_LINES).items() for each in pushed(*item)]
    outcomes = run_capped([*LINES, *lines], tmp_path)
    assert [each for each in outcomes[: len(LINES)] if not is_answer(each)] == []
    assert [each for each in outcomes if not (is_answer(each) or is_refusal(each))] == []


@pytest.mark.slow
def test_one_unbinding_time_needs_no_polynomial(tmp_path):
    (outcome,) = run_capped(["exactspider unbinding --legs 2000 --rate 2"], tmp_path)
    assert is_answer(outcome)
