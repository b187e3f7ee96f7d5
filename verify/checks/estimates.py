"""Checking a reported estimate with its standard error."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Literal, Unpack

import numpy as np

from exactspider import (
    ClassesDifferError,
    InvalidValueError,
    Network,
    Spider,
    TooLargeError,
    diffusion,
    diffusion_bounds,
)
from exactspider.model import SpanLike
from exactspider.support.numbers.inputs import Number, WholeNumber
from verify.checks.curves.check import judge_curve
from verify.checks.diagnosis import Search
from verify.checks.durations.check import judge_mean_time
from verify.checks.statistics.comparisons import slack
from verify.checks.statistics.reported import Reported
from verify.checks.statistics.verdict import conclude, noted
from verify.options import CheckOptions, Setup
from verify.predictions.expectations import Starts
from verify.predictions.mistakes import Finding, variants
from verify.predictions.passage import Duration, read_duration
from verify.predictions.rules import Rules
from verify.reading.layouts.curves import Curve
from verify.reporting.report import Report
from verify.values import Range

# Late enough for <R²>/(2dt) to equal D to more digits than any simulation has.
_LATE = 1e9
_NAMES = {"D": "<R^2>/(2dt)", "msd": "<R^2>"}
_REMEDY = "A smaller error would not help: give the start (--start), or a later time."


def _limit(setup: Setup) -> Range:
    """Return the range of D in the user's units."""
    walker = setup.spider if setup.network is None else setup.network
    try:
        bounds = diffusion_bounds(walker, digits=10)
        values = [bounds.lower, bounds.upper]
    except ClassesDifferError:
        result = diffusion(walker, start=setup.start or setup.state)
        values = [result.classes[i].value for i in result.reachable or range(len(result.classes))]
    low, high = (float(d) * setup.spacing**2 * setup.hop_rate for d in (min(values), max(values)))
    return low, high


def _time_and_unit(reported: Reported, setup: Setup) -> tuple[float, float]:
    """Return the time in lattice units, and the factor that turns <R²> into the quantity."""
    when = reported.time or _LATE / setup.hop_rate
    divisor = 2 * setup.spider.dimension * when if reported.quantity == "D" else 1
    return when * setup.hop_rate, setup.spacing**2 / divisor


def _at_time(reported: Reported, setup: Setup) -> Range:
    time, unit = _time_and_unit(reported, setup)
    low, high = Starts.declared(setup).msd([time])[0]
    return low * unit, high * unit


def _other_quantities(reported: Reported, setup: Setup) -> Iterator[tuple[Finding, Range]]:
    """Yield the quantities that a value at some time was not said to be."""
    other = replace(reported, quantity="msd" if reported.quantity == "D" else "D")
    text = f"the value fits {_NAMES[other.quantity]} at that time; give --quantity {other.quantity}"
    yield Finding("other-quantity", text), _at_time(other, setup)
    with suppress(TooLargeError):
        text = "the value fits the long-time limit D; give no time"
        yield Finding("other-quantity", text), _limit(setup)


def _as_curve(reported: Reported, setup: Setup) -> Curve:
    times, means, errors = np.array([[reported.time], [reported.value], [reported.error]], float)
    samples = None if reported.samples is None else np.array([float(reported.samples)])
    if (quantity := reported.quantity) == "D":
        unit = 2 * setup.spider.dimension * times
        quantity, means, errors = "msd", unit * means, unit * errors
    return Curve(quantity, times, means, np.zeros(1), errors, samples, means[None])


def _diagnosed(report: Report, reported: Reported, setup: Setup) -> Report:
    starts, (time, unit) = Starts.declared(setup), _time_and_unit(reported, setup)

    def fit_of_range(exact: Range) -> float:
        return reported.compare("", exact, report.false_alarm_rate).p_value

    def fit(rules: Rules) -> float:
        mean = unit * starts.predicted_msd(rules, [time], [reported.value / unit])[0]
        return fit_of_range((mean, mean))

    search = Search(setup)
    if reported.time is not None:
        search.try_each(_other_quantities(reported, setup), fit_of_range)
    return search.try_each(variants(Rules(setup.spider)), fit).explain(report)


