"""A report as HTML, for Jupyter."""

from html import escape

from exactspider.support.notebook import html_table
from verify.reporting.contents import Contents
from verify.reporting.text import cells, closing_lines, heading


def report_html(report: Contents) -> str:
    """Write what the text says, with the checks in a table."""
    data = "<br>".join(map(escape, [report.data, *report.reading.splitlines()]))
    opening = f"<p><b>{escape(report.headline)}</b><br>{data}</p>"
    rows = [(check.full_name, *cells(check)) for check in report.checks]
    table = html_table(heading(report.checks), rows)
    return f"{opening}{table}<p>{'<br>'.join(map(escape, closing_lines(report)))}</p>"
