import json
import math
import os
import subprocess
import sys
from fractions import Fraction

import pytest

from exactspider import Spider, diffusion
from exactspider.cli.main import main
from tests.exactspider.helpers import COMMAND, invoke


def answer(line):
    result = invoke(f"{line} --json")
    assert (result.exit_code, result.stderr) == (0, "")
    return json.loads(result.stdout)


@pytest.mark.parametrize("name", main.modules)
def test_every_command_has_help(name):
    assert f"  {name}  " in invoke("--help").stdout
    assert "Options:" in invoke(f"{name} --help").stdout


def test_json_has_the_fixed_fields():
    record = answer("diffusion --legs 3 --span 2 --no-cache")
    assert record["D"] == record["classes"][0]["D"] == "639787661/3422292312"
    assert (record["configurations"], record["method"], record["source"]) == (
        48,
        "dense",
        "computed",
    )
    assert answer("diffusion --legs 13 --span 4 --metric euclidean")["D"] is None


def test_digits_are_decimal_strings_around_the_value():
    record = answer("diffusion --legs 5 --span 3 --digits 40 --no-cache")
    lower, upper = Fraction(record["lower"]), Fraction(record["upper"])
    assert lower < diffusion(Spider(5, 3)).value < upper < lower * (1 + Fraction(1, 10**40))


def test_a_long_fraction_is_shortened_for_people_only():
    whole = str(diffusion(Spider(5, 4)).value)
    assert answer("diffusion --legs 5 --span 4")["D"] == whole
    text = invoke("diffusion --legs 5 --span 4").stdout
    assert len(text) < 600
    assert all(part in text for part in (whole[:12], whole[-12:], "0.131929838519", "--json"))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("diffusion --legs 4 --span 1", "frozen"),
        ("diffusion --legs 7 --span 2", "caged"),
        ("diffusion --legs 13 --span 4 --metric euclidean", "6 closed classes"),
        ("diffusion --legs 3 --span 2 --metric euclidean --gait 1,0", "2 configuration(s) are tra"),
        ("diffusion --legs 3 --span 2 --lattice chain --centipede --gait 1", "v_x = 2/5"),
        ("diffusion --legs 3 --span 2 --metric chebyshev", "max(|dx|, |dy|)"),
        ("count --legs 2 --span 2 --metric euclidean --rates", "0,0 1,1  rate 4"),
        ("unbinding --legs 2", "1/2 lambda + 3/2"),
        ("formula chain --legs 3 --span 4", "1/6"),
    ],
)
def test_people_are_told(line, said):
    assert said in invoke(line).stdout


