"""Finding the known mistakes under which a failed log is legal and passes every test."""

from dataclasses import replace
from itertools import chain

import numpy as np

from verify.checks.diagnosis import FIT_LEVEL, Search, Tests, clock_finding, fit_of, ranked
from verify.checks.events.audit import Audit
from verify.options import Setup
from verify.predictions.mistakes import FIXED_STEPS, Finding, variants
from verify.predictions.rules import Rules
from verify.reading.layouts.event_log import EventLog
from verify.reading.precision import Precision

_DIAGNOSED_ROWS = 100_000
_FEWEST_WAITS = 20
# With a larger relative error, the clock's factor is too rough to single out a known one.
_SHARP_FACTOR = 0.03


def _fit(audit: Audit, failed: Tests) -> float:
    if audit.illegal.any():
        return 0.0
    # With memory, a factor that mends one of the two clocks must not spoil the other.
    clocks = {(clock.kind, clock.time) for clock in audit.clocks}
    return fit_of(audit.comparisons(), failed | clocks)


def _shows_in_a_replay(rules: Rules) -> bool:
    # A log shows each leg at its own times, and fixed steps are looked for directly.
    return rules.scale == 1 and rules.overshoot == "nothing" and not rules.fixed_steps


def _has_fixed_steps(audit: Audit) -> bool:
    """Tell whether the waits are multiples of one step, or are always equal to their mean.

    Rounding makes all waits multiples of its own step, so that one does not count.
    """
    log, states = audit.log, np.flatnonzero(audit.continues)
    waits = log.times[states + 1] - log.times[states]
    if len(waits) < _FEWEST_WAITS or waits.max() <= 0:
        return False
    # Undoing the rounding has moved each wait by up to twice its step.
    blur = 2 * audit.precision.at(log.times[states + 1])
    rates = audit.waits.rates[states]
    steps = [np.median(waits * rates) / rates]
    if (moved := waits[waits > blur + 1e-9 * waits.mean()]).size:
        step = np.median(moved[moved < 1.5 * moved.min()])
        steps.append(np.full(len(waits), step))
    for step, most in zip(steps, (1, np.inf), strict=False):
        counts = np.minimum(np.rint(waits / np.maximum(step, 1e-300)), most)
        is_sharp = blur < 0.15 * step
        if np.mean(is_sharp & (np.abs(waits - counts * step) < 0.05 * step + blur)) > 0.9:
            return True
    return False


def _part(log: EventLog, illegal: int | None) -> EventLog:
    """Return the first rows of a long log or, if a hop is illegal, rows that hold that hop."""
    if len(log) <= _DIAGNOSED_ROWS:
        return log
    begin = 0 if illegal is None else int(log.firsts[log.firsts <= illegal][-1])
    end = max(begin + _DIAGNOSED_ROWS, (illegal or 0) + 1)
    while end < len(log) and not log.is_hop[end]:
        end += 1
    return log.selected(slice(begin, end))


def diagnose_log(
    log: EventLog, setup: Setup, precision: Precision, illegal: int | None, failed: Tests
) -> tuple[Finding, ...]:
    """Replay the log under each known mistake: a part of it first, which rejects most of them."""
    true, part = Rules(setup.spider, float(setup.r)), _part(log, illegal)

    def replay(rows: EventLog, rules: Rules) -> Audit:
        return Audit(rows, rules, setup.start_on, precision)

    def fit(rules: Rules) -> float:
        rough = _fit(replay(part, rules), failed)
        return rough if part is log or rough < FIT_LEVEL else _fit(replay(log, rules), failed)

    if illegal is None and _has_fixed_steps(audit := replay(part, true)):
        # Fixed steps explain any fault in the timing, but none in the choice of hops.
        hops = chain(audit.choices.comparisons(), audit.persistence.comparisons())
        return ranked([(fit_of(hops), FIXED_STEPS)])
    # If only the positions failed, a mistake that changes nothing here would seem to fit.
    if illegal is None and fit(true) > max(FIT_LEVEL, setup.criteria.false_alarm_rate):
        return ()
    known = [variant for variant in variants(true) if _shows_in_a_replay(variant.rules)]
    search = Search(setup).try_each(known, fit)
    if illegal is None and (clocks := (audit if part is log else replay(log, true)).clocks):
        clock = min(clocks, key=lambda test: test.error)
        is_rough = clock.error > _SHARP_FACTOR * clock.estimate
        if clock.p_value < FIT_LEVEL and clock.estimate > 0 and (is_rough or not search.found):
            factor = clock.estimate
            search.fits.insert(0, (fit(replace(true, clock=factor)), clock_finding(factor)))
    return search.found
