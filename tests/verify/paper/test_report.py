"""exactspider-verify paper, from end to end on few walkers."""

import base64
import html
import json
import math
import re

import pandas as pd
import pytest

from exactspider import InvalidValueError
from tests.verify.simulation.support import invoke
from verify.cli.paper import command
from verify.paper.claims import Claim, Judgement
from verify.paper.report import SECTIONS, write_report
from verify.paper.runs import LEVELS, Level

SMALL = Level("quick", 1000, 512, 256, 6000)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("paper")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(LEVELS, "quick", SMALL)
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
    assert len(embedded) == 7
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


@pytest.mark.slow
def test_memory_is_judged_by_the_limits_where_the_fits_mislead(folder):
    rows = pd.read_csv(folder / "findings.csv").set_index("subject")
    rising = rows.loc["biped: D(r = 0.2) − D(r = 0.6)"]
    assert (rising.verdict, "range" in rising.ours) == (Judgement.SUPPORTED, True)
    apart = rows.loc["tripod: D(r = 0.05) − D(r = 0.2)"]
    assert apart.verdict == Judgement.UNRESOLVED
    assert "too far apart; the paper's fit gives -0." in apart.ours
    assert rows.ours["D on the chain: biped of span 2"].startswith("0.250000 at r = 1 to 0.425")
    limits = pd.read_csv(folder / "limits.csv").set_index(["legs", "r", "parameter"])
    assert 0.5 < limits.low[2, 0.1, "D"] < limits.high[2, 0.1, "D"] < 1
    assert math.isnan(limits.value[3, 0.05, "D"])


@pytest.mark.slow
def test_a_section_has_the_same_rows_and_leaves_the_whole_report_alone(folder):
    whole = {name: (folder / name).read_bytes() for name in ("index.html", "findings.csv")}
    findings = write_report(str(folder), SMALL, section="memory")
    assert whole == {name: (folder / name).read_bytes() for name in whole}
    every_row = pd.read_csv(folder / "findings.csv")
    alone = pd.read_csv(folder / "memory-findings.csv")
    assert len(findings) == len(alone) == len(alone.merge(every_row)) < len(every_row) / 2
    assert (folder / "memory.html").read_text(encoding="utf-8").count("<img") == 2


def test_a_section_alone_simulates_nothing_for_the_others(tmp_path):
    result = invoke(["paper", "--out", str(tmp_path), "--section", "unbinding", "--json"])
    assert json.loads(result.stdout)["page"] == str(tmp_path / "unbinding.html")
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"unbinding.html", "unbinding-findings.csv"}
    page = (tmp_path / "unbinding.html").read_text(encoding="utf-8")
    assert set(re.findall(r'href="(?!https)([^"]*)"', page)) == {
        "#section-1",
        "unbinding-findings.csv",
    }


def test_the_command_and_the_library_know_the_same_sections(tmp_path):
    (option,) = (option for option in command.params if option.name == "section")
    assert [*option.type.choices] == [*SECTIONS]
    for wrong in ("section", "level"):
        with pytest.raises(InvalidValueError, match=f"unknown {wrong} .*; choose "):
            write_report(tmp_path / "report", **{wrong: "legs"})
    assert not (tmp_path / "report").exists()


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
