"""Checking exit times, and unbinding times on the lattice."""

from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from exactspider import ExactSpiderError, Spider, TooLargeError
from exactspider.model import SpanLike
from exactspider.support.arrays import Floats
from exactspider.support.inputs import Number, WholeNumber
from exactspider.support.wording import counted
from verify import limits
from verify.checks.diagnosis import clock_finding, fit_of, ranked, untried_note
from verify.checks.durations import capping_notes, one_time_each, table_of_times
from verify.checks.statistics.comparisons import BoundedMean, Comparison, SkewedMean, slack
from verify.checks.statistics.repeats import compare_repeats
from verify.checks.statistics.reported import Reported
from verify.checks.statistics.verdict import conclude
from verify.checks.unbinding import unbinding_fit
from verify.options import CheckOptions, Setup
from verify.predictions.mistakes import Finding
from verify.predictions.passage import (
    Exit,
    LatticeLoss,
    Passage,
    Prediction,
    alternatives,
    mean_time,
    predict,
)
from verify.predictions.unbinding import Unbinding
from verify.reading.precision import time_precision
from verify.reading.records import Records
from verify.reporting.report import Report

_REMEDY = "More walkers would not help: give the start (--start), or write more digits."
_NO_LATTICE = Finding("no-lattice", "a leg attaches at rate λ in all, not to each site (--rate)")


def _comparisons(times: Floats, blur: float, exact: Prediction, unit: float) -> list[Comparison]:
    """Test times whose rounding moves them by `blur` at most, on average."""
    low, high = (mean * unit for mean in exact.mean)
    summary = SkewedMean.of(times, 0, exact.dispersion)
    comparisons = [summary.compare("mean time", (max(low - blur, 0), high + blur))]
    for point in exact.transform:
        s = point.s / unit
        allowed = (point.mean[0] - s * blur, point.mean[1] + s * blur)
        weights = BoundedMean.of(np.exp(-s * times), reach=1)
        name = f"mean of exp(-T/{1 / s:.4g})"
        comparisons.append(weights.compare(name, allowed, point.variance + 4 * s * blur, ""))
    return comparisons


def _diagnosed(report: Report, times: Floats, blur: float, true: Passage, unit: float) -> Report:
    fits, untried = [], []
    for model, finding in alternatives(true):
        try:
            exact = predict(model, limits.PREDICTED_STATES)
        except TooLargeError:
            untried.append(finding.mistake)
        except ExactSpiderError:
            # With this mistake the legs do not fit, or never get that far.
            continue
        else:
            fits.append((fit_of(_comparisons(times, blur, exact, unit)), finding))
    if isinstance(true, LatticeLoss):
        plain = Unbinding(true.spider.legs, true.rate, true.attached)
        fits.append((unbinding_fit(times, plain, unit), _NO_LATTICE))
    diagnosis = ranked(fits)
    if times.any():
        # Most mistakes change little but the scale of the times, so the clock is named last.
        factor = sum(predict(true).mean) / 2 * unit / float(times.mean())
        fit = fit_of(_comparisons(times, blur, predict(true), unit / factor))
        diagnosis += ranked([(fit, clock_finding(factor))])
    notes = [*report.notes, *capping_notes(times), *([untried_note(untried)] if untried else [])]
    if isinstance(true, Exit) and any(found.mistake == "clock-rate" for found in diagnosis):
        notes.append("A wrong radius or spacing looks much like a wrong clock.")
    return replace(report, diagnosis=diagnosis, notes=tuple(notes))


def judge_passage(table: Records, model: Passage, setup: Setup) -> Report:
    """Test the mean of the column ``time``, and three points of its Laplace transform."""
    times = one_time_each(table)
    unit, blur = 1 / setup.hop_rate, float(time_precision(times).at(times).mean()) / 2
    comparisons = _comparisons(times, blur, predict(model), unit)
    report = conclude(
        comparisons + compare_repeats(times, table.where, may_be_sorted=True),
        setup.criteria,
        subject=f"{setup.subject}; {model}",
        data=counted(len(times), f"{model.quantity} time"),
        walkers=len(times),
        remedy=_REMEDY,
    )
    is_vague = model.start is None and slack(predict(model).mean) > 1e-3
    if report.verdict == "inconclusive" and report.walkers_needed and is_vague:
        return replace(report, notes=(*report.notes, "Fewer will do if you give --start."))
    if report.verdict != "fail" or report.diagnosis:
        return report
    return _diagnosed(report, times, blur, model, unit)


def judge_passage_estimate(reported: Reported, model: Passage, setup: Setup) -> Report:
    """Compare a reported mean time with the exact one."""
    low, high = (mean / setup.hop_rate for mean in mean_time(model))
    return conclude(
        [reported.compare("mean time", (low, high), setup.criteria.false_alarm_rate)],
        setup.criteria,
        subject=f"{setup.subject}; {model}",
        data="a reported estimate",
        walkers=reported.samples,
        remedy="A smaller error would not help: give the start (--start).",
    )


def check_exit_times(
    spider: Spider, radius: SpanLike, times: ArrayLike, **options: Unpack[CheckOptions]
) -> Report:
    """Check independent exit times against their exact mean and distribution.

    Parameters
    ----------
    spider
        The spider that was simulated, without memory.
    radius
        The Cartesian distance from its start at which the centre was stopped, in your units.
        Reaching it counts.
    times
        For each spider, the time at which it was stopped.
    **options
        `start`, `spacing`, `hop_rate`, `tolerance` and the other keywords of `CheckOptions`.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If `times` is not a flat array of finite numbers, or one is negative.
    TooLargeError
        If the radius is past the reach of `exactspider.exit_time_bounds`.

    Examples
    --------
    One leg is a site away after its first hop, which comes at rate 4:

    >>> times = np.random.default_rng(0).exponential(1 / 4, size=20_000)
    >>> check_exit_times(Spider(legs=1, span=0), 1, times).verdict
    'pass'
    """
    setup = Setup.read(spider, **options)
    return judge_passage(table_of_times(times), Exit.read(setup, radius), setup)


def check_lattice_unbinding_times(
    spider: Spider,
    rate: Number,
    times: ArrayLike,
    *,
    attached: WholeNumber | None = None,
    **options: Unpack[CheckOptions],
) -> Report:
    """Check independent unbinding times on the lattice against their exact mean and distribution.

    Parameters
    ----------
    spider
        The spider that was simulated. Its attached legs do not hop.
    rate
        The rate at which a detached leg attaches to each site open to it, in the unit of `times`.
    times
        For each spider, the time until no leg was attached.
    attached
        The number of legs attached at first; all, by default.
    **options
        `start`, `tolerance` and the other keywords of `CheckOptions`; `hop_rate` is the rate of
        detachment.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If `times` is not a flat array of finite numbers, or one is negative.
    TooLargeError
        If the spider is past the reach of `exactspider.lattice_unbinding_bounds`.

    Examples
    --------
    These times have the right mean, which is 5, but not the right distribution:

    >>> times = np.random.default_rng(0).exponential(5, size=20_000)
    >>> check_lattice_unbinding_times(Spider(legs=2, span=1), 1, times, attached=1).verdict
    'fail'
    """
    setup = Setup.read(spider, **options)
    return judge_passage(table_of_times(times), LatticeLoss.read(setup, rate, attached), setup)
