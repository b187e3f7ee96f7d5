"""Checking a hop-by-hop event log."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from exactspider import Spider, TooLargeError, UnsupportedError, after_hops
from verify.checking.audit import Audit
from verify.checking.errors import InvalidDataError, refuse_cut_short
from verify.checking.event_log import EventLog, log_from_table
from verify.checking.expectations import as_sites
from verify.checking.mistakes import FIT_LEVEL, FIXED_STEPS, clock_finding, ranked, variants
from verify.checking.positions import require_declared_start
from verify.checking.repeats import compare_repeats
from verify.checking.report import Finding, Report
from verify.checking.rules import Rules, standard_form
from verify.checking.settings import (
    FALSE_ALARM_RATE,
    TOLERANCE,
    Criteria,
    Setup,
    Sites,
    basis,
    sites_text,
)
from verify.checking.statistics import (
    Comparison,
    SkewedMean,
    compare_bounded_mean,
    compare_rule,
    holm,
)
from verify.checking.table import event_columns, table_from_columns
from verify.checking.verdict import conclude

_DIAGNOSED_ROWS = 100_000
_NOT_REPLAYED = ("sum-of-legs", "recorded-late", FIXED_STEPS.mistake)
# The number of paths that `after_hops` may have to follow.
_MOST_PATHS = 300_000
_REMEDY = (
    "More walkers would not help: log more hops for each walker, and write the times with "
    "enough digits to tell hops apart."
)


def _first_illegal(audit: Audit) -> int:
    """Of each walker's first illegal row, return the one that comes first in the user's table."""
    rows = np.flatnonzero(audit.illegal)
    rows = rows[np.unique(audit.log.walkers[rows], return_index=True)[1]]
    return int(rows[audit.log.rows[rows].argmin()])


def _refuse_misread(log: EventLog, row: int, rules: Rules) -> None:
    """Raise if the illegal row may be a legal hop that the table shows wrongly."""
    walker = np.flatnonzero((log.walkers == log.walkers[row]) & log.is_hop)
    if (log.times[walker] == log.times[row]).sum() > 1 and (np.diff(log.rows[walker]) < 0).any():
        raise InvalidDataError(
            f"{log.where(row)}: two hops of a walker have the same time and the rows are not in "
            "order, so their sequence is unknown; sort the rows or write more digits"
        )
    step = np.abs(log.sites[row] - log.sites[log.latest[log.legs[row], row - 1]])
    reach = np.abs(rules.hops).max()
    if step.max() > 2 * reach and step.max() >= np.ptp(log.sites[:, step.argmax()]) + 1 - reach:
        raise InvalidDataError(
            f"{log.where(row)}: the leg jumps {step.max()} sites, across the whole range of the "
            "data; positions must not be wrapped by a periodic box, so write unwrapped coordinates"
        )


def _explain(log: EventLog, row: int, rules: Rules) -> str:
    if not log.is_hop[row]:
        sites = log.sites[row : row + log.leg_count].astype(np.int64)
        return f"{log.where(row)}: in the start {sites_text(sites)}, {rules.breach(sites)}"
    _refuse_misread(log, row, rules)
    refuse_cut_short(log.where(row), log.doubtful, "is not a legal hop")
    before, after = log.placements(np.array([row - 1, row])).transpose(2, 0, 1)
    leg = log.legs[row]
    cause = f"so {rules.breach(after) or 'it jumps over another leg'}"
    if not (rules.hops == after[leg] - before[leg]).all(axis=1).any():
        cause = "which is not one hop"
    return (
        f"The first illegal hop is on {log.where(row)}: with the legs on {sites_text(before)}, "
        f"leg {leg + log.first_leg_label} goes to {sites_text([after[leg]])}, {cause}"
    )


@lru_cache(maxsize=32)
def _means(spider: Spider, start: Sites, hops: int, r: Fraction, start_on: str) -> list[float]:
    exact = after_hops(spider, start=start, hops=hops, r=r, start_on=start_on)
    return [float(mean) for mean in (exact.time, exact.visited, exact.msd)]


def _memory_checks(log: EventLog, setup: Setup, rules: Rules) -> list[Comparison]:
    """Compare the walkers of the commonest start with `after_hops`, at a hop that all reach.

    That hop must not be set by the slowest walker of a run that ends at a fixed time.
    """
    spider, made = setup.spider, log.lasts - log.firsts + 1 - log.leg_count
    affordable = int(np.log(_MOST_PATHS) / np.log(max(2, spider.legs * len(rules.hops))))
    hops = min(int(made.min()), affordable)
    if hops < 1 or (hops < affordable and np.ptp(made) > 0):
        return []
    shapes, kinds = np.unique(standard_form(log.starts), axis=0, return_inverse=True)
    commonest = np.bincount(kinds.ravel()).argmax()
    firsts = log.firsts[kinds.ravel() == commonest]
    time, visited, msd = _means(spider, as_sites(shapes[commonest]), hops, setup.r, setup.start_on)
    ends, when = firsts + spider.legs - 1 + hops, f"at hop {hops}"
    fresh = np.cumsum(log.is_fresh)
    moves = (log.placements(ends) - log.placements(ends - hops)).mean(axis=0).T @ basis(spider)
    grain = rules.longest_squared_step * setup.spacing**2
    squares = SkewedMean.of((moves**2).sum(axis=1) * setup.spacing**2, grain, 2 / spider.dimension)
    longest_wait = 1 / (min(rules.r, 1) * rules.hop_rates.min() * setup.hop_rate)
    times = SkewedMean.of(log.times[ends] / setup.hop_rate, longest_wait, 1 / hops)
    counts, limits = fresh[ends] - fresh[firsts] + 1.0, (spider.legs, spider.legs + hops)
    return [
        times.compare(f"time {when}", (time / setup.hop_rate,) * 2, decisive=False),
        compare_bounded_mean(f"sites visited {when}", counts, visited, limits),
        squares.compare(f"<R^2> {when}", (msd * setup.spacing**2,) * 2, decisive=False),
    ]


def _fit(audit: Audit) -> float:
    if audit.illegal.any():
        return 0.0
    return min(holm([test.p_value for test in audit.comparisons()]), default=1.0)


def _has_fixed_steps(audit: Audit) -> bool:
    """Tell whether the waits are multiples of one step, or are always equal to their mean."""
    states = np.flatnonzero(audit.continues)
    waits = audit.log.times[states + 1] - audit.log.times[states]
    if len(waits) < 20 or waits.min() <= 0:
        return False
    step = np.median(waits[waits < 1.5 * waits.min()])
    scaled = waits * audit.totals.sum(axis=0)[states]
    misses = (
        np.abs(waits / step - np.rint(waits / step)),
        np.abs(scaled - np.median(scaled)) / scaled.mean(),
    )
    return any(np.mean(miss < 0.05) > 0.9 for miss in misses)


def _diagnose(log: EventLog, setup: Setup, true: Rules, illegal: int | None) -> tuple[Finding, ...]:
    """Replay a part of the log, with its first illegal hop, under each known mistake."""
    begin = 0 if illegal is None else int(log.firsts[log.firsts <= illegal][-1])
    end = max(begin + _DIAGNOSED_ROWS, (illegal or 0) + 1)
    is_whole = len(log) <= _DIAGNOSED_ROWS
    while end < len(log) and not log.is_hop[end]:
        end += 1
    part = log if is_whole else log.selected(slice(begin, end))
    audit = Audit(part, true, setup.start_on)
    fits = [(1.0, FIXED_STEPS)] if illegal is None and _has_fixed_steps(audit) else []
    if is_whole or _fit(audit) < FIT_LEVEL:
        for variant in variants(true):
            # A log shows each leg at its own times, and fixed steps have been looked for.
            if variant.finding.mistake not in _NOT_REPLAYED:
                fits.append((_fit(Audit(part, variant.rules, setup.start_on)), variant.finding))
    if illegal is None and not ranked(fits):
        waits = (audit if is_whole else Audit(log, true, setup.start_on)).waits()
        if waits and waits[0].p_value < FIT_LEVEL and (factor := waits[0].estimate) > 0:
            fit = _fit(Audit(part, replace(true, clock=factor), setup.start_on))
            fits = [(fit, clock_finding(factor))]
    return ranked(fits)


def judge_log(log: EventLog, setup: Setup, criteria: Criteria) -> Report:
    """Audit every hop; if all are legal, test their choice and timing."""
    rules, notes = Rules(setup.spider, float(setup.r)), list(log.notes)

    def name_start(walker: int) -> str:
        return log.where(int(log.firsts[walker]))

    require_declared_start(log.starts, setup, name_start)
    audit, illegal = Audit(log, rules, setup.start_on), None
    if audit.illegal.any():
        illegal = _first_illegal(audit)
        detail = _explain(log, illegal, rules)
        comparisons = [compare_rule("illegal hops", int(audit.illegal.sum()), detail)]
    else:
        comparisons = [compare_rule("illegal hops", 0), *audit.comparisons()]
        comparisons += compare_repeats(log.times[log.lasts], name_start)
        if setup.r != 1:
            try:
                means, reason = _memory_checks(log, setup, rules), "some walkers stop too early"
            except (TooLargeError, UnsupportedError) as error:
                means, reason = [], str(error).partition(";")[0]
            comparisons += means
            notes += [f"The means after a number of hops were not checked: {reason}."] * (not means)
    del audit
    report = conclude(
        comparisons,
        criteria,
        subject=setup.subject,
        data=f"{len(log.firsts):,} walker(s), event log of {log.is_hop.sum():,} hop(s)",
        walkers=len(log.firsts),
        notes=notes,
        remedy=_REMEDY,
    )
    if report.verdict != "fail" or report.diagnosis:
        return report
    return replace(report, diagnosis=_diagnose(log, setup, rules, illegal))


def check_events(
    spider: Spider,
    events: Any,
    *,
    start: object = None,
    r: object = 1,
    start_on: str = "substrates",
    spacing: object = 1,
    hop_rate: object = 1,
    tolerance: object = TOLERANCE,
    false_alarm_rate: object = FALSE_ALARM_RATE,
) -> Report:
    """Audit an event log exactly, and test its hops against the true rates.

    Parameters
    ----------
    events
        A data frame or a mapping with the columns ``walker``, ``time``, ``leg`` and the leg's
        new Cartesian position ``x``, ``y``, ``z`` or its step ``dx``, ``dy``, ``dz``. Plain
        rows are read as walker, time, leg and position.
    start
        The legs' sites, in the order of their numbers. It is needed unless the log has a row at
        time 0 for each leg.
    r, start_on
        The rate per direction on a site that no leg had visited, and whether the starting sites
        are ``"substrates"`` or ``"products"``.
    spacing, hop_rate, tolerance, false_alarm_rate
        As in `check_positions`.

    Raises
    ------
    InvalidDataError
        If the log is malformed. An illegal hop is a failed check, not an error.
    """
    setup = Setup.read(spider, start, spacing, hop_rate, r, start_on)
    criteria = Criteria.read(tolerance, false_alarm_rate)
    table = table_from_columns(event_columns(events, spider.dimension))
    return judge_log(log_from_table(table, setup), setup, criteria)
