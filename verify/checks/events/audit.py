"""Replaying an event log under given rules."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from exactspider.support.progress import Progress, silent
from verify.checks.events.choices import Choices, distinct_states
from verify.checks.events.dependence import compare_dependence
from verify.checks.events.history import History
from verify.checks.events.persistence import Persistence
from verify.checks.events.waits import Waits
from verify.checks.statistics.comparisons import Comparison
from verify.predictions.rules import Rules
from verify.reading.layouts.event_log import EventLog
from verify.reading.precision import Precision
from verify.values import Integers

_CHUNK_CELLS = 1_500_000


class Audit:
    """One pass over a log. A "state" is the placement of the legs after a row.

    The tests may be asked for only if no row is `illegal`.
    """

    def __init__(
        self,
        log: EventLog,
        rules: Rules,
        start_on: str,
        precision: Precision,
        progress: Progress = silent,
    ) -> None:
        self.log, self.rules, self.precision = log, rules, precision
        self.illegal = np.zeros(len(log), dtype=bool)
        # A faulty simulator will still accept a start that the true rules allow.
        starts = log.starts.transpose(1, 2, 0)
        self.illegal[log.firsts] = ~(rules.legal(starts) | Rules(rules.spider).legal(starts))
        self.on_substrate = None
        if rules.r != 1:
            self.on_substrate = log.is_fresh & (log.is_hop | (start_on == "substrates"))
        # The total rate in each state: of all legs, or of those on products and on substrates.
        self.totals = np.zeros((1 if self.on_substrate is None else 2, len(log)))
        self.choices, self.persistence = Choices(rules, log.first_leg_label), Persistence(rules)
        self.continues = np.append(log.is_hop[1:], False)
        states = np.append(np.flatnonzero(self.continues), log.lasts)
        size = max(1, _CHUNK_CELLS // (log.leg_count * len(rules.hops)))
        for begin in range(0, len(states), size):
            progress("Replaying the log", begin, len(states))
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
        hops, numbers = states[:count] + 1, numbers[:count]
        leg = log.legs[hops]
        directions = rules.directions_of(log.sites[hops] - placements[leg, :, np.arange(count)])
        cells = np.ravel_multi_index((leg, directions, numbers), rates.shape, mode="clip")
        self.illegal[hops] = (directions < 0) | (rates.ravel()[cells] == 0)
        made = np.bincount(cells, minlength=rates.size).reshape(rates.shape)
        chances = rates / np.maximum(by_leg.sum(axis=0), 1e-300)
        self.choices.add(sites, fresh, chances, made)
        if not self.illegal[hops].any():
            follows = np.diff(hops) == 1
            pairs = directions[:-1][follows], directions[1:][follows], numbers[1:][follows]
            self.persistence.add(*pairs, chances.sum(axis=0))

    @cached_property
    def waits(self) -> Waits:
        """The waits, under the rates that the replay found."""
        return Waits(self.log, self.totals, self.precision)

    @cached_property
    def clocks(self) -> list[Comparison]:
        """The tests of the hop rate."""
        return self.waits.clocks(self.on_substrate)

    def comparisons(self) -> Iterator[Comparison]:
        """Test the timing, the choice and the independence of the hops, the quick tests first."""
        yield from self.clocks
        yield from self.waits.law()
        yield from self.choices.comparisons()
        yield from self.persistence.comparisons()
        if self.log.is_hop.any():
            yield from compare_dependence(History(self.waits, self.rules, self.on_substrate))
