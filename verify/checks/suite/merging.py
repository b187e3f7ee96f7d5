"""Joining the cases' reports into one."""

from collections.abc import Mapping
from dataclasses import replace

from exactspider.support.wording import counted
from verify.options import Criteria
from verify.predictions.mistakes import Finding
from verify.reporting.report import Report

_WORST_FIRST = ("fail", "inconclusive", "pass")


def _shared_diagnosis(reports: list[Report]) -> tuple[Finding, ...]:
    """Keep the mistakes that fit the most failed cases, as the most telling case puts them."""
    findings = [finding for report in reports for finding in report.diagnosis]
    votes = {f.mistake: sum(g.mistake == f.mistake for g in findings) for f in findings}
    findings.sort(key=lambda finding: -len(finding.description))
    best = {f.mistake: f for f in findings if votes[f.mistake] == max(votes.values())}
    return tuple(best[mistake] for mistake in votes if mistake in best)


def merge(reports: Mapping[str, Report], criteria: Criteria) -> Report:
    """Join reports that were each made at an equal share of the false-alarm rate."""
    parts, verdicts = list(reports.values()), {report.verdict for report in reports.values()}
    reaches = [part.detectable_error for part in parts]
    needed = [part.walkers_needed for part in parts if part.walkers_needed]
    return Report(
        verdict=min(verdicts, key=_WORST_FIRST.index),
        subject=f"a simulator on {counted(len(parts), 'case')}",
        data=f"{sum(part.walkers or 0 for part in parts):,} walkers in all",
        checks=tuple(
            replace(
                check, case=name, adjusted_p_value=min(1.0, len(parts) * check.adjusted_p_value)
            )
            for name, report in reports.items()
            for check in report.checks
        ),
        tolerance=criteria.tolerance,
        false_alarm_rate=criteria.false_alarm_rate,
        detectable_error=None if None in reaches else max(filter(None, reaches), default=0.0),
        walkers=min(part.walkers or 0 for part in parts),
        walkers_needed=max(needed) if needed and "fail" not in verdicts else None,
        diagnosis=_shared_diagnosis(parts),
        notes=tuple(f"{name}: {note}" for name, report in reports.items() for note in report.notes),
        reading="\n".join(dict.fromkeys(part.reading for part in parts if part.reading)),
    )
