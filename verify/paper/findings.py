"""What the report is made of, and the rules by which it gives verdicts."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from verify.simulation.fits import Parameter

STANDARD_ERRORS = 3
# A fit whose error and drift exceed this share of the value confirms nothing.
COARSEST = 0.1


class Verdict(StrEnum):
    AGREES = "agrees"
    WITHIN_ERROR = "within simulation error"
    SLIP = "slip"
    UNRESOLVED = "unresolved at this run length"


@dataclass(frozen=True)
class Finding:
    """One statement of the paper beside our result. `place` is its label in the LaTeX source."""

    place: str
    subject: str
    printed: str
    ours: str
    verdict: Verdict


@dataclass(frozen=True)
class Table:
    """Numbers that go to ``name.csv``."""

    name: str
    caption: str
    rows: list[dict[str, object]]


@dataclass(frozen=True)
class Section:
    """A part of the page; `figures` names the pictures that belong to it."""

    title: str
    text: str
    findings: list[Finding]
    tables: tuple[Table, ...] = ()
    figures: tuple[str, ...] = ()


def exactly(holds: bool) -> Verdict:
    """Give the verdict of an exact comparison."""
    return Verdict.AGREES if holds else Verdict.SLIP


def identity(
    place: str, formula: str, scope: str, pairs: Iterable[tuple[object, object]], subject: str
) -> Finding:
    """Compare a formula's values with the engine's, pair by pair."""
    matches = [printed == ours for printed, ours in pairs]
    ours = f"equal in {sum(matches)} of {len(matches)} cases: {scope}"
    return Finding(place, subject, formula, ours, exactly(bool(matches) and all(matches)))


def rounding_of(printed: str) -> float:
    """Return half a unit of a printed number's last digit."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent) / 2


def judge_value(fitted: Parameter, claimed: float, rounding: float = 0) -> Verdict:
    """Hold a fit against a value. A fit extrapolates, so it never establishes a slip."""
    allowance = STANDARD_ERRORS * fitted.error + abs(fitted.drift.value)
    is_near = abs(fitted.value - claimed) <= allowance + rounding
    is_sharp = allowance <= COARSEST * abs(claimed)
    return Verdict.WITHIN_ERROR if is_near and is_sharp else Verdict.UNRESOLVED


def judge_positive(gap: Parameter) -> Verdict:
    """Confirm that a fitted gap is positive, and would stay so after one more such drift."""
    is_clear = gap.value + min(0.0, gap.drift.value) > STANDARD_ERRORS * gap.error
    return Verdict.AGREES if is_clear else Verdict.UNRESOLVED


def with_drift(fitted: Parameter) -> str:
    """Write a fit's value, statistical error and drift."""
    return f"{fitted} (drift {fitted.drift})"


def root(squared: int) -> str:
    """Write a Euclidean span."""
    whole = round(squared**0.5)
    return str(whole) if whole**2 == squared else f"√{squared}"
