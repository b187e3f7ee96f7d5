"""Checking a table of time and mean: <R²>, or the number of sites visited.

All times share their walkers, so their errors are correlated in a way that the table does not
show. Each time is therefore tested alone, the p-values are adjusted by bounds that hold under any
correlation, and no two times are ever pooled.
"""

from dataclasses import dataclass, replace

import numpy as np

from exactspider import InvalidDataError, InvalidValueError, TooLargeError, visited_curve
from exactspider.support.arrays import Floats
from verify import limits
from verify.checks.diagnosis import LOG_ADVICE, fit_of, ranked, untried_note
from verify.checks.repeats import compare_repeats
from verify.checks.reported import Reported
from verify.checks.statistics import Comparison, SkewedMean, worst_of
from verify.checks.verdict import conclude
from verify.options import Setup
from verify.predictions.expectations import Starts
from verify.predictions.mistakes import Finding, variants
from verify.predictions.rules import Rules
from verify.reading.curves import Curve
from verify.reporting.report import Report
from verify.values import Integers, Range

_NAMES = {"msd": "<R^2>", "visited": "<N>"}
_SHOWN_TIMES = 4
_OTHER_TIMES = 12
# Early times show little but the rate of the first hop, so they cannot carry a pass.
_DECISIVE_SHARE = 0.1
_REMEDY = (
    "More walkers would not help: give the start (--start), a later time, "
    "or more digits of the means."
)
_DEVIATIONS = (
    "The errors are about as large as the means. If they are standard deviations, name their "
    "column std, and give the number of walkers."
)


@dataclass(frozen=True)
class _Point:
    """One time of the curve. `gain` is the mean less its value at time 0, which is `base`."""

    name: str
    time: float
    base: float
    gain: float
    rounding: float
    error: float | None
    samples: int | None
    # What one hop can add to the quantity, and one walker's variance over its squared mean.
    grain: float
    dispersion: float

    def compare(self, exact: Range, level: float) -> Comparison:
        """Test the gain, so that the legs' starting sites cannot pass for precision."""
        low, high = (end - self.base for end in exact)
        allowed = (max(low - self.rounding, 0.0), high + self.rounding)
        gain = max(self.gain, 0.0)
        if self.error:
            test = Reported("", gain, self.error, self.samples, None).compare("", allowed, level)
        else:
            variance = gain * (self.grain + self.dispersion * gain)
            sample = SkewedMean(self.samples or 1, gain, variance, self.grain, self.dispersion)
            test = sample.compare("", allowed)
        p_value = test.p_value if self.gain >= -self.rounding else 0.0
        mean = self.base + self.gain
        return replace(test, name=self.name, estimate=mean, exact=exact, p_value=p_value)


def _spread_over(times: Floats, count: int) -> Integers:
    """Pick times evenly on a log scale, the first and the last among them."""
    if len(times) <= count:
        return np.arange(len(times))
    logs = np.log(times)
    targets = np.linspace(logs[0], logs[-1], count)
    return np.unique([np.abs(logs - target).argmin() for target in targets])


def _tested_rows(curve: Curve) -> tuple[Integers, Integers]:
    """Return the rows to test, and those of them that get a line of their own."""
    usable = curve.times > 0
    if curve.errors is not None and curve.samples is None:
        # Before any walker has moved there is no error, and so nothing to go by.
        usable &= (curve.errors > 0) | (curve.means != curve.means[0])
    if not len(rows := np.flatnonzero(usable)):
        raise InvalidDataError("every error is 0; give the number of walkers with --samples")
    shown = rows[_spread_over(curve.times[rows], _SHOWN_TIMES)]
    by_ratio = rows[_spread_over(curve.times[rows], _OTHER_TIMES)]
    by_row = rows[np.linspace(0, len(rows) - 1, _OTHER_TIMES).round().astype(int)]
    return np.unique(np.r_[shown, by_ratio, by_row]), shown


