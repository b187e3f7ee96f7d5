"""Testing that waits, legs and directions depend on nothing but the rules.

Whatever the circumstances, each outcome has its true chance. So in any group of hops that is
picked by a circumstance, the count of an outcome must be near the sum of its chances.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from exactspider.support.arrays import Flags, Floats
from verify.checks.events.circumstances import Circumstance, Trait, circumstances, traits
from verify.checks.events.history import History
from verify.checks.statistics import Comparison

_FAMILIES = ("waits", "waits and hops", "hops", "walkers", "time and place")


@dataclass(frozen=True)
class _Lead:
    """The count that departs the most in a table of so many `counts`."""

    surprise: float
    counts: int
    made: float
    expected: float
    trials: float
    detail: str


def _surprise(made: Floats, expected: Floats, trials: Floats) -> Floats:
    """Return the exponent of Hoeffding's bound on a count of so many trials."""
    expected = expected.clip(1e-9, trials + 1e-9)
    failures = special.rel_entr((trials - made).clip(0), trials + 2e-9 - expected)
    return np.asarray(special.rel_entr(made, expected) + failures)


def _relations(history: History) -> dict[Trait, dict[str, Flags]]:
    """Name the ways in which a hop can relate to another, as sets of (other's, own) groups."""
    hops = history.rules.hops
    directions = {
        "go the same way": (hops[:, None] == hops).all(axis=2),
        "go the opposite way": (hops[:, None] == -hops).all(axis=2),
    }
    if hops.shape[1] > 1:
        turns = np.outer(hops[:, 0], hops[:, 1]) - np.outer(hops[:, 1], hops[:, 0])
        directions |= {"turn left": turns > 0, "turn right": turns < 0, "turn": turns != 0}
    same = np.eye(history.rules.spider.legs, dtype=bool)
    legs = {"are made by the same leg": same, "are made by the next leg": np.roll(same, 1, axis=1)}
    return {"direction": directions, "leg": legs, "wait": {}}


class _Outcome:
    """A trait of every hop: the groups that it falls in, and their true chances."""

    def __init__(self, own: Circumstance, chances: Floats, relations: dict[str, Flags]) -> None:
        self.own, self.relations = own, relations
        self.columns = np.column_stack([own.groups.T, chances, own.known]).astype(float)

    def leads(self, circumstance: Circumstance, flags: Floats) -> Iterator[_Lead]:
        """Test each group and relation; `flags` are the circumstance's groups, and then `known`."""
        sums, size = flags @ self.columns, len(self.own.labels)
        made, true, trials = sums[:, :size], sums[:, size:-1], sums[:, -1:]
        # An outcome that is too common in all circumstances alike is no dependence, so the chances
        # are scaled to the totals. That is rough in a small log: the true ones must fail as well.
        expected = true * made[-1] / np.maximum(true[-1], 1e-300)
        means = np.array([expected, expected if self.own.trait == "wait" else true])
        inside = made[:-1], means[:, :-1], trials[:-1]
        outside = made[-1] - inside[0], means[:, -1:] - inside[1], trials[-1] - inside[2]
        surprise = (_surprise(*inside) + _surprise(*outside)).min(axis=0)
        group, label = cell = np.unravel_index(surprise.argmax(), surprise.shape)
        opening = f"{self.own.subject.removeprefix('the ')} a hop depends on {circumstance.subject}"
        yield _Lead(
            surprise[cell],
            surprise.size,
            made[cell],
            expected[cell],
            trials[group, 0],
            f"{opening}. Where that is {circumstance.labels[group]}, it is "
            f"{self.own.labels[label]} for {made[cell]:,.0f} of {trials[group, 0]:,.0f} hops",
        )
        if circumstance.trait == self.own.trait:
            for name, pairs in self.relations.items():
                count, mean = made[:-1][pairs].sum(), means[:, :-1][:, pairs].sum(axis=1)
                detail = f"{opening}: {count:,.0f} of {trials[-1, 0]:,.0f} hops {name}"
                least = float(_surprise(count, mean, trials[-1, 0]).min())
                yield _Lead(least, 1, count, mean[0], trials[-1, 0], detail)


def _comparison(family: str, leads: list[_Lead], strongest: float) -> Comparison:
    lead = max(leads, key=lambda lead: lead.surprise)
    detail = f"{lead.detail}, but {lead.expected:,.0f} are expected"
    # One dependence brings others with it.
    opening = "The" if lead.surprise == strongest else "Less clearly, and perhaps as a result, the"
    expected = max(lead.expected, 1e-9)
    return Comparison(
        f"independence of {family}",
        lead.made / expected if lead.made or lead.expected else 1.0,
        math.sqrt(max(1 / expected - 1 / lead.trials, 0)) if lead.expected else 0.0,
        (1.0, 1.0),
        min(1.0, 2 * math.exp(-lead.surprise) * sum(lead.counts for lead in leads)),
        detail=f"{opening} {detail}",
    )


def compare_dependence(history: History) -> list[Comparison]:
    """Hold each outcome against each circumstance, and report the worst of each family."""
    own, relations = traits(history), _relations(history)
    chances: dict[Trait, Floats] = {
        # Any constant will do, since the chances are scaled to the totals.
        "wait": np.outer(own["wait"].known, np.ones(len(own["wait"].labels))),
        "leg": history.leg_chances,
        "direction": history.direction_chances,
    }
    outcomes = {trait: _Outcome(own[trait], chances[trait], relations[trait]) for trait in own}
    leads: dict[str, list[_Lead]] = {family: [] for family in _FAMILIES}
    for circumstance in circumstances(history, own):
        if not circumstance.known.any():
            continue
        flags = np.vstack([circumstance.groups, circumstance.known], dtype=float)
        for trait in (trait for trait in circumstance.outcomes if trait in outcomes):
            waits = (trait, circumstance.trait).count("wait")
            family = circumstance.family or ("hops", "waits and hops", "waits")[waits]
            leads[family] += outcomes[trait].leads(circumstance, flags)
    strongest = max(lead.surprise for found in leads.values() for lead in found)
    return [_comparison(family, found, strongest) for family, found in leads.items() if found]
