"""What a report holds, apart from how it is shown."""

from dataclasses import dataclass, field
from typing import Literal

from verify.predictions.mistakes import Finding

Verdict = Literal["pass", "fail", "inconclusive"]
# The chance with which an error of the "detectable" size is caught.
POWER = 0.9


@dataclass(frozen=True)
class Check:
    """One quantity: its estimate ± standard error beside the exact value, in the user's units.

    The exact value is a range where the data leave it open, as when the start is not given.
    `time` is set on the checks of <R^2> at one time, and `case` on those of a standard set.
    If `reference` is ``"simulated"``, there was no exact value: `exact_lower` and `exact_upper`
    both hold the mean of our own simulator, whose standard error is `reference_error`.
    `kind` serves the search for causes, and is no part of the JSON.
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
    reference: Literal["exact", "simulated"] = "exact"
    reference_error: float = 0.0
    kind: str = field(default="", compare=False, repr=False)

    @property
    def full_name(self) -> str:
        """The name, after that of the case if there is one."""
        return f"{self.case}: {self.name}" if self.case else self.name


@dataclass(frozen=True, repr=False)
class Contents:
    """The fields of a `Report`, which describes them. The renderings need no more than these."""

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
    # The same data give equal reports, however they were saved.
    reading: str = field(default="", compare=False)

    @property
    def headline(self) -> str:
        """The verdict and its subject."""
        return f"{self.verdict.upper()}: {self.subject}"
