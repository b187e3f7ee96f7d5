"""Checking a table of time and mean: <R²>, or the number of sites visited.

All times share their walkers, so their errors are correlated in a way that the table does not
show. Each time is therefore tested alone, the p-values are adjusted by bounds that hold under any
correlation, and no two times are ever pooled.
"""

from dataclasses import replace

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.wording import counted
from verify.checks.curves.points import NAMES, Point, base_of, points_of
from verify.checks.diagnosis import Search, fit_of
from verify.checks.statistics.comparisons import Comparison, worst_of
from verify.checks.statistics.repeats import compare_repeats
from verify.checks.statistics.schedule import log_spaced
from verify.checks.statistics.verdict import conclude, noted
from verify.options import Setup
from verify.predictions.expectations import Starts
from verify.predictions.mistakes import variants
from verify.predictions.rules import Rules
from verify.reading.layouts.curves import Curve
from verify.reporting.report import Report
from verify.values import Integers

_SHOWN_TIMES = 4
_OTHER_TIMES = 12
# Early times show little but the rate of the first hop, so they cannot carry a pass.
_DECISIVE_SHARE = 0.1
_REMEDY = (
    "More walkers would not help: give the start (--start), a later time, "
    "or more digits of the means."
)
_UNITS = "Check your units (--hop-rate, --spacing), and that R^2 is summed over all axes."
_DEVIATION_SHARES = {"msd": 0.7, "visited": 0.15}
_DEVIATIONS = (
    "The errors are as large as single walkers scatter. If they are standard deviations, name "
    "their column std, and give the number of walkers."
)


def _tested_rows(curve: Curve, base: float) -> tuple[Integers, Integers]:
    """Return the rows to test, and those of them that get a line of their own."""
    rows = np.flatnonzero(curve.times > 0)
    if curve.errors is not None and curve.samples is None:
        # Until some walker has moved there is no error, and so nothing to go by.
        rows = rows[int(np.argmax(curve.means[rows] != base)) :]
        if not curve.errors[rows].all() or curve.means[rows[0]] == base:
            time = curve.times[rows[curve.errors[rows].argmin()]]
            raise InvalidDataError(
                f"the standard error at time {time:g} is 0; write more digits, "
                "or give the number of walkers with --samples"
            )
    shown = rows[log_spaced(curve.times[rows], _SHOWN_TIMES)]
    by_ratio = rows[log_spaced(curve.times[rows], _OTHER_TIMES)]
    by_row = rows[np.linspace(0, len(rows) - 1, _OTHER_TIMES).round().astype(int)]
    return np.unique(np.r_[shown, by_ratio, by_row]), shown


def _first_row(curve: Curve, setup: Setup) -> list[Comparison]:
    """Test the value at time 0, which has no noise."""
    base = base_of(curve, setup)
    if curve.times[0] > 0 or abs(curve.means[0] - base) <= 1e-9 * curve.means.max():
        return []
    detail = (
        "<R^2> must be 0 at time 0: measure each walker's displacement from its own start"
        if curve.quantity == "msd"
        else f"<visited> must be {base:g} at time 0: the legs' starting sites count as visited"
    )
    name = f"{NAMES[curve.quantity]} at t = 0"
    return [Comparison(name, curve.means[0], 0.0, (base, base), 0.0, detail=detail)]


def _diagnosed(report: Report, points: list[Point], setup: Setup) -> Report:
    """Add the known mistakes that fit <R²> at every tested time."""
    starts, area, level = Starts.declared(setup), setup.spacing**2, report.false_alarm_rate
    times = [point.time * setup.hop_rate for point in points]

    def fit(rules: Rules) -> float:
        means = starts.predicted_msd(rules, times, [point.gain / area for point in points])
        pairs = zip(points, means * area, strict=True)
        return fit_of(replace(point, true=(mean, mean)).compare(level) for point, mean in pairs)

    search = Search(setup).try_each(variants(Rules(setup.spider)), fit)
    return search.explain(report, *([] if search.found else [_UNITS]), wants_log=True)


def judge_curve(curve: Curve, setup: Setup) -> Report:
    """Hold a curve against the true one at a spread of its times."""
    rows, shown = _tested_rows(curve, base_of(curve, setup))
    points, notes = points_of(curve, rows, setup)
    level = setup.criteria.false_alarm_rate / (len(shown) + 1)
    at_zero, others = _first_row(curve, setup), []
    comparisons = [*at_zero]
    for row, point in zip(rows, points, strict=True):
        test = point.compare(level)
        if row not in shown:
            others.append(replace(test, sensitivity=None))
        elif point.time >= _DECISIVE_SHARE * points[-1].time:
            comparisons.append(replace(test, time=point.time))
        else:
            comparisons.append(replace(test, time=point.time, sensitivity=None))
    if others:
        worst = worst_of(others)
        comparisons.append(replace(worst, name=f"{worst.name}, the worst of {len(others)} more"))
    comparisons += compare_repeats(curve.runs - curve.runs[:, :1], lambda run: f"run {run + 1}")
    last, runs = points[-1], f", averaged over {len(curve.runs):,} runs" * (len(curve.runs) > 1)
    start = Starts.declared(setup) if setup.network is None else f"start {setup.state}"
    times = f"{counted(len(curve.times), 'time')} up to {curve.times[-1]:g}"
    data = f"a curve of {NAMES[curve.quantity]} at {times}{runs}, {start}"
    report = conclude(comparisons, setup, data, last.samples, notes=notes, remedy=_REMEDY)
    are_deviations = last.error > _DEVIATION_SHARES[curve.quantity] * last.gain > 0
    if report.verdict == "inconclusive" and are_deviations:
        return noted(report, _DEVIATIONS)
    is_open = report.verdict == "fail" and not report.diagnosis and not at_zero
    has_predictions = curve.quantity == "msd" and setup.is_plain_spider and not last.simulated
    return _diagnosed(report, points, setup) if is_open and has_predictions else report
