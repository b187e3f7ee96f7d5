"""A report as JUnit XML."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from verify.reporting.contents import Contents
from verify.reporting.text import cells, diagnosis_lines, report_text, sensitivity_text

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _add(parent: Element, tag: str, text: str = "", **fields: str) -> Element:
    element = SubElement(parent, tag, {name: _NOT_XML.sub("?", fields[name]) for name in fields})
    element.text = _NOT_XML.sub("?", text)
    return element


def report_junit(report: Contents) -> str:
    """Write one test case per check, and one for the size of the sample."""
    root = Element("testsuites")
    inconclusive = report.verdict == "inconclusive"
    undecided = report.verdict == "fail" and (report.detectable_error or 1) > report.tolerance
    suite = _add(
        root,
        "testsuite",
        name=report.subject,
        tests=str(len(report.checks) + 1),
        failures=str(sum(check.failed for check in report.checks)),
        errors=str(int(inconclusive)),
        skipped=str(int(undecided)),
    )
    for check in report.checks:
        case = _add(suite, "testcase", classname=check.case or "exactspider", name=check.name)
        if check.failed:
            estimate, exact, p_value, _ = cells(check)
            message = check.detail or f"{estimate} against {exact}, adjusted p {p_value}"
            _add(case, "failure", "\n".join(diagnosis_lines(report)), message=message)
    case = _add(suite, "testcase", classname="exactspider", name="enough data")
    if inconclusive or undecided:
        _add(case, "error" if inconclusive else "skipped", message=sensitivity_text(report))
    _add(suite, "system-out", report_text(report))
    indent(root)
    document: bytes = tostring(root, encoding="us-ascii", xml_declaration=True)
    return document.decode() + "\n"
