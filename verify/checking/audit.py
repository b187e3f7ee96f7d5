"""Replaying an event log under given rules: legality, the choice of hops, and waiting times."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.checking.event_log import EventLog
from verify.checking.rules import Rules
from verify.checking.settings import Flags, Floats, Integers, sites_text
from verify.checking.statistics import (
    Comparison,
    Sensitivity,
    choice_p_value,
    compare_clock,
    compare_exponential,
)

_CHUNK_CELLS = 400_000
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
        # For each kind of hop: how many were made, the sum of their chances, and its variance.
        self.tallies: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(3))
        self.continues = np.append(log.is_hop[1:], False)
        states = np.append(np.flatnonzero(self.continues), log.lasts)
        size = max(1, _CHUNK_CELLS // (log.leg_count * len(rules.hops)))
        for begin in range(0, len(states), size):
            self._replay(states[begin : begin + size])

    def _replay(self, states: Integers) -> None:
        log, rules = self.log, self.rules
        sites = log.placements(states)
        fresh = None if self.on_substrate is None else self.on_substrate[log.latest[:, states]]
        rates = rules.rates(sites, fresh)
        by_leg = rates.sum(axis=1)
        for kind, legs in enumerate([True] if fresh is None else [~fresh, fresh]):
            self.totals[kind, states] = (by_leg * legs).sum(axis=0)
        # The walkers' last states come last.
        count = np.count_nonzero(self.continues[states])
        hops, column = states[:count] + 1, np.arange(count)
        leg = log.legs[hops]
        step = log.sites[hops] - sites[leg, :, column]
        matches = np.logical_and.reduce(
            [s == h[:, None] for s, h in zip(step.T, rules.hops.T, strict=True)]
        )
        hop = matches.argmax(axis=0)
        self.illegal[hops] = ~matches.any(axis=0) | (rates[leg, hop, column] == 0)
        chances = rates[:, :, :count] / np.maximum(by_leg[:, :count].sum(axis=0), 1e-300)
        for key, is_kind in self._kinds(
            sites[:, :, :count], chances, None if fresh is None else fresh[:, :count]
        ):
            if is_kind.shape[2] == 1:
                chance = is_kind.reshape(-1) @ chances.reshape(is_kind.size, count)
            else:
                chance = (chances * is_kind).sum(axis=(0, 1))
            made = np.broadcast_to(is_kind, chances.shape)[leg, hop, column].sum()
            self.tallies[key] += made, chance.sum(), (chance * (1 - chance)).sum()

    def _kinds(
        self, sites: Integers, chances: Floats, fresh: Flags | None
    ) -> Iterator[tuple[tuple[str, str], Flags]]:
        """Yield kinds of hop, as masks that broadcast against (legs, hops, states)."""
        legs, hops = np.indices(chances.shape[:2])[..., None]
        for hop, vector in enumerate(self.rules.hops):
            yield ("direction", f"hops by {sites_text([vector])}"), hops == hop
        if len(sites) > 1:
            for leg in range(len(sites)):
                yield ("leg", f"hops of leg {leg + self.log.first_leg_label}"), legs == leg
            room = (chances > 0).sum(axis=1, keepdims=True)
            freest = np.broadcast_to(room == room.max(axis=0), chances.shape)
            yield ("place", "hops of the freest legs"), freest
            # Twice the step's projection on the leg's offset from the centre, in whole numbers.
            offsets = len(sites) * sites - sites.sum(axis=0)
            outward = np.einsum("kd,ldn->lkn", self.rules.hops, offsets) > 0
            yield ("place", "hops away from the centre"), outward
            if fresh is not None:
                yield (
                    ("site", "hops from substrates"),
                    np.broadcast_to(fresh[:, None], chances.shape),
                )

    def choices(self) -> list[Comparison]:
        """Test each kind of hop's share, and report the worst of each family."""
        families = defaultdict(list)
        hops = int(self.log.is_hop.sum())
        for (family, name), (made, expected, variance) in self.tallies.items():
            if variance > 1e-9:
                share, error = expected / hops, math.sqrt(variance) / hops
                p_value = choice_p_value(made - expected, variance)
                test = Comparison(f"share of {name}", made / hops, error, (share, share), p_value)
                families[family].append(test)
        worst = [(min(tests, key=lambda t: t.p_value), len(tests)) for tests in families.values()]
        return [replace(test, p_value=min(1.0, count * test.p_value)) for test, count in worst]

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