def _exact(quantity: str, times: Floats, setup: Setup) -> list[Range]:
    """Return the true means in the user's units."""
    scaled = (times * setup.hop_rate).tolist()
    if quantity == "msd":
        area = setup.spacing**2
        return [(low * area, high * area) for low, high in Starts.declared(setup).msd(scaled)]
    if setup.start is None and not setup.uniform_start and setup.spider.legs > 1:
        raise InvalidValueError("the visited sites depend on the start; give it with --start")
    texts = [f"{time:.12g}" for time in scaled]
    work = limits.VISITED_WORK
    bounds = visited_curve(setup.spider, texts, start=setup.start, digits=6, max_work=work)
    return [(float(bound.lower), float(bound.upper)) for bound in bounds]


def _point(curve: Curve, row: int, setup: Setup) -> _Point:
    is_msd, time = curve.quantity == "msd", float(curve.times[row])
    base = 0 if is_msd else setup.spider.legs
    error = None if curve.errors is None else float(curve.errors[row])
    if not error and curve.samples is None:
        raise InvalidDataError(f"the standard error at time {time:g} is 0; write more digits")
    return _Point(
        f"{_NAMES[curve.quantity]} at t = {time:g}",
        time,
        base,
        float(curve.means[row]) - base,
        float(curve.rounding[row]),
        error,
        None if curve.samples is None else max(int(curve.samples[row]), 2),
        Rules(setup.spider).longest_squared_step * setup.spacing**2 if is_msd else 1.0,
        3 / setup.spider.dimension,
    )


def _first_row(curve: Curve, setup: Setup) -> list[Comparison]:
    """Test the value at time 0, which has no noise."""
    base = 0.0 if curve.quantity == "msd" else float(setup.spider.legs)
    if curve.times[0] > 0 or abs(curve.means[0] - base) <= 1e-9 * curve.means.max():
        return []
    detail = (
        "<R^2> must be 0 at time 0: measure each walker's displacement from its own start"
        if curve.quantity == "msd"
        else f"<N> must be {base:g} at time 0: the legs' starting sites count as visited"
    )
    name = f"{_NAMES[curve.quantity]} at t = 0"
    return [Comparison(name, curve.means[0], 0.0, (base, base), 0.0, detail=detail)]


def _diagnosed(report: Report, points: list[_Point], setup: Setup) -> Report:
    """Add the known mistakes that fit <R²> at every tested time."""
    starts, area, level = Starts.declared(setup), setup.spacing**2, report.false_alarm_rate
    times = [point.time * setup.hop_rate for point in points]
    fits: list[tuple[float, Finding]] = []
    untried = []
    for variant in variants(Rules(setup.spider)):
        try:
            means = starts.predicted_msd(variant.rules, times, [p.gain / area for p in points])
        except TooLargeError:
            untried.append(variant.finding.mistake)
            continue
        tests = (p.compare((m, m), level) for p, m in zip(points, area * means, strict=True))
        fits.append((fit_of(tests), variant.finding))
    notes = [*report.notes, *([untried_note(untried)] if untried else []), LOG_ADVICE]
    return replace(report, diagnosis=ranked(fits), notes=tuple(notes))


def judge_curve(curve: Curve, setup: Setup) -> Report:
    """Hold a curve against the true one at a spread of its times."""
    setup.refuse_memory()
    rows, shown = _tested_rows(curve)
    points = [_point(curve, row, setup) for row in rows]
    exact = _exact(curve.quantity, curve.times[rows], setup)
    level = setup.criteria.false_alarm_rate / (len(shown) + 1)
    at_zero, others = _first_row(curve, setup), []
    comparisons = [*at_zero]
    for row, point, true in zip(rows, points, exact, strict=True):
        test = point.compare(true, level)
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
    report = conclude(
        comparisons,
        setup.criteria,
        subject=setup.subject,
        data=(
            f"a curve of {_NAMES[curve.quantity]} at {len(curve.times):,} time(s) up to "
            f"{curve.times[-1]:g}{runs}, {Starts.declared(setup)}"
        ),
        walkers=last.samples,
        remedy=_REMEDY,
    )
    if report.verdict == "inconclusive" and (last.error or 0) > 0.1 * last.gain > 0:
        is_large = (last.error or 0) > 0.5 * last.gain or curve.quantity == "visited"
        return replace(report, notes=(*report.notes, _DEVIATIONS)) if is_large else report
    is_open = report.verdict == "fail" and not report.diagnosis and not at_zero
    return _diagnosed(report, points, setup) if is_open and curve.quantity == "msd" else report
