"""A report as text, and the phrases that the other renderings share with it."""

import math
import textwrap
from collections.abc import Sequence
from functools import partial

from verify.reporting.contents import POWER, Check, Contents

_WIDTH = 100


def _percent(share: float) -> str:
    return f"{100 * share:.3g} %" if share < 9.99 else f"{100 * share:,.0f} %"


def _with_error(value: float, error: float) -> str:
    if error == 0:
        return f"{value:.6g}"
    places = 1 - math.floor(math.log10(error))
    if 0 <= places <= 9:
        return f"{value:.{places}f} ± {error:.{places}f}"
    return f"{value:.6g} ± {error:.2g}"


def heading(checks: Sequence[Check]) -> tuple[str, ...]:
    """Name the table's columns."""
    is_exact = all(check.reference == "exact" for check in checks)
    return "check", "estimate", "exact" if is_exact else "reference", "adjusted p", ""


def _exact_text(check: Check) -> str:
    if check.reference == "simulated":
        return f"simulated {_with_error(check.exact_upper, check.reference_error)}"
    if math.isclose(check.exact_lower, check.exact_upper, rel_tol=1e-7):
        return f"{check.exact_upper:.6g}"
    return f"{check.exact_lower:.5g} to {check.exact_upper:.5g}"


def cells(check: Check) -> tuple[str, ...]:
    """Write what follows a check's name in the table, under `heading`."""
    estimate, mark = _with_error(check.estimate, check.error), "FAIL" if check.failed else ""
    p_value = "<1e-15" if check.adjusted_p_value < 1e-15 else f"{check.adjusted_p_value:.2g}"
    return estimate, _exact_text(check), p_value, mark


def sensitivity_text(report: Contents) -> str:
    """Say how small an error the sample would show."""
    if report.detectable_error is None:
        power = "No size of error is sure to show in this sample"
    else:
        power = (
            f"This sample detects an error of {_percent(report.detectable_error)} "
            f"in {_percent(POWER)} of runs"
        )
    text = f"{power}; the tolerance is {_percent(report.tolerance)}."
    if report.walkers_needed:
        text += f"\nAbout {report.walkers_needed:,} walkers are needed."
    return text


def diagnosis_lines(report: Contents) -> list[str]:
    """List the mistakes that fit a failed report."""
    if report.verdict != "fail":
        return []
    if not report.diagnosis:
        return ["The data fit none of the known mistakes."]
    opening = "The data fit this mistake:"
    if len(report.diagnosis) > 1:
        opening = "The data fit each of these mistakes, best first:"
    return [opening, *(f"  {f.mistake}: {f.description}" for f in report.diagnosis)]


def _table(checks: tuple[Check, ...]) -> list[str]:
    rows = [heading(checks), *((f"  {c.name}" if c.case else c.name, *cells(c)) for c in checks)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    top, *body = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    lines, case = [top], ""
    for check, line in zip(checks, body, strict=True):
        if check.case != case:
            case = check.case
            lines.append(case)
        lines.append(line)
    return lines


def closing_lines(report: Contents) -> list[str]:
    """List what is said below the table."""
    paragraphs = [f"{check.detail}." for check in report.checks if check.failed and check.detail]
    paragraphs += diagnosis_lines(report)
    if report.verdict != "fail" or report.detectable_error:
        paragraphs.append(sensitivity_text(report))
    paragraphs += report.notes
    paragraphs.append(f"False-alarm rate of the whole report: {report.false_alarm_rate:g}.")
    return [line for paragraph in paragraphs for line in paragraph.splitlines()]


def report_text(report: Contents) -> str:
    """Write a report for people."""
    wrap = partial(textwrap.fill, width=_WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    opening = [report.headline, report.data, *map(wrap, report.reading.splitlines())]
    return "\n".join([*opening, "", *_table(report.checks), "", *map(wrap, closing_lines(report))])
