"""Checking exit times and unbinding times, singly or as a reported mean."""

from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from exactspider import ExactSpiderError, Progress, Spider, TooLargeError
from exactspider.model import SpanLike
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import Number, WholeNumber, positive_float, whole_number
from exactspider.support.wording import counted
from verify import limits
from verify.checks.diagnosis import Search, clock_finding, fit_of, ranked
from verify.checks.durations.times import compare_times, one_time_each, table_of_times
from verify.checks.statistics.comparisons import slack
from verify.checks.statistics.repeats import compare_repeats
from verify.checks.statistics.reported import Reported
from verify.checks.statistics.verdict import conclude, noted
from verify.options import CheckOptions, Criteria, CriteriaOptions, Setup
from verify.predictions.passage import Duration, Exit, LatticeLoss, alternatives, mean_time, predict
from verify.predictions.unbinding import Unbinding
from verify.reading.records import Records
from verify.reporting.report import Report


def _subject(model: Duration, setup: Setup) -> str:
    return str(model) if isinstance(model, Unbinding) else f"{setup.subject}; {model}"


def _diagnosed(report: Report, times: Floats, true: Duration, setup: Setup) -> Report:
    unit = 1 / setup.hop_rate

    def fit(model: Duration) -> float:
        try:
            return fit_of(compare_times(times, predict(model, limits.PREDICTED_STATES), unit))
        except TooLargeError:
            raise
        except ExactSpiderError:
            # With this mistake the legs do not fit, or never get that far.
            return 0.0

    if (capped := np.count_nonzero(times == times.max())) > max(5, len(times) / 1000):
        note = f"{capped:,} times equal the longest; runs must not be stopped early."
        report = noted(report, note)
    search = Search(setup).try_each(alternatives(true), fit)
    if not times.any() or (search.found and isinstance(true, Unbinding)):
        return search.explain(report)
    # On the lattice most mistakes change little but the scale of the times, so a clock comes last.
    exact = predict(true)
    factor = sum(exact.mean) / 2 * unit / float(times.mean())
    clock = ranked([(fit_of(compare_times(times, exact, unit / factor)), clock_finding(factor))])
    if clock and isinstance(true, Exit):
        advice = "A wrong radius or spacing looks much like a wrong clock."
        return search.explain(report, advice, also=clock)
    return search.explain(report, also=clock)


def judge_durations(table: Records, model: Duration, setup: Setup) -> Report:
    """Test the mean of the column ``time``, and three points of its law."""
    times, exact = one_time_each(table), predict(model)
    repeats = compare_repeats(times, table.where, may_be_sorted=True)
    report = conclude(
        [*compare_times(times, exact, 1 / setup.hop_rate), *repeats],
        setup,
        counted(len(table), f"{model.quantity} time"),
        len(table),
        subject=_subject(model, setup),
        remedy="More walkers would not help: give the start (--start), or write more digits.",
    )
    if report.walkers_needed and slack(exact.mean) > 1e-3:
        return noted(report, "Fewer will do if you give --start.")
    if report.verdict != "fail" or report.diagnosis:
        return report
    return _diagnosed(report, times, model, setup)


def judge_mean_time(reported: Reported, model: Duration, setup: Setup) -> Report:
    """Compare a reported mean time with the exact one."""
    low, high = (mean / setup.hop_rate for mean in mean_time(model))
    return conclude(
        [reported.compare("mean time", (low, high), setup.criteria.false_alarm_rate)],
        setup,
        "a reported estimate",
        reported.samples,
        subject=_subject(model, setup),
        remedy="A smaller error would not help: give the start (--start).",
    )


def check_unbinding_times(
    legs: WholeNumber,
    rate: Number,
    times: ArrayLike,
    *,
    attached: WholeNumber | None = None,
    detach_rate: Number = 1,
    progress: Progress | None = None,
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
    progress, **options
        With `tolerance` and `false_alarm_rate`, as in `CheckOptions`.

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
    # This model has no lattice, so any spider will do.
    setup = Setup.read(Spider(1, 1), hop_rate=detaching, progress=progress)
    return judge_durations(table, model, replace(setup, criteria=Criteria.read(**options)))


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
    return judge_durations(table_of_times(times), Exit.read(setup, radius), setup)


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
    return judge_durations(table_of_times(times), LatticeLoss.read(setup, rate, attached), setup)
