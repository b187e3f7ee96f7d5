"""Checking a reported estimate with its standard error."""

import math
from dataclasses import dataclass, replace
from typing import Literal, Unpack

from scipy import special

from exactspider import (
    ClassesDifferError,
    InvalidValueError,
    Spider,
    TooLargeError,
    diffusion,
    diffusion_bounds,
)
from exactspider.support.inputs import Number, WholeNumber, one_of, positive_float, whole_number
from verify.checks.diagnosis import ranked, untried_note
from verify.checks.statistics import Comparison, Sensitivity, distance, slack
from verify.checks.verdict import conclude
from verify.options import CheckOptions, Setup, bounded
from verify.predictions.expectations import Starts
from verify.predictions.mistakes import variants
from verify.predictions.rules import Rules
from verify.predictions.unbinding import Unbinding
from verify.reporting.report import Report
from verify.values import Range

QUANTITIES = ("D", "msd", "unbinding")
# Late enough for <R²>/(2dt) to equal D to more digits than any simulation has.
_LATE = 1e9
_NO_SPREAD = 1e-12
_REMEDY = "A smaller error would not help: give the start (--start), or a later time."


@dataclass(frozen=True)
class Reported:
    """An estimate of a `quantity` with its standard error, and the samples and time behind it."""

    quantity: str
    value: float
    error: float
    samples: int | None
    time: float | None

    @classmethod
    def read(
        cls,
        quantity: str,
        estimate: Number,
        error: Number,
        samples: WholeNumber | None,
        time: Number | None,
    ) -> "Reported":
        """Validate a user's values."""
        value = bounded(estimate, "the estimate", -1e100)
        spread = bounded(error, "the standard error", 1e-100 if value else 0)
        count = None if samples is None else whole_number(samples, "samples", 2, 2**63 - 1)
        if count and 0 <= spread < _NO_SPREAD * value:
            raise InvalidValueError(
                "the standard error is as good as 0; were all the samples equal?"
            )
        if one_of(quantity, "quantity", QUANTITIES) == "msd" and time is None:
            raise InvalidValueError("an estimate of <R^2> needs its time")
        when = None if time is None else positive_float(time, "the time")
        return cls(quantity, value, spread, count, when)

    def compare(self, name: str, exact: Range, level: float) -> Comparison:
        """Test by Student's or the normal law.

        A sample of skewed values that comes out low also understates its error, by about the same
        factor; so a low estimate keeps its relative error, not its absolute one.
        """
        value, error = self.value, self.error
        freedom = math.inf if self.samples is None else self.samples - 1
        widened = error * max(1.0, exact[0] / value) if value > 0 else error
        gap = distance(value, exact)
        p_value = 2 * special.stdtr(freedom, -gap / widened) if widened else float(gap == 0)
        caution = (special.stdtrit(freedom, level / 2) / special.ndtri(level / 2)) ** 2
        information = min(exact[1] / widened, 1e9) ** 2 if widened else 1e18
        sensitivity = Sensitivity(
            information, slack(exact) if exact[1] or widened else 0.0, caution
        )
        return Comparison(name, value, error, exact, float(p_value), sensitivity)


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


def _time_and_unit(reported: Reported, setup: Setup) -> tuple[float, float]:
    """Return the time in lattice units, and the factor that turns <R²> into the quantity."""
    when = reported.time or _LATE / setup.hop_rate
    divisor = 2 * setup.spider.dimension * when if reported.quantity == "D" else 1
    return when * setup.hop_rate, setup.spacing**2 / divisor


def _diagnosed(report: Report, reported: Reported, setup: Setup) -> Report:
    starts, (time, unit) = Starts.declared(setup), _time_and_unit(reported, setup)
    fits, untried = [], []
    for variant in variants(Rules(setup.spider)):
        try:
            mean = unit * starts.predicted_msd(variant.rules, [time], [reported.value / unit])[0]
        except TooLargeError:
            untried.append(variant.finding.mistake)
        else:
            test = reported.compare("", (mean, mean), report.false_alarm_rate)
            fits.append((test.p_value, variant.finding))
    notes = (*report.notes, untried_note(untried)) if untried else report.notes
    return replace(report, diagnosis=ranked(fits), notes=notes)


