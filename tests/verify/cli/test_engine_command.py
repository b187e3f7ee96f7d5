"""exactspider-verify engine"""

import json
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

import exactspider
from tests.verify.simulation.support import invoke
from verify.crosscheck import THRESHOLD, TRANSPORT


def scale_d(monkeypatch, factor):
    true = exactspider.diffusion

    def wrong(spider, **options):
        return SimpleNamespace(value=true(spider, **options).value * factor)

    monkeypatch.setattr(exactspider, "diffusion", wrong)


def test_a_row_shows_the_exact_value_the_estimate_and_the_verdict():
    result = invoke("engine --only 'one leg'")
    _, row, total = result.stdout.splitlines()
    assert row.split()[:4] == ["one", "leg", "D", "1"]
    assert " ± " in row
    assert row.endswith(" agrees")
    assert (total, result.exit_code) == ("1 of 1 rows agree.", 0)


@pytest.mark.parametrize("factor", [Fraction(101, 100), Fraction(99, 100)], ids=str)
def test_a_d_that_is_off_by_one_percent_fails(monkeypatch, factor):
    scale_d(monkeypatch, factor)
    result = invoke("engine --only 'biped, span 1'")
    assert "DISAGREES" in result.stdout
    assert result.exit_code == 1


def test_an_unbinding_time_that_is_off_by_one_percent_fails(monkeypatch):
    true = exactspider.unbinding_time
    monkeypatch.setattr(
        exactspider, "unbinding_time", lambda *a, **k: true(*a, **k) * Fraction(101, 100)
    )
    result = invoke("engine --only 'unbinding, 4' --json")
    verdicts = {row["quantity"]: row["agrees"] for row in json.loads(result.stdout)["rows"]}
    assert verdicts == {"mean time": False, "variance": True, "P(attached, t=2)": True}
    assert result.exit_code == 1


@pytest.mark.slow
def test_visited_sites_that_are_off_fail(monkeypatch):
    curve, law = exactspider.visited_curve, exactspider.visited_law

    def wrong_law(spider, **options):
        true = law(spider, **options)
        return replace(true, B=replace(true.B, value=true.B.value * 1.15))

    monkeypatch.setattr(exactspider, "visited_law", wrong_law)
    monkeypatch.setattr(
        exactspider,
        "visited_curve",
        lambda *a, **k: [bounds * Fraction(101, 100) for bounds in curve(*a, **k)],
    )
    for case in ("visited, tripod", "visited law"):
        rows = json.loads(invoke(f"engine --only '{case}' --json").stdout)["rows"]
        assert {row["agrees"] for row in rows} == {False}


@pytest.mark.slow
def test_a_memory_law_that_is_off_by_a_tenth_fails(monkeypatch):
    true = exactspider.memory_law

    def wrong(spider, r):
        law = true(spider, r)
        return SimpleNamespace(D=1.1 * float(law.D), A=0.9 * float(law.A))

    monkeypatch.setattr(exactspider, "memory_law", wrong)
    _, *rows, total = invoke("engine --only 'law, chain biped'").stdout.splitlines()
    assert all("DISAGREES, range " in row for row in rows)
    assert total == "0 of 2 rows agree."


def test_a_count_that_is_off_by_one_fails(monkeypatch):
    true = exactspider.count_configurations
    monkeypatch.setattr(exactspider, "count_configurations", lambda spider: true(spider) + 1)
    result = invoke("engine --only gauss")
    assert (result.stdout.splitlines()[-1], result.exit_code) == ("3 of 5 rows agree.", 1)


def test_every_lattice_metric_and_kind_of_gait_has_a_case():
    spiders = [spider for spider, _ in TRANSPORT.values()]
    assert {s.lattice for s in spiders} == {"square", "chain", "cubic", "triangular"}
    assert {s.metric for s in spiders} == {"von-neumann", "euclidean", "manhattan"}
    for flag in ("has_plain_gait", "has_symmetric_gait", "passing", "centipede"):
        assert {getattr(spider, flag) for spider in spiders} == {True, False}


def test_an_unknown_case_is_refused():
    result = invoke("engine --only octopus")
    assert "no case's name contains 'octopus'" in result.stderr
    assert result.exit_code == 2


@pytest.mark.slow
def test_the_whole_engine_agrees_and_one_percent_would_show_in_every_d():
    result = invoke("engine --json")
    rows = json.loads(result.stdout)["rows"]
    assert [row for row in rows if not row["agrees"]] == []
    assert result.exit_code == 0
    assert {row["quantity"] for row in rows if "range" in row} == {"long-time D", "long-time A"}
    mobile = [row for row in rows if row["quantity"] == "D" and row["exact"] != "0"]
    assert len(mobile) == len(TRANSPORT) - 1
    for row in mobile:
        for factor in (0.99, 1.01):
            assert abs(row["estimate"] - factor * Fraction(row["exact"])) > THRESHOLD * row["error"]


@pytest.mark.parametrize(("case", "status"), [("gauss", "exact"), ("unbinding, 1", "estimate")])
def test_numbers_hold_what_the_engine_was_held_against(case, status):
    document = json.loads(invoke(f"engine --only '{case}' --json").stdout)
    assert [(n["case"], n["name"], float(n["decimal"])) for n in document["numbers"]] == [
        (row["case"], row["quantity"], row["estimate"]) for row in document["rows"]
    ]
    assert {number["status"] for number in document["numbers"]} == {status}
