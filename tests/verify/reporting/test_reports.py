import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from exactspider import InvalidValueError
from tests.verify.helpers import LOOSE, ROW, TIMES, TRIPOD, centres
from verify import InvalidDataError, Report, check_positions


def report_of(verdict):
    positions = centres("no-exclusion" if verdict == "fail" else None)
    options = LOOSE if verdict == "pass" else {}
    return check_positions(TRIPOD, TIMES, positions, start=ROW, **options)


@pytest.mark.parametrize("verdict", ["pass", "fail", "inconclusive"])
def test_every_form_tells_the_verdict(verdict):
    report = report_of(verdict)
    assert bool(report) == (verdict == "pass")
    assert str(report).startswith(f"{verdict.upper()}: 3 legs")
    assert Report.from_json(report.to_json()) == report
    (suite,) = ElementTree.fromstring(report.to_junit())
    failures, errors = (len(suite.findall(f"testcase/{tag}")) for tag in ("failure", "error"))
    assert (failures > 0, errors > 0) == (verdict == "fail", verdict == "inconclusive")
    counts = [int(suite.get(name)) for name in ("tests", "failures", "errors")]
    assert counts == [len(suite.findall("testcase")), failures, errors]


def test_format_1_still_opens():
    check = {"name": "D", "estimate": 0.19, "error": 0.01, "exact_lower": 0.18, "exact_upper": 0.18}
    check |= {"adjusted_p_value": 0.3, "failed": False, "time": None, "detail": "", "case": ""}
    document = {"version": 1, "verdict": "inconclusive", "subject": "3 legs", "data": ""}
    document |= {"checks": [check], "tolerance": 0.05, "false_alarm_rate": 0.001, "notes": []}
    document |= {"detectable_error": 0.3, "walkers": 10, "walkers_needed": 400, "diagnosis": []}
    assert json.loads(Report.from_json(json.dumps(document)).to_json()) == document
    for text in ("", "[]", "[" * 10**6, json.dumps({**document, "version": 2})):
        with pytest.raises(InvalidDataError, match="not a report"):
            Report.from_json(text)


def test_text_stays_text_in_xml():
    report = replace(report_of("fail"), subject='<b a="1">&λ]]>\x00')
    assert ElementTree.fromstring(report.to_junit())[0].get("name") == '<b a="1">&λ]]>?'


def test_the_plot_shows_every_check_and_takes_no_markup(tmp_path):
    report = replace(report_of("fail"), subject=r"$\nonsense$")
    report.plot(tmp_path / "report.svg")
    picture = (tmp_path / "report.svg").read_text(encoding="utf-8")
    assert picture.count("at t = ") == sum("at t = " in check.name for check in report.checks)
    with pytest.raises(InvalidValueError, match=r"\.png"):
        report.plot(tmp_path / "report.txt")


def test_the_plot_is_returned_and_saved_only_with_a_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = report_of("pass")
    assert report.plot()._repr_png_().startswith(b"\x89PNG")
    assert list(tmp_path.iterdir()) == []
    assert report.plot("report.pdf").get_suptitle() == report.headline
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_a_notebook_shows_every_check_and_keeps_text_as_text():
    report, markup = report_of("fail"), "<script>&</script>"
    checks = tuple(replace(check, case=markup, detail=markup) for check in report.checks)
    report = replace(report, subject=markup, data=markup, notes=(markup,), checks=checks)
    page = ElementTree.fromstring(f"<div>{report._repr_html_().replace('<br>', ' ')}</div>")
    assert page.find(".//script") is None
    names = [row[0].text for row in page.findall(".//tbody/tr")]
    assert names == [f"{markup}: {check.name}" for check in checks]
    assert "no-exclusion" in page[-1].text


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="tolerence"):
        check_positions(TRIPOD, TIMES, centres(), tolerence=0.1)