def judge_estimate(reported: Reported, setup: Setup, unbinding: Unbinding | None) -> Report:
    """Compare the estimate with its exact value; `unbinding` is given just for that quantity."""
    setup.refuse_memory()
    if (reported.quantity == "unbinding") != (unbinding is not None):
        raise InvalidValueError("the rate of attachment goes with unbinding, which needs it")
    starts, subject, notes = Starts.declared(setup), setup.subject, []
    if unbinding:
        name, exact = "mean time", (unbinding.mean() / setup.hop_rate,) * 2
        subject = f"unbinding of {unbinding.legs} leg(s), λ = {float(unbinding.rate):g}"
    elif reported.time is None:
        low, high = (d * setup.spacing**2 * setup.hop_rate for d in _long_time_range(setup))
        name, exact = "D", (low, high)
        notes.append("D is the long-time limit; for <R^2>/(2dt) at a finite time, give --time.")
    else:
        time, unit = _time_and_unit(reported, setup)
        low, high = (msd * unit for msd in starts.msd([time])[0])
        name = f"{'<R^2>/(2dt)' if reported.quantity == 'D' else '<R^2>'} at t = {reported.time:g}"
        exact = low, high
    report = conclude(
        [reported.compare(name, exact, setup.criteria.false_alarm_rate)],
        setup.criteria,
        subject=subject,
        data="a reported estimate" if reported.time is None else f"a reported estimate, {starts}",
        walkers=reported.samples,
        notes=notes,
        remedy=_REMEDY if exact[1] else "The exact value is 0, so only 0 ± 0 can pass.",
    )
    has_drift = reported.time is None and not setup.spider.has_symmetric_gait
    if report.verdict != "fail" or unbinding or has_drift:
        return report
    return _diagnosed(report, reported, setup)


def read_unbinding(
    setup: Setup, rate: Number | None, attached: WholeNumber | None
) -> Unbinding | None:
    """Read the options of unbinding, if they are given. The hop rate is that of detachment."""
    if rate is None:
        return None
    return Unbinding.read(setup.spider.legs, rate, attached, setup.hop_rate)


def check_estimate(
    spider: Spider,
    estimate: Number,
    error: Number,
    *,
    quantity: Literal["D", "msd", "unbinding"] | None = None,
    time: Number | None = None,
    samples: WholeNumber | None = None,
    rate: Number | None = None,
    attached: WholeNumber | None = None,
    **options: Unpack[CheckOptions],
) -> Report:
    """Check a reported estimate against the exact value.

    Parameters
    ----------
    spider
        The spider that was simulated.
    estimate, error
        The value and its standard error, which is taken on trust.
    quantity
        ``"D"``, ``"msd"`` or ``"unbinding"`` (the mean time; the default if `rate` is given).
    time
        The time of <R²>. With it, D means <R²>/(2dt) at that time; without it, the limit.
    samples
        The number of independent values behind the error. Give it if it is under a few hundred.
    rate, attached
        As in `check_unbinding_times`; `hop_rate` is then the rate of detachment.
    **options
        `start`, `spacing`, `hop_rate`, `tolerance` and the other keywords of `CheckOptions`.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidValueError
        If a number is out of range, or the quantity lacks its time or rate.

    Examples
    --------
    >>> check_estimate(Spider(legs=3, span=2), 0.1872, 0.0002).verdict
    'pass'
    """
    setup = Setup.read(spider, **options)
    unbinding = read_unbinding(setup, rate, attached)
    default = "unbinding" if unbinding else "D"
    reported = Reported.read(quantity or default, estimate, error, samples, time)
    return judge_estimate(reported, setup, unbinding)
