"""Checking a hop-by-hop event log."""

from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from exactspider import Spider, TooLargeError, UnsupportedError
from exactspider.support.wording import counted
from verify import limits
from verify.checks.diagnosis import failed_tests
from verify.checks.events.audit import Audit
from verify.checks.events.diagnosis import diagnose_log
from verify.checks.events.legality import explain_illegal, first_illegal
from verify.checks.events.memory import compare_hop_means
from verify.checks.events.rounding import log_precision, unrounded
from verify.checks.events.snapshots import compare_snapshots
from verify.checks.starts import compare_uniform_starts, require_declared_start
from verify.checks.statistics.comparisons import Comparison, compare_rule
from verify.checks.statistics.repeats import compare_repeated_waits, compare_repeats
from verify.checks.statistics.verdict import conclude
from verify.options import CheckOptions, Setup
from verify.predictions.rules import Rules
from verify.reading.form import Form
from verify.reading.formats.arrays import NamedColumns, event_columns, table_from_columns
from verify.reading.layouts.clocks import with_times
from verify.reading.layouts.event_log import EventLog
from verify.reading.layouts.event_rows import log_from_table
from verify.reading.layouts.kinds import columns_of
from verify.reporting.report import Report

_REMEDY = (
    "More walkers would not help: log more hops for each walker, and write the times with "
    "enough digits to tell hops apart."
)


def _compare_copies(written: EventLog, audit: Audit) -> list[Comparison]:
    """Look for walkers that end alike, or else for stretches of waits that come again."""
    firsts, lasts, spider = written.firsts, written.lasts, audit.rules.spider
    moves = written.placements(lasts).sum(axis=0).T - written.starts.sum(axis=1)
    ends = np.column_stack([written.times[lasts], moves])
    copies = compare_repeats(ends, lambda walker: written.where(int(firsts[walker])), spider=spider)
    waits = audit.waits.uniforms[: limits.DEPENDENCE_ROWS]
    return copies or compare_repeated_waits(waits, lambda row: written.where(row + 1))


def _compare_means(audit: Audit, setup: Setup) -> tuple[list[Comparison], list[str]]:
    """Test where the walkers get to; the notes say what could not be tested."""
    tests, notes = compare_snapshots(audit.waits, setup)
    if setup.r == 1:
        return tests, notes
    try:
        means = compare_hop_means(audit.log, setup, audit.rules)
        reason = "some walkers stop too early"
    except (TooLargeError, UnsupportedError) as error:
        means, reason = [], error.cause
    if not means:
        notes.append(f"The means after a number of hops were not checked: {reason}.")
    return means + tests, notes


def judge_log(written: EventLog, setup: Setup) -> Report:
    """Audit every hop; if all are legal, test their choice, timing and independence."""
    rules, notes = Rules(setup.spider, float(setup.r)), list(written.notes)
    require_declared_start(written.starts, setup, lambda w: written.where(int(written.firsts[w])))
    precision = log_precision(written, setup.hop_rate, rules.attempt_rate)
    log = unrounded(written, precision)
    audit, illegal = Audit(log, rules, setup.start_on, precision, setup.progress), None
    if audit.illegal.any():
        illegal = first_illegal(audit)
        detail = explain_illegal(written, illegal, rules)
        comparisons = [compare_rule("illegal hops", int(audit.illegal.sum()), detail)]
    else:
        comparisons = [compare_rule("illegal hops", 0), *audit.comparisons()]
        comparisons += _compare_copies(written, audit) + compare_uniform_starts(log.starts, setup)
        means, untested = _compare_means(audit, setup)
        comparisons, notes = comparisons + means, notes + untested
    del audit
    walkers, hops = len(log.firsts), int(log.is_hop.sum())
    data = f"{counted(walkers, 'walker')}, event log of {counted(hops, 'hop')}"
    report = conclude(comparisons, setup, data, walkers, notes=notes, remedy=_REMEDY)
    if report.verdict != "fail" or report.diagnosis:
        return report
    diagnosis = diagnose_log(log, setup, precision, illegal, failed_tests(report))
    return replace(report, diagnosis=diagnosis)


def check_events(
    spider: Spider, events: NamedColumns | ArrayLike, **options: Unpack[CheckOptions]
) -> Report:
    """Audit an event log exactly, and test its hops against the true rates.

    Parameters
    ----------
    spider
        The spider that was simulated.
    events
        A data frame or a mapping with the columns ``walker``, ``time``, ``leg`` and the leg's
        new Cartesian position ``x``, ``y``, ``z`` or its step ``dx``, ``dy``, ``dz``. Plain
        rows are read as walker, time, leg and position.
    **options
        The keywords of `CheckOptions`, such as `r` for memory. `start` lists the legs in the order
        of their numbers, and is needed unless the log has a row at time 0 for each leg.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If the log is malformed. An illegal hop is a failed check, not an error.

    Examples
    --------
    One leg steps away from the other, beyond the span:

    >>> events = {"walker": [0], "time": [0.3], "leg": [0], "x": [-1], "y": [0]}
    >>> check_events(Spider(legs=2, span=1), events, start="0,0 1,0").verdict
    'fail'
    """
    setup = Setup.read(spider, **options)
    form = Form(spider.dimension, "events")
    table = with_times(table_from_columns(event_columns(events, form.dimension), form), form)
    table = table.keeping({"time", *columns_of("events", table, form)})
    return judge_log(log_from_table(table, setup), setup)
