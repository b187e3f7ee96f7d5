"""The rules for verdicts, and the rows that need no long simulation."""

import math

import pytest

from exactspider import Spider
from verify import Estimate, Extrapolation
from verify.paper import euclidean, large_spans, memory, printed, visited, von_neumann
from verify.paper.claims import (
    Judgement,
    difference,
    identity,
    judge_gap,
    judge_positive,
    judge_value,
)
from verify.paper.runs import SLOWDOWNS
from verify.simulation.fits import Parameter


def fitted(value, error, drift):
    return Parameter(value, error, Estimate(drift, error))


def slips(sections, verdict=Judgement.SLIP):
    findings = [finding for section in sections for finding in section.findings]
    assert Judgement.UNRESOLVED not in {finding.verdict for finding in findings}
    return {(f.place, f.subject): f.ours for f in findings if f.verdict == verdict}


@pytest.mark.parametrize(
    ("parameter", "verdict"),
    [
        (fitted(1.02, 0.01, 0), Judgement.WITHIN_ERROR),
        (fitted(1.05, 0.01, 0), Judgement.UNRESOLVED),
        (fitted(1.05, 0.01, -0.03), Judgement.WITHIN_ERROR),
        (fitted(1, 0.05, 0), Judgement.UNRESOLVED),
        (fitted(1, 0.001, 0.2), Judgement.UNRESOLVED),
    ],
)
def test_a_fit_confirms_a_value_only_if_it_is_near_and_sharp(parameter, verdict):
    assert judge_value(parameter, 1) == verdict


@pytest.mark.parametrize(
    ("gap", "verdict"),
    [
        (fitted(4, 1, 0), Judgement.SUPPORTED),
        (fitted(2, 1, 5), Judgement.UNRESOLVED),
        (fitted(4, 1, -2), Judgement.UNRESOLVED),
        (fitted(-9, 1, 0), Judgement.UNRESOLVED),
    ],
)
def test_a_trend_must_outlast_its_error_and_its_drift(gap, verdict):
    assert judge_positive(gap) == verdict


@pytest.mark.parametrize(
    ("larger", "verdict"),
    [
        (Extrapolation(9, 0.4, (3.6, 10)), Judgement.SUPPORTED),
        (Extrapolation(9, 0.4, (3.4, 10)), Judgement.UNRESOLVED),
        (Extrapolation(9, 0.5, (3.6, 10)), Judgement.UNRESOLVED),
        (Extrapolation(-9, 0, (-9, -9)), Judgement.UNRESOLVED),
        (Extrapolation(math.nan, math.inf, (0, math.inf)), Judgement.UNRESOLVED),
    ],
)
def test_a_long_time_gap_must_outlast_both_ranges_and_both_errors(larger, verdict):
    assert judge_gap(difference(larger, Extrapolation(1, 0.3, (0, 2)))) == verdict


@pytest.mark.parametrize(
    ("level_at", "open_by", "verdict"),
    [
        (0.68, 0.03, Judgement.SUPPORTED),
        (0.57, 0.04, Judgement.WITHIN_ERROR),
        (0.6, 0.15, Judgement.UNRESOLVED),
        (0.45, 0.02, Judgement.UNRESOLVED),
    ],
)
def test_a_higher_threshold_leaves_the_claim_of_overtaking_true(level_at, open_by, verdict):
    def lead(gap):
        limit = Extrapolation(gap, 0.002, (gap - open_by + 0.006, gap + open_by - 0.006))
        return memory.Readings(limit, fitted(gap - 0.1, 0, 0))

    claim = memory.threshold("", "", [lead(level_at - r) for r in SLOWDOWNS])
    assert claim.verdict == verdict
    assert f"between {level_at - open_by:.2f} and {level_at + open_by:.2f}" in claim.ours
    assert claim.ours.endswith(f"at {level_at - 0.1:.2f}")


@pytest.mark.parametrize("pairs", [[], [(1, 1), (2, 3)]])
def test_a_formula_agrees_only_if_cases_were_tried_and_all_match(pairs):
    assert identity("", "", "", pairs, "").verdict == Judgement.SLIP


def test_the_euclidean_tables_have_two_slips():
    assert slips(euclidean.sections()) == {
        ("Table III", "ℓ = √50"): "80, 9/20, 4",
        ("Appendix, text", "ℓ = 2: (1,0) (2,0) (1,1)"): "6 2 4",
    }


def test_a_changed_entry_becomes_a_slip(monkeypatch):
    monkeypatch.setitem(printed.EUCTAB, 5, "10 7/21 3/2")
    monkeypatch.setitem(printed.KNIGHTTAB, 25, "8886660000000")
    found = slips(euclidean.sections())
    assert found["Table III", "ℓ = √5"] == "10, 7/20, 3/2"
    assert [place for place, _ in found].count("Table V") == 1


def test_the_jumping_biped_needs_its_conditions():
    assert slips([large_spans.section(), large_spans.unbinding_section()]) == {
        ("Eq. 19", "biped that may leapfrog"): "7/24 at S = 3, p = 1/2",
        ("Eq. 19", "span 1"): "0 at S = 1, p = 1/2",
    }


@pytest.mark.slow
def test_five_of_the_six_simulated_entries_of_table_i_are_off():
    found = slips([von_neumann.section(walkers=100, seed=0)], Judgement.OFF)
    entries = {subject: ours[:8] for (place, subject), ours in found.items() if place == "Table I"}
    assert entries == {
        "D for L = 3, S = 2": "0.186947",
        "D for L = 4, S = 2": "0.096872",
        "D for L = 5, S = 2": "0.045109",
        "D for L = 3, S = 3": "0.239468",
        "D for L = 4, S = 3": "0.154012",
    }


def test_the_papers_fit_overshoots_on_the_long_time_curve_and_then_settles():
    tripod = Spider(3, 2)
    excesses = [visited.fitted_on_curve(tripod, end) / 2.349247 - 1 for end in (1e5, 1e10, 1e40)]
    assert excesses[0] == pytest.approx(2.42 / 2.349247 - 1, abs=0.002)
    assert excesses[0] > excesses[1] > excesses[2] > 0
    assert excesses[2] < 0.001
