"""The commands `visited` and `visited-law`."""

import json
import math
from fractions import Fraction

import pytest

from exactspider import Spider, visited_sites
from exactspider.plots import visited as visited_plots
from tests.exactspider.helpers import invoke

BIPED = "--legs 2 --span 1"


def test_visited_as_json_with_a_plot(tmp_path):
    plot = tmp_path / "curve.svg"
    result = invoke(f"visited {BIPED} --time 2,1/2 --start '0,0 1,1' --json --plot {plot}")
    document = json.loads(result.stdout)
    assert [row["time"] for row in document["visited"]] == ["2", "1/2"]
    for row in document["visited"]:
        value = visited_sites(Spider(2, 1), row["time"], start="0,0 1,1", digits=14).midpoint
        assert Fraction(row["lower"]) <= value <= Fraction(row["upper"])
    assert "visited sites" in plot.read_text()


def test_visited_law_as_json_with_a_plot(tmp_path, monkeypatch):
    monkeypatch.setattr(visited_plots, "_PROVEN_WORK", 10**7)
    plot = tmp_path / "law.svg"
    document = json.loads(invoke(f"visited-law {BIPED} --time 1e30 --json --plot {plot}").stdout)
    assert float(document["A"]["lower"]) == pytest.approx(math.pi, rel=1e-15)
    assert document["B"]["value"] == pytest.approx(0.5208258, abs=1e-7)
    assert (document["B"]["status"], document["source"]) == ("numerical", "shipped")
    leading = math.pi * 1e30 / math.log(0.5208258e30)
    assert document["curve"][0]["approximation"] == pytest.approx(leading, rel=1e-3)
    assert "proven" in plot.read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"visited {BIPED}", "give --time"),
        (f"visited {BIPED} --time 1e6", "earlier time"),
        (f"visited {BIPED} --time 100 --max-work 1e6", "--max-work"),
        (f"visited {BIPED} --time 1 --plot curve.txt", ".png"),
        (f"visited-law {BIPED} --lattice cubic", "on the plane"),
        (f"visited-law {BIPED} --time -1", "time must be"),
        (f"visited-law {BIPED} --no-cache --max-states 10", "--max-states"),
    ],
)
def test_bad_requests_get_one_message(line, message):
    result = invoke(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
