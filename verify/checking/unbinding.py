"""Checking unbinding times."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from exactspider import (
    InvalidValueError,
    TooLargeError,
    attached_probability,
    exact_number,
    unbinding_moment,
    unbinding_time,
)
from verify.checking.errors import InvalidDataError
from verify.checking.mistakes import clock_finding, ranked
from verify.checking.repeats import compare_repeats
from verify.checking.report import Finding, Report
from verify.checking.settings import FALSE_ALARM_RATE, TOLERANCE, Criteria, Floats, bounded, counted
from verify.checking.snapping import last_place
from verify.checking.statistics import Comparison, SkewedMean, compare_share, holm
from verify.checking.table import Table, finite_array
from verify.checking.verdict import conclude

# Where the distribution function is tested, in units of the mean.
_MULTIPLES = (0.2, 1.0, 3.0)


def relative_rate(rate: object, detach_rate: float) -> Fraction:
    """Return λ, the rate of attachment over that of detachment."""
    if (number := exact_number(rate, "the rate")) < 0:
        raise InvalidValueError("the rate must not be negative")
    return number / exact_number(detach_rate, "the rate of detachment")


def mean_time(legs: int, rate: Fraction, attached: int) -> float:
    """Return the exact mean as a float."""
    mean = unbinding_time(legs, rate, attached=attached)
    if mean > 1e90:
        raise TooLargeError("the mean unbinding time is over 10^90, beyond any simulation")
    return float(mean)


@lru_cache(maxsize=32)
def _law(
    legs: int, rate: Fraction, attached: int
) -> tuple[float, float, list[tuple[float, float]]]:
    """Return the mean, the squared coefficient of variation, and points of the survival curve."""
    mean = mean_time(legs, rate, attached)
    second = float(unbinding_moment(legs, 2, attached=attached).eval(rate))
    times = [float(f"{multiple * mean:.3g}") for multiple in _MULTIPLES]
    chances = [attached_probability(legs, rate, t, attached=attached, digits=10) for t in times]
    return (
        mean,
        second / mean**2 - 1,
        [(t, float(c.midpoint)) for t, c in zip(times, chances, strict=True)],
    )


def _comparisons(
    times: Floats, legs: int, rate: Fraction, attached: int, unit: float
) -> list[Comparison]:
    mean, dispersion, survival = _law(legs, rate, attached)
    comparisons = [SkewedMean.of(times, 0, dispersion).compare("mean time", (mean * unit,) * 2)]
    rounding = last_place(times) / 2
    for time, chance in survival:
        # A time that was rounded to near the threshold may have been on either side of it.
        near = np.isclose(times, time * unit, rtol=1e-9, atol=rounding)
        above = int(((times > time * unit) & ~near).sum())
        hits = int(np.clip(round(chance * len(times)), above, above + near.sum()))
        name = f"share attached at t = {time * unit:.4g}"
        comparisons.append(compare_share(name, hits, len(times), chance))
    return comparisons


def _diagnose(
    times: Floats, legs: int, rate: Fraction, attached: int, unit: float
) -> tuple[Finding, ...]:
    def fit(rate: Fraction, attached: int, unit: float) -> float:
        return min(holm([c.p_value for c in _comparisons(times, legs, rate, attached, unit)]))

    fits = [
        (fit(rate, other, unit), Finding("wrong-start", f"{other} leg(s) are attached at first"))
        for other in {1, legs} - {attached}
    ]
    if rate not in (0, 1) and rate ** (1 - legs) < 1e60:
        finding = Finding("rates-swapped", "the rate of attachment is 1/λ in place of λ")
        fits.append((fit(1 / rate, attached, unit), finding))
    if not ranked(fits) and times.any():
        factor = mean_time(legs, rate, attached) * unit / float(times.mean())
        fits = [(fit(rate, attached, unit / factor), clock_finding(factor))]
    return ranked(fits)


def judge_unbinding(
    table: Table, legs: int, rate: object, attached: object, detach_rate: float, criteria: Criteria
) -> Report:
    """Test the mean of the column ``time``, and three points of its distribution."""
    (times,) = table.require("time")
    if (
        "x" in table.columns
        and "walker" in table.columns
        and len(table.codes("walker")[1]) < len(table)
    ):
        raise InvalidDataError("these are positions, not unbinding times; leave --rate out")
    if times.min() < 0:
        raise InvalidDataError(f"{table.where(int(times.argmin()))}: the time is negative")
    if "walker" in table.columns:
        walkers = table.codes("walker")[0]
        firsts = np.unique(walkers, return_index=True)[1][walkers]
        if (repeats := firsts != np.arange(len(table))).any():
            row = int(repeats.argmax())
            raise InvalidDataError(
                f"{table.where(row)} duplicates the walker of {table.where(firsts[row])}"
            )
    attached = legs if attached is None else counted(attached, "attached", 1)
    model = legs, relative_rate(rate, detach_rate), attached, 1 / detach_rate
    report = conclude(
        _comparisons(times, *model) + compare_repeats(times, table.where, may_be_sorted=True),
        criteria,
        subject=f"unbinding of {legs} leg(s) from {attached} attached, λ = {float(model[1]):g}",
        data=f"{len(times):,} unbinding time(s)",
        walkers=len(times),
    )
    if report.verdict != "fail" or report.diagnosis:
        return report
    notes = report.notes
    if (capped := np.count_nonzero(times == times.max())) > max(5, len(times) / 1000):
        notes += (f"{capped:,} times equal the longest; runs must not be stopped early.",)
    return replace(report, diagnosis=_diagnose(times, *model), notes=notes)


def check_unbinding_times(
    legs: object,
    rate: object,
    times: Any,
    *,
    attached: object = None,
    detach_rate: object = 1,
    tolerance: object = TOLERANCE,
    false_alarm_rate: object = FALSE_ALARM_RATE,
) -> Report:
    """Check independent unbinding times against their exact mean and distribution.

    Parameters
    ----------
    rate, detach_rate
        The rates at which one leg attaches and detaches, in the unit of `times`.
    attached
        The number of legs attached at first; all, by default.
    tolerance, false_alarm_rate
        As in `check_positions`.
    """
    values = finite_array(times, "times")
    if values.ndim != 1:
        raise InvalidDataError(f"times must be flat, not of shape {values.shape}")
    return judge_unbinding(
        Table({"time": values}),
        counted(legs, "legs", 1),
        rate,
        attached,
        bounded(detach_rate, "the rate of detachment"),
        Criteria.read(tolerance, false_alarm_rate),
    )
