"""Checking unbinding times."""

from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from exactspider.support.arrays import Floats
from exactspider.support.inputs import Number, WholeNumber, positive_float, whole_number
from exactspider.support.wording import counted
from verify.checks.diagnosis import clock_finding, ranked
from verify.checks.durations import capping_notes, one_time_each, table_of_times
from verify.checks.statistics.comparisons import Comparison, SkewedMean, compare_share, holm
from verify.checks.statistics.repeats import compare_repeats
from verify.checks.statistics.verdict import conclude
from verify.options import Criteria, CriteriaOptions
from verify.predictions.mistakes import Finding
from verify.predictions.unbinding import Unbinding, law_of
from verify.reading.layouts.snapping import last_place
from verify.reading.records import Records
from verify.reporting.report import Report


def _comparisons(times: Floats, model: Unbinding, unit: float) -> list[Comparison]:
    mean, dispersion, survival = law_of(model)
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


def unbinding_fit(times: Floats, model: Unbinding, unit: float) -> float:
    """Return the adjusted p-value of the times under a model whose unit of time is `unit`."""
    return min(holm([c.p_value for c in _comparisons(times, model, unit)]))


def _diagnose(times: Floats, true: Unbinding, unit: float) -> tuple[Finding, ...]:
    fit, fits = partial(unbinding_fit, times), []
    for other in {1, true.legs} - {true.attached}:
        finding = Finding("wrong-start", f"{other} leg(s) are attached at first")
        fits.append((fit(replace(true, attached=other), unit), finding))
    if true.rate not in (0, 1) and true.rate ** (1 - true.legs) < 1e60:
        finding = Finding("rates-swapped", "the rate of attachment is 1/λ in place of λ")
        fits.append((fit(replace(true, rate=1 / true.rate), unit), finding))
    if not ranked(fits) and times.any():
        factor = true.mean() * unit / float(times.mean())
        fits = [(fit(true, unit / factor), clock_finding(factor))]
    return ranked(fits)


def judge_unbinding(
    table: Records, model: Unbinding, detach_rate: float, criteria: Criteria
) -> Report:
    """Test the mean of the column ``time``, and three points of its distribution."""
    times = one_time_each(table)
    unit = 1 / detach_rate
    report = conclude(
        _comparisons(times, model, unit) + compare_repeats(times, table.where, may_be_sorted=True),
        criteria,
        subject=(
            f"unbinding of {counted(model.legs, 'leg')} from {model.attached} attached, "
            f"λ = {float(model.rate):g}"
        ),
        data=f"{counted(len(times), 'unbinding time')}",
        walkers=len(times),
    )
    if report.verdict != "fail" or report.diagnosis:
        return report
    notes = (*report.notes, *capping_notes(times))
    return replace(report, diagnosis=_diagnose(times, model, unit), notes=notes)


def check_unbinding_times(
    legs: WholeNumber,
    rate: Number,
    times: ArrayLike,
    *,
    attached: WholeNumber | None = None,
    detach_rate: Number = 1,
    **options: Unpack[CriteriaOptions],
) -> Report:
    """Check independent unbinding times against their exact mean and distribution.

    Parameters
    ----------
    legs
        The number of legs.
    rate, detach_rate
        The rates at which one leg attaches and detaches, in the unit of `times`.
    times
        For each spider, the time until no leg was attached.
    attached
        The number of legs attached at first; all, by default.
    **options
        `tolerance` and `false_alarm_rate`, as in `CheckOptions`.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If `times` is not a flat array of finite numbers, or one is negative.

    Examples
    --------
    One leg lets go after an exponential time:

    >>> times = np.random.default_rng(0).exponential(size=20_000)
    >>> check_unbinding_times(1, 0, times).verdict
    'pass'
    """
    table = table_of_times(times)
    detaching = positive_float(detach_rate, "the rate of detachment")
    model = Unbinding.read(whole_number(legs, "legs", 1), rate, attached, detaching)
    return judge_unbinding(table, model, detaching, Criteria.read(**options))
