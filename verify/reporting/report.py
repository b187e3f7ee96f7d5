"""The result of a check."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from html import escape
from typing import TYPE_CHECKING, Any

from exactspider import InvalidDataError
from exactspider.support.files.outputs import FilePath
from exactspider.support.notebook import html_table
from exactspider.support.wording import counted
from verify.predictions.mistakes import Finding
from verify.reporting.contents import Check, Contents
from verify.reporting.junit import report_junit
from verify.reporting.text import cells, closing_lines, heading, report_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1


@dataclass(frozen=True, repr=False)
class Report(Contents):
    """A verdict with its evidence. It is true only for a pass; `str` gives the text form.

    Attributes
    ----------
    verdict
        ``"pass"``, ``"fail"`` or ``"inconclusive"``.
    subject, data
        What was simulated, and what the sample holds.
    checks
        The quantities compared.
    tolerance, false_alarm_rate
        As requested. The rate holds for the report as a whole.
    detectable_error
        The smallest relative error that this sample catches nine times in ten, if there is one.
    walkers, walkers_needed
        The sample's size and, if it is inconclusive and more would help, a size that will do.
    diagnosis
        On failure, the known mistakes that fit, best first.
    notes
        Assumptions made, and advice.
    reading
        For a file: the kind of data it was read as, which column is what, and what was left out.
    """

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def __repr__(self) -> str:
        return f"<Report: {self.verdict}, {counted(len(self.checks), 'check')} of {self.subject}>"

    def __str__(self) -> str:
        return report_text(self)

    def _repr_html_(self) -> str:
        data = "<br>".join(map(escape, [self.data, *self.reading.splitlines()]))
        table = html_table(heading(self.checks), [(c.full_name, *cells(c)) for c in self.checks])
        closing = "<br>".join(map(escape, closing_lines(self)))
        return f"<p><b>{escape(self.headline)}</b><br>{data}</p>{table}<p>{closing}</p>"

    def to_json(self) -> str:
        """Write the report as JSON."""
        fields = asdict(self)
        # Keys with nothing to say are left out, so that a plain report suits every reader.
        if not self.reading:
            del fields["reading"]
        for check in fields["checks"]:
            del check["kind"]
            if check["reference"] == "exact":
                del check["reference"], check["reference_error"]
        return json.dumps({"version": FORMAT_VERSION, **fields}, indent=2, allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> Report:
        """Read what `to_json` or ``check --json`` wrote."""
        try:
            fields: dict[str, Any] = json.loads(text)
            if fields.pop("version") != FORMAT_VERSION:
                raise ValueError(f"only version {FORMAT_VERSION} is known")
            fields.pop("numbers", None)
            fields["checks"] = tuple(Check(**check) for check in fields["checks"])
            fields["diagnosis"] = tuple(Finding(**finding) for finding in fields["diagnosis"])
            fields["notes"] = tuple(fields["notes"])
            return cls(**fields)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InvalidDataError(f"this is not a report in JSON: {error}") from None

    def to_junit(self) -> str:
        """Write the report as JUnit XML, in which an inconclusive verdict is an error."""
        return report_junit(self)

    def plot(self, path: FilePath | None = None) -> Figure:
        """Return a figure of the checks, and save it as PNG, SVG or PDF if there is a `path`."""
        from verify.reporting.plot import report_picture

        return report_picture(self).saved(path)