def _judge_estimate(reported: Reported, setup: Setup) -> Report:
    if reported.time and (reported.quantity == "visited" or not setup.is_plain_spider):
        return judge_curve(_as_curve(reported, setup), setup)
    setup.refuse_memory()
    data, notes = "a reported estimate", []
    if reported.time is None:
        name, exact = "D", _limit(setup)
        notes.append("D is the long-time limit; for <R^2>/(2dt) at a finite time, give --time.")
    else:
        name = f"{_NAMES[reported.quantity]} at t = {reported.time:g}"
        data, exact = f"{data}, {Starts.declared(setup)}", _at_time(reported, setup)
    test = reported.compare(name, exact, setup.criteria.false_alarm_rate)
    remedy = _REMEDY if exact[1] else "The exact value is 0, so only 0 ± 0 can pass."
    report = conclude([test], setup, data, reported.samples, notes=notes, remedy=remedy)
    if report.verdict == "inconclusive" and 1e-3 < slack(exact) < setup.criteria.tolerance:
        return noted(report, "Less will do if you give --start.")
    has_drift = reported.time is None and not setup.spider.has_symmetric_gait
    if report.verdict != "fail" or has_drift or setup.network is not None:
        return report
    return _diagnosed(report, reported, setup)


def judge_reported(
    setup: Setup,
    duration: Duration | None,
    quantity: str | None,
    estimate: Number,
    error: Number,
    samples: WholeNumber | None,
    time: Number | None,
) -> Report:
    """Read an estimate and judge it. With a `duration`, it is the mean of that time."""
    if duration is None:
        reported = Reported.read(quantity or "D", estimate, error, samples, time)
        if reported.quantity == "unbinding":
            raise InvalidValueError("the rate of attachment goes with unbinding, which needs it")
        return _judge_estimate(reported, setup)
    setup.refuse_network("unbinding and exit times")
    setup.refuse_memory()
    # Without a lattice, the released check let a time pass.
    has_time = time is not None and duration.option != "--rate"
    if has_time or quantity not in (None, duration.quantity):
        raise InvalidValueError(
            f"with {duration.option} the estimate is the mean {duration.quantity} time; leave "
            "out --quantity and --time"
        )
    reported = Reported.read("unbinding", estimate, error, samples, None)
    return judge_mean_time(reported, duration, setup)


def check_estimate(
    spider: Spider | Network,
    estimate: Number,
    error: Number,
    *,
    quantity: Literal["D", "msd", "visited", "unbinding"] | None = None,
    time: Number | None = None,
    samples: WholeNumber | None = None,
    rate: Number | None = None,
    attached: WholeNumber | None = None,
    site_rate: Number | None = None,
    radius: SpanLike | None = None,
    **options: Unpack[CheckOptions],
) -> Report:
    """Check a reported estimate against the exact value.

    Parameters
    ----------
    spider
        The spider that was simulated, or the `Network` of any other walker.
    estimate, error
        The value and its standard error, which is taken on trust.
    quantity
        ``"D"``, ``"msd"``, ``"visited"`` (the mean number of sites) or ``"unbinding"`` (the mean
        time; the default if `rate` is given).
    time
        The time of the value. With it, D means <R²>/(2dt) at that time; without it, the limit.
    samples
        The number of independent values behind the error. Give it if it is under a few hundred.
    rate, attached, site_rate, radius
        For the mean of an unbinding or exit time, as in `check_file`.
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
    setup = Setup.read_walker(spider, **options)
    duration = read_duration(setup, rate, site_rate, radius, attached)
    return judge_reported(setup, duration, quantity, estimate, error, samples, time)
