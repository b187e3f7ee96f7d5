"""Testing that waits, legs and directions depend on nothing but the rules.

Whatever the circumstances, each outcome has its true chance. So in any group of hops that is
picked by a circumstance, the count of an outcome must be near the sum of its chances.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import special

from exactspider.support.numbers.arrays import Flags, Floats
from verify.checks.events.circumstances import Circumstance, Trait, circumstances, traits
from verify.checks.events.history import History
from verify.checks.statistics.comparisons import Comparison

_FAMILIES = ("waits", "waits and hops", "hops", "walkers", "time and place")


@dataclass(frozen=True)
class _Table:
    """A circumstance's words, and the `sums` of an outcome over its groups."""

    subject: str
    labels: list[str]
    trait: Trait | None
    sums: Floats


@dataclass(frozen=True)
class _Lead:
    """The count that departs the most among so many `counts`."""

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
    """A trait of every hop: the groups that it falls in, and their true chances.

    A table has a row for each group of a circumstance, and then one for all hops that have it.
    Its columns sum the trait's groups, then their chances, and last the hops.
    """

    def __init__(self, own: Circumstance, chances: Floats, relations: dict[str, Flags]) -> None:
        self.own, self.relations = own, relations
        self.columns = np.column_stack([own.groups.T, chances, own.known]).astype(float)

    def _counts(self, rows: Floats, totals: Floats) -> tuple[Floats, Floats, Floats]:
        """Split rows into the counts, two versions of their means, and the number of hops.

        An outcome that is too common in all circumstances alike is no dependence, so the chances
        are scaled to the totals. That is rough in a small log: the true ones must fail as well.
        """
        size = len(self.own.labels)
        true = rows[..., size:-1]
        scaled = true * totals[..., :size] / np.maximum(totals[..., size:-1], 1e-300)
        means = np.array([scaled, scaled if self.own.trait == "wait" else true])
        return rows[..., :size], means, rows[..., -1:]

    def _opening(self, table: _Table) -> str:
        return f"{self.own.subject.removeprefix('the ')} a hop depends on {table.subject}"

    def worst_group(self, tables: list[_Table]) -> _Lead:
        """Test each of the trait's groups in each group of a circumstance, and outside it."""
        rows = np.concatenate([table.sums[:-1] for table in tables])
        totals = np.array([table.sums[-1] for table in tables for _ in table.labels])
        made, means, trials = inside = self._counts(rows, totals)
        surprise = (_surprise(*inside) + _surprise(*self._counts(totals - rows, totals))).min(0)
        row, column = cell = divmod(int(surprise.argmax()), surprise.shape[1])
        table, label = [(table, label) for table in tables for label in table.labels][row]
        detail = (
            f"{self._opening(table)}. Where that is {label}, it is {self.own.labels[column]} "
            f"for {made[cell]:,.0f} of {trials[row, 0]:,.0f} hops"
        )
        return _Lead(
            surprise[cell], surprise.size, made[cell], means[0][cell], trials[row, 0], detail
        )

    def worst_relation(self, tables: list[_Table]) -> list[_Lead]:
        """Test how hops relate to other hops, such as by going the same way."""
        tables = [table for table in tables if table.trait == self.own.trait]
        if not tables or not self.relations:
            return []
        sums, pairs = np.array([table.sums for table in tables]), [*self.relations.values()]
        counts = self._counts(sums[:, :-1], sums[:, -1:])[:2]
        made, means = (np.einsum("...ab,rab->...r", part, pairs) for part in counts)
        trials = sums[:, -1, -1:]
        surprise = _surprise(made, means, trials).min(axis=0)
        row, column = cell = divmod(int(surprise.argmax()), surprise.shape[1])
        detail = (
            f"{self._opening(tables[row])}: {made[cell]:,.0f} of {trials[row, 0]:,.0f} hops "
            f"{[*self.relations][column]}"
        )
        return [
            _Lead(surprise[cell], surprise.size, made[cell], means[0][cell], trials[row, 0], detail)
        ]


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
        kind=f"independence {family}",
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
    tables: dict[tuple[str, Trait], list[_Table]] = defaultdict(list)
    for held in circumstances(history, own):
        if not held.known.any():
            continue
        flags = np.vstack([held.groups, held.known], dtype=float)
        for trait in (trait for trait in held.outcomes if trait in outcomes):
            waits = (trait, held.trait).count("wait")
            family = held.family or ("hops", "waits and hops", "waits")[waits]
            sums = flags @ outcomes[trait].columns
            tables[family, trait].append(_Table(held.subject, held.labels, held.trait, sums))
    leads: dict[str, list[_Lead]] = {family: [] for family in _FAMILIES}
    for (family, trait), found in tables.items():
        outcome = outcomes[trait]
        leads[family] += [outcome.worst_group(found), *outcome.worst_relation(found)]
    strongest = max(lead.surprise for found in leads.values() for lead in found)
    return [_comparison(family, found, strongest) for family, found in leads.items() if found]
