"""Checking a reported estimate with its standard error."""

import math
from collections.abc import Callable
from dataclasses import replace

from scipy import special

from exactspider import (
    ClassesDifferError,
    InvalidValueError,
    Spider,
    TooLargeError,
    diffusion,
    diffusion_bounds,
)
from verify.checking.expectations import Starts
from verify.checking.mistakes import ranked, untried_note, variants
from verify.checking.report import Report
from verify.checking.rules import Rules
from verify.checking.settings import FALSE_ALARM_RATE, TOLERANCE, Criteria, Setup, bounded, counted
from verify.checking.statistics import Comparison, Range, Sensitivity, distance, slack
from verify.checking.unbinding import mean_time, relative_rate
from verify.checking.verdict import conclude

QUANTITIES = ("D", "msd", "unbinding")
# Late enough for <R²>/(2dt) to equal D to more digits than any simulation has.
_LATE = 1e9
_NO_SPREAD = 1e-12
_REMEDY = "A smaller error would not help: give the start (--start), or a later time."


def _compare(
    name: str, estimate: float, error: float, exact: Range, samples: int | None, level: float
) -> Comparison:
    """Test by Student's or the normal law.

    A sample of skewed values that comes out low also understates its error, by about the same
    factor; so a low estimate keeps its relative error, not its absolute one.
    """
    freedom = math.inf if samples is None else samples - 1
    widened = error * max(1.0, exact[0] / estimate) if estimate > 0 else error
    gap = distance(estimate, exact)
    p_value = 2 * special.stdtr(freedom, -gap / widened) if widened else float(gap == 0)
    caution = (special.stdtrit(freedom, level / 2) / special.ndtri(level / 2)) ** 2
    information = min(exact[1] / widened, 1e9) ** 2 if widened else 1e18
    sensitivity = Sensitivity(information, slack(exact) if exact[1] or widened else 0.0, caution)
    return Comparison(name, estimate, error, exact, float(p_value), sensitivity)


def _long_time_range(setup: Setup) -> Range:
    try:
        bounds = diffusion_bounds(setup.spider, digits=10)
    except ClassesDifferError:
        result = diffusion(setup.spider, start=setup.start)
        values = [
            float(result.classes[i].value) for i in result.reachable or range(len(result.classes))
        ]
        return min(values), max(values)
    return float(bounds.lower), float(bounds.upper)


def _diagnosed(report: Report, fit: Callable[[Rules], float], true: Rules) -> Report:
    fits, untried = [], []
    for variant in variants(true):
        try:
            fits.append((fit(variant.rules), variant.finding))
        except TooLargeError:
            untried.append(variant.finding.mistake)
    notes = (*report.notes, untried_note(untried)) if untried else report.notes
    return replace(report, diagnosis=ranked(fits), notes=notes)


def check_estimate(
    spider: Spider,
    estimate: object,
    error: object,
    *,
    quantity: str | None = None,
    time: object = None,
    samples: object = None,
    start: object = None,
    rate: object = None,
    attached: object = None,
    spacing: object = 1,
    hop_rate: object = 1,
    tolerance: object = TOLERANCE,
    false_alarm_rate: object = FALSE_ALARM_RATE,
) -> Report:
    """Check a reported `estimate` with its standard `error`, which is taken on trust.

    Parameters
    ----------
    quantity
        ``"D"``, ``"msd"`` or ``"unbinding"`` (the mean time; the default if `rate` is given).
    time
        The time of <R²>. With it, D means <R²>/(2dt) at that time; without it, the limit.
    samples
        The number of independent values behind the error. Give it if it is under a few hundred.
    rate, attached
        As in `check_unbinding_times`; `hop_rate` is then the rate of detachment.
    start, spacing, hop_rate, tolerance, false_alarm_rate
        As in `check_positions`.

    Examples
    --------
    >>> check_estimate(Spider(legs=3, span=2), 0.1872, 0.0002).verdict
    'pass'
    """
    setup = Setup.read(spider, start, spacing, hop_rate)
    criteria = Criteria.read(tolerance, false_alarm_rate)
    value = bounded(estimate, "the estimate", -1e100)
    spread = bounded(error, "the standard error", 1e-100 if value else 0)
    count = None if samples is None else counted(samples, "samples", 2)
    if count and 0 <= spread < _NO_SPREAD * value:
        raise InvalidValueError("the standard error is as good as 0; were all the samples equal?")
    quantity = quantity or ("D" if rate is None else "unbinding")
    if quantity not in QUANTITIES:
        raise InvalidValueError(f"quantity must be one of {', '.join(QUANTITIES)}")
    if (quantity == "unbinding") != (rate is not None):
        raise InvalidValueError("the rate of attachment goes with unbinding, which needs it")
    if quantity == "msd" and time is None:
        raise InvalidValueError("an estimate of <R^2> needs its time")
    starts, subject, notes = Starts.declared(setup), setup.subject, []
    when = _LATE / setup.hop_rate if time is None else bounded(time, "the time")
    unit = setup.spacing**2 / (2 * spider.dimension * when if quantity == "D" else 1)
    if quantity == "unbinding":
        relative = relative_rate(rate, setup.hop_rate)
        held = spider.legs if attached is None else counted(attached, "attached", 1)
        name, exact = "mean time", (mean_time(spider.legs, relative, held) / setup.hop_rate,) * 2
        subject = f"unbinding of {spider.legs} leg(s), λ = {float(relative):g}"
    elif time is None:
        low, high = (d * setup.spacing**2 * setup.hop_rate for d in _long_time_range(setup))
        name, exact = "D", (low, high)
        notes.append("D is the long-time limit; for <R^2>/(2dt) at a finite time, give --time.")
    else:
        low, high = (msd * unit for msd in starts.msd([when * setup.hop_rate])[0])
        name = f"{'<R^2>/(2dt)' if quantity == 'D' else '<R^2>'} at t = {when:g}"
        exact = low, high
    level = criteria.false_alarm_rate
    report = conclude(
        [_compare(name, value, spread, exact, count, level)],
        criteria,
        subject=subject,
        data="a reported estimate" + f", {starts}" * (time is not None),
        walkers=count,
        notes=notes,
        remedy=_REMEDY if exact[1] else "The exact value is 0, so only 0 ± 0 can pass.",
    )
    has_drift = time is None and not spider.has_symmetric_gait
    if report.verdict != "fail" or quantity == "unbinding" or has_drift:
        return report

    def fit(rules: Rules) -> float:
        predicted = unit * starts.predicted_msd(rules, [when * setup.hop_rate], [value / unit])[0]
        return _compare(name, value, spread, (predicted, predicted), count, level).p_value

    return _diagnosed(report, fit, Rules(spider))
