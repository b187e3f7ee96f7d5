"""Testing which hops were made against the chances that the rules give them.

Counts and chances have the shape (legs, hops, states), and sites (legs, dimension, states).
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from exactspider.support.numbers.arrays import Flags, Floats
from verify.checks.statistics.comparisons import Comparison, bennett_p_value, worst_of
from verify.predictions.rules import Rules
from verify.reading.keys import packed
from verify.values import Integers, sites_text

# Single hops are followed for the configurations that are met first, up to this many.
_MOST_CELLS = 200_000


def distinct_states(sites: Integers, fresh: Flags) -> tuple[Integers, Integers]:
    """Number states up to translation, in order of appearance; also give one example of each."""
    features = [*(sites[1:] - sites[0]).reshape(-1, sites.shape[2]), *fresh.view(np.int8)]
    numbers, found = pd.factorize(packed(features))
    examples = np.empty(len(found), dtype=np.int64)
    examples[numbers] = np.arange(len(numbers))
    return numbers, examples


def _comparison(
    family: str, label: str, made: float, expected: float, variance: float, rivals: int = 1
) -> Comparison:
    return Comparison(
        f"hops made / expected, {family}",
        made / expected,
        math.sqrt(variance) / expected,
        (1.0, 1.0),
        min(1.0, rivals * float(bennett_p_value(made - expected, variance))),
        detail=f"{label}: {made:,.0f} made, {expected:,.1f} expected",
        kind=f"choices {family}",
    )


class Choices:
    """Running counts of hops: by kind, and singly for each configuration."""

    def __init__(self, rules: Rules, first_leg_label: int) -> None:
        self.rules, self.first_leg_label = rules, first_leg_label
        # For each kind of hop: how many were made, the sum of their chances, and its variance.
        self.tallies: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(3))
        # The sites, substrate flags, chances and counts of configurations, their legs sorted.
        self.single: list[np.ndarray] = []

    def add(self, sites: Integers, fresh: Flags, chances: Floats, made: Integers) -> None:
        """Count the hops `made` from distinct states."""
        visits = made.sum(axis=(0, 1))
        for key, is_kind in self._kinds(sites, fresh, chances):
            chance = (chances * is_kind).sum(axis=(0, 1))
            variance = visits @ (chance * (1 - chance))
            self.tallies[key] += (made * is_kind).sum(), visits @ chance, variance
        order = np.lexsort(sites.transpose(1, 0, 2)[::-1], axis=0)[:, None]
        arrays: list[np.ndarray] = [sites, fresh[:, None], chances, made]
        parts = [np.take_along_axis(array, order, 0) for array in arrays]
        if self.single:
            parts = [np.concatenate(pair, axis=2) for pair in zip(self.single, parts, strict=True)]
        numbers, examples = distinct_states(parts[0], parts[1][:, 0])
        kept = examples[: max(1, _MOST_CELLS // chances[:, :, 0].size)]
        counts = [[np.bincount(numbers, row)[: len(kept)] for row in leg] for leg in parts[3]]
        self.single = [*(part[:, :, kept] for part in parts[:3]), np.array(counts)]

    def _kinds(
        self, sites: Integers, fresh: Flags, chances: Floats
    ) -> Iterator[tuple[tuple[str, str], Flags]]:
        """Yield each kind's family and label, with a mask that broadcasts against `chances`."""
        legs, hops = np.indices(chances.shape[:2])[..., None]
        for hop, vector in enumerate(self.rules.hops):
            yield ("by direction", f"Hops by {sites_text([vector])}"), hops == hop
        for leg in range(len(sites)):
            yield ("by leg", f"Hops of leg {leg + self.first_leg_label}"), legs == leg
        room = (chances > 0).sum(axis=1, keepdims=True)
        yield ("by place", "Hops of the legs with the most room"), room == room.max(axis=0)
        offsets = len(sites) * sites - sites.sum(axis=0)
        outward = np.einsum("kd,ldn->lkn", self.rules.hops, offsets) > 0
        yield ("by place", "Hops away from the centre"), outward
        yield ("by site", "Hops from substrates"), fresh[:, None]

    def _worst_single_hop(self) -> list[Comparison]:
        sites, _, chances, made = self.single
        expected = chances * made.sum(axis=(0, 1))
        variances = expected * (1 - chances)
        cells = np.flatnonzero(variances > 1e-9)
        if not len(cells) or len(sites) == 1:
            return []
        p_values = bennett_p_value((made - expected).flat[cells], variances.flat[cells])
        # Among equally likely cells, the one with the most hops makes the best example.
        worst = cells[np.lexsort((-expected.flat[cells], p_values))[0]]
        leg, hop, state = cell = np.unravel_index(worst, made.shape)
        legs = sites[:, :, state] - sites[0, :, state]
        label = (
            f"With the legs on {sites_text(legs)}, hops from {sites_text([legs[leg]])} "
            f"to {sites_text([legs[leg] + self.rules.hops[hop]])}"
        )
        counts = float(made[cell]), float(expected[cell]), float(variances[cell])
        return [_comparison("singly", label, *counts, len(cells))]

    def comparisons(self) -> list[Comparison]:
        """Test each kind of hop, and report the worst of each family."""
        families = defaultdict(list)
        for (family, label), (made, expected, variance) in self.tallies.items():
            if variance > 1e-9:
                families[family].append(_comparison(family, label, made, expected, variance))
        return [*map(worst_of, families.values()), *self._worst_single_hop()]
