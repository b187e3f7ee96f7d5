"""From single tests to one verdict."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from scipy import special

from verify.checks.statistics.comparisons import Comparison, Sensitivity, holm
from verify.options import Setup
from verify.reporting.contents import POWER, Check, Verdict
from verify.reporting.report import Report

# The next sample's spread will differ a little from this one's.
_PLANNING_MARGIN = 1.2
_MOST_INFORMATION = 1e18


def detectable_error(information: float, slack: float, level: float) -> float:
    """Return the relative error that a test at `level` catches with the chance `POWER`.

    The true value is put at the low end of the exact range and the error upward: the worst case.
    """
    if information < 1:
        return math.inf
    threshold = special.gammainccinv(information, level / 2)
    return float((1 + slack) * threshold / special.gammaincinv(information, 1 - POWER) - 1)


def information_needed(slack: float, level: float, tolerance: float) -> float:
    """Invert `detectable_error`; infinite where the exact range alone is too wide."""
    if slack >= tolerance:
        return math.inf
    low, high = 1.0, _MOST_INFORMATION
    while high > 1.001 * low:
        middle = math.sqrt(low * high)
        if detectable_error(middle, slack, level) > tolerance:
            low = middle
        else:
            high = middle
    return high


def round_up(number: float) -> int:
    """Round up to two significant digits."""
    unit = 10 ** max(len(str(math.ceil(number))) - 2, 0)
    return int(math.ceil(number / unit) * unit)


def _weakest_aspect(values: Iterable[tuple[Sensitivity, float]]) -> float:
    best: dict[str, float] = {}
    for sensitivity, value in values:
        best[sensitivity.aspect] = min(value, best.get(sensitivity.aspect, math.inf))
    return max(best.values(), default=math.inf)


def noted(report: Report, *notes: str) -> Report:
    """Add notes to the end of a report."""
    return replace(report, notes=report.notes + notes)


def conclude(
    comparisons: Sequence[Comparison],
    setup: Setup,
    data: str,
    walkers: int | None,
    *,
    subject: str = "",
    notes: Sequence[str] = (),
    remedy: str = "",
) -> Report:
    """Adjust the p-values and give the verdict. `remedy` is shown if more walkers cannot help."""
    criteria, adjusted = setup.criteria, holm([comparison.p_value for comparison in comparisons])
    checks = tuple(
        Check(
            name=c.name,
            estimate=float(c.estimate),
            error=float(c.error),
            exact_lower=float(c.exact[0]),
            exact_upper=float(c.exact[1]),
            adjusted_p_value=p_value,
            failed=p_value <= criteria.false_alarm_rate,
            time=c.time,
            detail=c.detail,
            reference="exact" if c.reference_error is None else "simulated",
            reference_error=float(c.reference_error or 0),
            kind=c.kind,
        )
        for c, p_value in zip(comparisons, adjusted, strict=True)
    )
    level = criteria.false_alarm_rate / len(checks)
    sensitivities = [c.sensitivity for c in comparisons if c.sensitivity]
    detectable = _weakest_aspect(
        (s, detectable_error(s.information / s.caution, s.slack, level)) for s in sensitivities
    )
    verdict: Verdict = "pass" if detectable <= criteria.tolerance else "inconclusive"
    if any(check.failed for check in checks):
        verdict = "fail"
    needed = None
    if verdict == "inconclusive":
        growth = _PLANNING_MARGIN * _weakest_aspect(
            (s, information_needed(s.slack, level, criteria.tolerance) / max(s.information, 1e-30))
            for s in sensitivities
        )
        if math.isinf(growth):
            notes = [*notes, remedy]
        elif walkers is None:
            notes = [*notes, f"About {round_up(growth):,} times as much data is needed."]
        else:
            caution = 1 + 3 / math.sqrt(walkers * growth)
            needed = round_up(max(walkers * growth * caution, walkers + 1))
    return Report(
        verdict=verdict,
        subject=subject or setup.subject,
        data=data,
        checks=checks,
        tolerance=criteria.tolerance,
        false_alarm_rate=criteria.false_alarm_rate,
        detectable_error=detectable if math.isfinite(detectable) else None,
        walkers=walkers,
        walkers_needed=needed,
        diagnosis=tuple(c.cause for c in comparisons if c.cause),
        notes=tuple(filter(None, notes)),
    )
