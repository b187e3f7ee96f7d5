"""exactspider-verify paper, from end to end on few walkers."""

import base64
import html
import json
import math
import re

import pandas as pd
import pytest

from tests.verify.simulation.support import invoke
from verify.paper.claims import Claim, Judgement
from verify.paper.runs import LEVELS, Level


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("paper")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(LEVELS, "quick", Level("quick", 1000, 512, 256))
        result = invoke(["paper", "--out", str(out)])
    assert result.exit_code == 0
    assert result.stdout.endswith(f"Open {out / 'index.html'}\n")
    return out


@pytest.mark.slow
def test_the_page_holds_its_pictures_and_every_finding(folder):
    page = (folder / "index.html").read_text(encoding="utf-8")
    sources = re.findall(r'src="([^"]*)"', page)
    embedded = {base64.b64decode(text.removeprefix("data:image/png;base64,")) for text in sources}
    assert embedded == {path.read_bytes() for path in folder.glob("*.png")}
    assert len(embedded) == 6
    links = set(re.findall(r'href="(?!#|https://arxiv)([^"]*)"', page))
    assert links == {path.name for path in folder.glob("*.csv")}
    findings = pd.read_csv(folder / "findings.csv", dtype=str)
    assert set(findings.verdict) == set(Judgement)
    cells = {html.unescape(cell) for cell in re.findall(r"<td[^>]*>([^<]*)</td>", page)}
    assert set(findings.to_numpy().ravel()) <= cells


@pytest.mark.slow
def test_the_fits_without_memory_find_the_known_values(folder):
    fits = pd.read_csv(folder / "fits.csv").query("r == 1").set_index(["lattice", "legs", "span"])
    for spider, symbol, known in [
        (("square", 3, 2), "D", 0.186947),
        (("square", 2, 1), "D", 1 / 4),
        (("chain", 1, 1), "A", 4 / math.sqrt(math.pi)),
    ]:
        (row,) = fits[(fits.index == spider) & (fits.parameter == symbol)].itertuples()
        assert abs(row.value - known) < 4 * row.error < 0.3 * known


@pytest.mark.slow
def test_table_ii_is_settled_and_places_are_the_readers(folder):
    findings = pd.read_csv(folder / "findings.csv", dtype=str)
    table = findings[findings.place == "Table II"].set_index("subject")
    assert table.verdict.tolist() == ["agrees", *["off"] * 9]
    assert table.ours["A for L = 3, S = 2"].startswith(
        "2.349247, so the printed value is off by +1.3 %; the fit gives 2.421 on the curve"
    )
    assert findings.place.str.contains(r"Eqs?\. A?\d|Table [IV]|Fig\. \d|Sec\. |Appendix").all()


def test_json_has_the_rows_and_their_counts(tmp_path, monkeypatch):
    slip = Claim("Table I", "D", "0.191", "0.187", Judgement.SLIP)
    monkeypatch.setattr("verify.paper.report.write_report", lambda *_, **__: [slip, slip])
    document = json.loads(invoke(["paper", "--out", str(tmp_path), "--json"]).stdout)
    assert document["counts"] == {"slip": 2}
    assert [(row["place"], row["verdict"]) for row in document["rows"]] == [("Table I", "slip")] * 2


@pytest.mark.parametrize(
    ("options", "cause"), [("--seed -1", "seed"), ("--jobs 0", "jobs"), ("--level huge", "level")]
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options, cause):
    result = invoke(["paper", "--out", str(tmp_path / "report"), *options.split()])
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert not (tmp_path / "report").exists()


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    result = invoke(["paper", "--out", str(tmp_path / "file" / "report")])
    assert (result.exit_code, "report" in result.stderr) == (2, True)
