"""A report as JUnit XML."""

import re
from xml.etree import ElementTree

from verify.reporting.contents import Contents
from verify.reporting.text import (
    diagnosis_lines,
    estimate_text,
    exact_text,
    p_text,
    report_text,
    sensitivity_text,
)

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def report_junit(report: Contents) -> str:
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
                f"{estimate_text(check)} against {exact_text(check)}, adjusted p {p_text(check)}"
            )
            add(case, "failure", "\n".join(diagnosis_lines(report)), message=message)
    case = add(suite, "testcase", classname="exactspider", name="enough data")
    if inconclusive or undecided:
        add(case, "error" if inconclusive else "skipped", message=sensitivity_text(report))
    add(suite, "system-out", report_text(report))
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="us-ascii", xml_declaration=True)
    return document.decode() + "\n"
