"""Finding the known mistakes under which a failed log is legal and likely."""

from dataclasses import replace

import numpy as np

from verify.checks.diagnosis import FIT_LEVEL, clock_finding, ranked
from verify.checks.events.audit import Audit
from verify.checks.statistics import holm
from verify.options import Setup
from verify.predictions.mistakes import FIXED_STEPS, Finding, variants
from verify.predictions.rules import Rules
from verify.reading.event_log import EventLog

_DIAGNOSED_ROWS = 100_000
_NOT_REPLAYED = ("sum-of-legs", "recorded-late", FIXED_STEPS.mistake)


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


def diagnose_log(
    log: EventLog, setup: Setup, true: Rules, illegal: int | None
) -> tuple[Finding, ...]:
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
