"""A report as text and as JUnit XML."""

import math
import re
import textwrap
from xml.etree import ElementTree

from verify.checking.report import POWER, Check, Report

_WIDTH = 100
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _percent(share: float) -> str:
    return f"{100 * share:.3g} %" if share < 9.99 else f"{100 * share:,.0f} %"


def _estimate_text(check: Check) -> str:
    if check.error == 0:
        return f"{check.estimate:.6g}"
    places = 1 - math.floor(math.log10(check.error))
    if 0 <= places <= 9:
        return f"{check.estimate:.{places}f} ± {check.error:.{places}f}"
    return f"{check.estimate:.6g} ± {check.error:.2g}"


def _exact_text(check: Check) -> str:
    if math.isclose(check.exact_lower, check.exact_upper, rel_tol=1e-7):
        return f"{check.exact_upper:.6g}"
    return f"{check.exact_lower:.5g} to {check.exact_upper:.5g}"


def _p_text(check: Check) -> str:
    return "<1e-15" if check.adjusted_p_value < 1e-15 else f"{check.adjusted_p_value:.2g}"


def _table(checks: tuple[Check, ...]) -> list[str]:
    rows = [("check", "estimate", "exact", "adjusted p", "")]
    rows += [
        (
            "  " * bool(c.case) + c.name,
            _estimate_text(c),
            _exact_text(c),
            _p_text(c),
            "FAIL" * c.failed,
        )
        for c in checks
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    heading, *body = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    lines, case = [heading], ""
    for check, line in zip(checks, body, strict=True):
        if check.case != case:
            lines.append(case := check.case)
        lines.append(line)
    return lines


def _sensitivity_text(report: Report) -> str:
    if report.detectable_error is None:
        reach = "No size of error is sure to show in this sample"
    else:
        reach = (
            f"This sample detects an error of {_percent(report.detectable_error)} "
            f"in {_percent(POWER)} of runs"
        )
    text = f"{reach}; the tolerance is {_percent(report.tolerance)}."
    if report.walkers_needed:
        text += f"\nAbout {report.walkers_needed:,} walkers are needed."
    return text


def _diagnosis_lines(report: Report) -> list[str]:
    if report.verdict != "fail":
        return []
    if not report.diagnosis:
        return ["The data fit none of the known mistakes."]
    opening = "The data fit this mistake:"
    if len(report.diagnosis) > 1:
        opening = "The data fit each of these mistakes, best first:"
    return [opening, *(f"  {f.mistake}: {f.description}" for f in report.diagnosis)]


def report_text(report: Report) -> str:
    """Write a report for people."""
    closing = [
        *(f"{check.detail}." for check in report.checks if check.failed and check.detail),
        *_diagnosis_lines(report),
        *(
            [_sensitivity_text(report)]
            if report.verdict != "fail" or report.detectable_error
            else []
        ),
        *report.notes,
        f"False-alarm rate of the whole report: {report.false_alarm_rate:g}.",
    ]
    wrapped = [
        textwrap.fill(line, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        for paragraph in closing
        for line in paragraph.splitlines()
    ]
    heading = [f"{report.verdict.upper()}: {report.subject}", report.data]
    return "\n".join([*heading, "", *_table(report.checks), "", *wrapped])


def report_junit(report: Report) -> str:
    """Write one test case per check, and one for the size of the sample."""

    def add(
        parent: ElementTree.Element, tag: str, text: str = "", **fields: str
    ) -> ElementTree.Element:
        element = ElementTree.SubElement(
            parent, tag, {name: _NOT_XML.sub("?", value) for name, value in fields.items()}
        )
        element.text = _NOT_XML.sub("?", text)
        return element

    root = ElementTree.Element("testsuites")
    inconclusive = report.verdict == "inconclusive"
    undecided = report.verdict == "fail" and (report.detectable_error or 1) > report.tolerance
    suite = add(
        root,
        "testsuite",
        name=report.subject,
        tests=str(len(report.checks) + 1),
        failures=str(sum(check.failed for check in report.checks)),
        errors=str(int(inconclusive)),
        skipped=str(int(undecided)),
    )
    for check in report.checks:
        case = add(suite, "testcase", classname=check.case or "exactspider", name=check.name)
        if check.failed:
            message = check.detail or (
                f"{_estimate_text(check)} against {_exact_text(check)}, adjusted p {_p_text(check)}"
            )
            add(case, "failure", "\n".join(_diagnosis_lines(report)), message=message)
    case = add(suite, "testcase", classname="exactspider", name="enough data")
    if inconclusive or undecided:
        add(case, "error" if inconclusive else "skipped", message=_sensitivity_text(report))
    add(suite, "system-out", report_text(report))
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="us-ascii", xml_declaration=True)
    return document.decode() + "\n"
