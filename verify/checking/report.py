"""The result of a check."""

from __future__ import annotations

import json
import os
from dataclasses import asdict, dataclass
from typing import Any, Literal

from verify.checking.errors import InvalidDataError

Verdict = Literal["pass", "fail", "inconclusive"]

FORMAT_VERSION = 1
# The chance with which an error of the "detectable" size is caught.
POWER = 0.9


@dataclass(frozen=True)
class Check:
    """One quantity: its estimate ± standard error beside the exact value, in the user's units.

    The exact value is a range where the data leave it open, as when the start is not given.
    `time` is set on the checks of <R^2> at one time, and `case` on those of a standard set.
    """

    name: str
    estimate: float
    error: float
    exact_lower: float
    exact_upper: float
    adjusted_p_value: float
    failed: bool
    time: float | None = None
    detail: str = ""
    case: str = ""


@dataclass(frozen=True)
class Finding:
    """A known mistake that the data fit: a fixed name for scripts, and a sentence."""

    mistake: str
    description: str


@dataclass(frozen=True, repr=False)
class Report:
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
    """

    verdict: Verdict
    subject: str
    data: str
    checks: tuple[Check, ...]
    tolerance: float
    false_alarm_rate: float
    detectable_error: float | None
    walkers: int | None
    walkers_needed: int | None
    diagnosis: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def __repr__(self) -> str:
        return f"<Report: {self.verdict}, {len(self.checks)} check(s) of {self.subject}>"

    def __str__(self) -> str:
        from verify.checking.rendering import report_text

        return report_text(self)

    def to_json(self) -> str:
        """Write the report as JSON."""
        return json.dumps({"version": FORMAT_VERSION, **asdict(self)}, indent=2, allow_nan=False)

    @classmethod
    def from_json(cls, text: str) -> Report:
        """Read what `to_json` wrote."""
        try:
            fields: dict[str, Any] = json.loads(text)
            if fields.pop("version") != FORMAT_VERSION:
                raise ValueError(f"only version {FORMAT_VERSION} is known")
            fields["checks"] = tuple(Check(**check) for check in fields["checks"])
            fields["diagnosis"] = tuple(Finding(**finding) for finding in fields["diagnosis"])
            fields["notes"] = tuple(fields["notes"])
            return cls(**fields)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InvalidDataError(f"this is not a report in JSON: {error}") from None

    def to_junit(self) -> str:
        """Write the report as JUnit XML, in which an inconclusive verdict is an error."""
        from verify.checking.rendering import report_junit

        return report_junit(self)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Save a picture of the checks; the file's ending chooses PNG, SVG or PDF."""
        from verify.checking.plot import save_plot

        save_plot(self, path)
