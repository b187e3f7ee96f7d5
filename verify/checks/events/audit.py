"""Replaying an event log under given rules: legality, the choice of hops, and waiting times."""

import math
from dataclasses import replace

import numpy as np

from exactspider.support.arrays import Floats
from verify.checks.events.choices import Choices, distinct_states
from verify.checks.statistics import Comparison, Sensitivity, compare_clock, compare_exponential
from verify.predictions.rules import Rules
from verify.reading.event_log import EventLog
from verify.values import Integers

_CHUNK_CELLS = 1_500_000
# The share of walkers whose logs may end before the time up to which waits are used.
_EARLY_SHARE = 0.05


class Audit:
    """One pass over a log. A "state" is the placement of the legs after a row."""

    def __init__(self, log: EventLog, rules: Rules, start_on: str) -> None:
        self.log, self.rules = log, rules
        self.illegal = np.zeros(len(log), dtype=bool)
        # A faulty simulator will still accept a start that the true rules allow.
        starts = log.starts.transpose(1, 2, 0)
        self.illegal[log.firsts] = ~(rules.legal(starts) | Rules(rules.spider).legal(starts))
        self.on_substrate = None
        if rules.r != 1:
            self.on_substrate = log.is_fresh & (log.is_hop | (start_on == "substrates"))
        # The total rate in each state: of all legs, or of those on products and on substrates.
        self.totals = np.zeros((1 if self.on_substrate is None else 2, len(log)))
        self.choices = Choices(rules, log.first_leg_label)
        self.continues = np.append(log.is_hop[1:], False)
        states = np.append(np.flatnonzero(self.continues), log.lasts)
        size = max(1, _CHUNK_CELLS // (log.leg_count * len(rules.hops)))
        for begin in range(0, len(states), size):
            self._replay(states[begin : begin + size])

    def _replay(self, states: Integers) -> None:
        log, rules = self.log, self.rules
        placements = log.placements(states)
        flags = np.zeros((log.leg_count, len(states)), dtype=bool)
        if self.on_substrate is not None:
            flags = self.on_substrate[log.latest[:, states]]
        numbers, examples = distinct_states(placements, flags)
        sites, fresh = placements.take(examples, axis=2), flags[:, examples]
        rates = rules.rates(sites, fresh)
        by_leg = rates.sum(axis=1)
        for totals, legs in zip(self.totals, (~fresh, fresh), strict=False):
            totals[states] = (by_leg * legs).sum(axis=0)[numbers]
        # The walkers' last states come last.
        count = np.count_nonzero(self.continues[states])
        hops = states[:count] + 1
        leg = log.legs[hops]
        step = log.sites[hops] - placements[leg, :, np.arange(count)]
        matches = np.logical_and.reduce(
            [s == h[:, None] for s, h in zip(step.T, rules.hops.T, strict=True)]
        )
        cells = np.ravel_multi_index((leg, matches.argmax(axis=0), numbers[:count]), rates.shape)
        self.illegal[hops] = ~matches.any(axis=0) | (rates.ravel()[cells] == 0)
        made = np.bincount(cells, minlength=rates.size).reshape(rates.shape)
        self.choices.add(sites, fresh, rates / np.maximum(by_leg.sum(axis=0), 1e-300), made)

    def comparisons(self) -> list[Comparison]:
        """Test the timing and the choice of the hops, all of which must be legal."""
        return self.waits() + self.choices.comparisons()

    def _cutoff(self) -> float:
        """Return the time up to which waits are used.

        A run that stops at a set time leaves out each walker's last wait, which is a long one.
        Cutting earlier avoids that bias. Runs of a set number of hops leave nothing out.
        """
        log = self.log
        ends, hops = log.times[log.lasts], log.lasts - log.firsts
        mobile = self.totals[:, log.lasts].sum(axis=0) > 0
        if not mobile.any() or np.ptp(hops[mobile]) == 0:
            return math.inf
        return float(np.quantile(ends[mobile], _EARLY_SHARE, method="lower"))

    def waits(self) -> list[Comparison]:
        """Test the number of hops against the true rates, and the law of the waits."""
        log, cutoff = self.log, self._cutoff()
        states = np.flatnonzero(self.continues)
        if not log.start_is_logged:
            # Walkers that never hopped are missing from the log, so first waits are too short.
            states = states[log.is_hop[states]]
        waits = np.minimum(log.times[states + 1], cutoff) - np.minimum(log.times[states], cutoff)
        counts = log.times[states + 1] <= cutoff
        early = log.lasts[log.times[log.lasts] < cutoff] if cutoff < math.inf else log.lasts[:0]
        # Each early walker either stopped, or waited on for an exponential time of mean 1 at most.
        most_unseen = len(early) + 4 * math.sqrt(len(early)) + 4
        comparisons = []
        for kind, totals in enumerate(self.totals):
            name, made = "hop rate / true rate", counts
            if self.on_substrate is not None:
                name = f"hop rate / true rate, on {('products', 'substrates')[kind]}"
                left = log.latest[log.legs[states + 1], states]
                made = counts & (self.on_substrate[left] == kind)
            exposure = float(totals[states] @ waits)
            unseen = min(float(totals[early] @ (cutoff - log.times[early])), most_unseen)
            if exposure > 0:
                comparisons.append(
                    compare_clock(name, int(made.sum()), (exposure, exposure + unseen))
                )
        if counts.any():
            # Laid end to end and timed by their own rates, all hops form one Poisson process.
            elapsed = np.cumsum(self.totals.sum(axis=0)[states] * waits)[counts]
            comparisons.append(_exponential_law(np.diff(elapsed, prepend=0), len(early)))
        return comparisons


def _exponential_law(gaps: Floats, doubtful: int) -> Comparison:
    # Rounded times distort the law by about the share of the waits that they turn into 0.
    ties = float(np.mean(gaps == 0))
    test = compare_exponential(
        "waits' distance from exponential", gaps, 2 * ties + doubtful / len(gaps)
    )
    return (
        replace(test, sensitivity=Sensitivity(1e12, 2 * ties, aspect="rounding")) if ties else test
    )
