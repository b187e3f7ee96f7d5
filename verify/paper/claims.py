"""What the report is made of, and the rules by which it gives verdicts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from verify.simulation.fits import Parameter
from verify.simulation.uncertainty import Extrapolation

STANDARD_ERRORS = 3
# An estimate that leaves more than this share of the value open, each way, confirms nothing.
COARSEST = 0.1


class Judgement(StrEnum):
    AGREES = "agrees"
    SUPPORTED = "supported by an estimate"
    WITHIN_ERROR = "within simulation error"
    OFF = "off"
    SLIP = "slip"
    UNRESOLVED = "unresolved at this run length"


@dataclass(frozen=True)
class Claim:
    """One statement of the paper beside our result. `place` says where a reader finds it."""

    place: str
    subject: str
    printed: str
    ours: str
    verdict: Judgement


@dataclass(frozen=True)
class DataFile:
    """Numbers that go to ``name.csv``."""

    name: str
    caption: str
    rows: list[dict[str, object]]


@dataclass(frozen=True)
class Section:
    """A part of the page; `figures` names the pictures that belong to it."""

    title: str
    text: str
    findings: list[Claim]
    tables: tuple[DataFile, ...] = ()
    figures: tuple[str, ...] = ()


def exactly(holds: bool) -> Judgement:
    """Give the verdict of an exact comparison."""
    return Judgement.AGREES if holds else Judgement.SLIP


def identity(
    place: str, formula: str, scope: str, pairs: Iterable[tuple[object, object]], subject: str
) -> Claim:
    """Compare a formula's values with the engine's, pair by pair."""
    matches = [printed == ours for printed, ours in pairs]
    ours = f"true in {sum(matches)} of {len(matches)} cases: {scope}"
    return Claim(place, subject, formula, ours, exactly(bool(matches) and all(matches)))


def rounding_of(printed: str) -> float:
    """Return half a unit of a printed number's last digit."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent) / 2


def simulated_entry(place: str, subject: str, printed: str, true: float, remark: str) -> Claim:
    """Hold a number that the paper simulated against the true one. A miss is no slip."""
    if abs(float(printed) - true) <= rounding_of(printed):
        return Claim(place, subject, printed, f"{true:.6f}; {remark}", Judgement.AGREES)
    ours = f"{true:.6f}, so the printed value is off by {percent(float(printed) / true - 1)}"
    return Claim(place, subject, printed, f"{ours}; {remark}", Judgement.OFF)


def percent(share: float) -> str:
    """Write a share with its sign."""
    return f"{100 * share:+.1f} %"


def judge_interval(low: float, high: float, claimed: float) -> Judgement:
    """Hold a value against all that an estimate allows. An extrapolation never shows a slip."""
    holds = low <= claimed <= high and (high - low) / 2 <= COARSEST * abs(claimed)
    return Judgement.WITHIN_ERROR if holds else Judgement.UNRESOLVED


def judge_value(fitted: Parameter, claimed: float) -> Judgement:
    """Hold a value against a fit, allowing for its error and its drift."""
    allowance = STANDARD_ERRORS * fitted.error + abs(fitted.drift.value)
    return judge_interval(fitted.value - allowance, fitted.value + allowance, claimed)


def judge_positive(gap: Parameter) -> Judgement:
    """Confirm that a fitted gap is positive, and would stay so after one more such drift."""
    is_clear = gap.value + min(0.0, gap.drift.value) > STANDARD_ERRORS * gap.error
    return Judgement.SUPPORTED if is_clear else Judgement.UNRESOLVED


def difference(first: Extrapolation, second: Extrapolation) -> Extrapolation:
    """Subtract independent estimates. Errors add in quadrature, but ranges add in full."""
    (low, high), (least, most) = first.range, second.range
    error = math.hypot(first.error, second.error)
    return Extrapolation(first.value - second.value, error, (low - most, high - least))


def allowed(estimate: Extrapolation) -> tuple[float, float]:
    """Return the range, widened each way by the standard errors that a verdict asks for."""
    low, high = estimate.range
    return low - STANDARD_ERRORS * estimate.error, high + STANDARD_ERRORS * estimate.error


def judge_gap(gap: Extrapolation) -> Judgement:
    """Confirm that a long-time gap is positive throughout what its range and error allow."""
    return Judgement.SUPPORTED if allowed(gap)[0] > 0 else Judgement.UNRESOLVED


def with_drift(fitted: Parameter) -> str:
    """Write a fit's value, statistical error and drift."""
    return f"{fitted} (drift {fitted.drift})"


def root(squared: int) -> str:
    """Write a Euclidean span."""
    whole = round(squared**0.5)
    return str(whole) if whole**2 == squared else f"√{squared}"
