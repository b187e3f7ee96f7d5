import json
from fractions import Fraction

import pytest

from tests.exactspider.helpers import invoke


def test_exit_times_come_in_the_order_asked_for():
    line = "exit-time --legs 2 --span 1 --start '0,0 1,0' --radius 2,0 --radius 'sqrt(4)' --json"
    rows = json.loads(invoke(line).stdout)["exit_times"]
    assert [row["exact"] for row in rows] == ["281/64", "0", "281/64"]
    first = json.loads(invoke(f"{line} --digits 5").stdout)["exit_times"][0]
    assert Fraction(first["lower"]) <= Fraction(281, 64) <= Fraction(first["upper"])
    assert first["exact"] is None


def test_the_exit_time_of_a_hop_list(tmp_path):
    (tmp_path / "hops.csv").write_text("source,target,dx,rate\na,b,1,2\nb,a,1,4\n")
    result = invoke(f"exit-time --network {tmp_path}/hops.csv --start a --radius 3")
    assert result.stdout.startswith("Mean time to radius 3 = 5/4")


def test_values_past_the_limit_are_left_out_with_the_reason():
    result = invoke("lattice-unbinding --legs 3 --span 2 --rate 1 --max-states 20 --json")
    (row,) = json.loads(result.stdout)["rates"]
    assert row["time_from_one"]["exact"] == "121"
    assert row["time_from_all"]["exact"] == "175612033/1417752"
    assert row["square_run_from_one"] is None
    assert "--digits" in row["left_out"]["square_run_from_one"]


@pytest.mark.parametrize(
    "line",
    [
        "exit-time --legs 2 --span 1 --radius 1,2",
        "lattice-unbinding --legs 90 --span 20 --rate 1e-300,1e300 --digits 3",
    ],
)
@pytest.mark.slow
def test_plots(line, tmp_path):
    assert invoke(f"{line} --plot {tmp_path}/plot.svg").exit_code == 0
    assert "time" in (tmp_path / "plot.svg").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("exit-time --legs 3 --span 2 --radius 1,50", "--digits"),
        ("exit-time --legs 3 --span 2 --radius far", "radius must be"),
        ("lattice-unbinding --legs 3 --span 2 --rate 0 --plot a.png", "positive"),
    ],
)
def test_refusals(line, message):
    result = invoke(line)
    assert (result.exit_code, result.stdout, message in result.stderr) == (2, "", True)