def test_the_other_commands_print_json():
    assert answer("unbinding --legs 4 --rate 10")["mean"] == "4555/12"
    assert answer("unbinding --legs 2 --attached 1")["mean_coefficients"] == ["1", "1/2"]
    one_leg = answer("unbinding --legs 1 --rate 3 --variance --moment 3 --decay --time 1")
    assert (one_leg["variance"], one_leg["moment_3"]) == ("1", "6")
    assert one_leg["attached_probability"]["lower"].startswith("0.36787944117144")
    assert answer("count --legs 12 --span 4")["configurations"] == 4950180
    curve = answer("msd --legs 3 --span 2 --metric euclidean --time 0,1e6 --offset")
    assert (curve["offset"], curve["a"]) == ("2/125", "1/20")
    assert float(curve["msd"][1]["upper"]) == pytest.approx(320000.016, rel=1e-14)
    assert answer("memory --legs 2 --span 1 --start '0,0 1,0' --r 1/2 --hops 4")["msd"] == "33/32"
    (series,) = answer("large-span --legs 2 --span 1..8")
    assert series["amplitude_estimate"] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("diffusion --legs 0 --span 2", "legs must be at least 1"),
        ("diffusion --legs 2.5 --span 2", "legs must be a whole number"),
        ("diffusion --legs 3 --span -1", "span must not be negative"),
        ("diffusion --legs 3 --span nan", "span must be a finite number"),
        ("diffusion --legs 3 --span 1e999999999", "out of range"),
        ("diffusion --legs 3 --span 'print(9**9**9)'", "span must be a finite number"),
        ("diffusion --legs 3 --span 2 --metric taxi", "unknown metric"),
        ("diffusion --legs 3 --span 1.414 --metric euclidean", "sqrt(2)"),
        ("diffusion --legs 5 --span 1", "at most 4 fit"),
        ("diffusion --legs 3 --span 2 --digits 0", "digits must be at least 1"),
        ("diffusion --legs 20 --span 50", "--max-configurations"),
        ("diffusion --legs 20 --span 50 --metric euclidean --digits 9", "--max-configurations"),
        ("diffusion --legs 12 --span 4", "--digits"),
        ("unbinding --legs 3 --rate -1", "rate must not be negative"),
        ("unbinding --legs 3 --rate 1e999999999", "out of range"),
        ("unbinding --legs 3 --decay", "need --rate"),
        ("msd --legs 3 --span 2", "give --time"),
        ("memory --legs 2 --span 1 --start '0,0 1,0'", "one of --hops and --sites"),
        ("formula chain --legs 3", "--legs --span"),
        ("table --legs 2 --span 2 --format xls", "unknown format"),
        ("table --legs 2 --span 2 --jobs 0", "jobs must be at least 1"),
        ("table --legs 2 --span 2 --plot d.doc", ".png"),
        ("table --legs 2 --span 2 --plot no/such/d.png", "folder does not exist"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(line, cause):
    result = invoke(line)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert cause in result.stderr


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs a Linux pseudo-terminal")
def test_a_terminal_sees_the_time_left():
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    line = [*COMMAND, "diffusion", "--legs", "7", "--span", "4"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=terminal) as solve:
        os.close(terminal)
        shown = b""
        while b"left" not in shown.partition(b"Lifting:")[2]:
            shown += os.read(screen, 1000)
        solve.kill()
        assert solve.stdout.read() == b""
    os.close(screen)


@pytest.mark.parametrize(
    ("line", "other"),
    [
        ("msd --legs 2 --span 1 --time 1 --time 2", "msd --legs 2 --span 1 --times 1,2"),
        ("msd --legs 3 --span 2 --offset", "msd --legs 3 --span 2 --offset --start uniform"),
        ("table --legs 2 --span 1..2 --format json", "table --legs 2 --spans 1..2 --json"),
        ("unbinding --legs 2 --rate 1 --time 3", "unbinding --legs 2 --rate 1 --times 3"),
    ],
)
def test_other_spellings_give_the_same(line, other):
    assert invoke(line).exit_code == 0
    assert invoke(line).stdout == invoke(other).stdout


def test_tables_of_centipedes():
    line = "table --legs 2..4 --span 3 --lattice chain --centipede"
    rows = json.loads(invoke(f"{line} --json").stdout)
    assert [row["D"] for row in rows] == ["1/3", "22/117", "530/4059"]
    assert "neighbouring legs" in invoke(line).stdout
    assert invoke(f"{line} --format csv").stdout.splitlines()[0].endswith(",centipede")


def test_survival_at_several_times():
    record = json.loads(invoke("unbinding --legs 1 --rate 0 --times 1,2 --json").stdout)
    found = [float(row["lower"]) for row in record["attached_probabilities"]]
    assert found == pytest.approx([math.exp(-1), math.exp(-2)], rel=1e-14)


def test_housekeeping_commands_print_json(cache_folder):
    invoke("diffusion --legs 3 --span 3 --metric manhattan")
    assert len(json.loads(invoke("cache list --json").stdout)["files"]) == 1
    assert json.loads(invoke("cache clear --json").stdout)["deleted"] == 1
    assert json.loads(invoke("data path --json").stdout)["folder"].endswith("data")
