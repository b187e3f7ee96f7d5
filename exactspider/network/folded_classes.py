"""The closed classes of a network with symmetric rates, read from its folded form.

A search places each orbit once: it notes which image of the representative it reached, and where.
A hop into an orbit already placed arrives at a second copy, and the motion between the two copies
maps the class to itself. Those motions generate all that do. Their matrices are the symmetries of
the class, and the walker is caged unless one of them is a plain translation.
"""

from collections.abc import Iterator
from operator import add
from typing import NamedTuple

import numpy as np

from exactspider.model.lattice import Matrix, transform
from exactspider.model.results import Kind
from exactspider.network.folding import FoldedNetwork
from exactspider.network.symmetry import Group
from exactspider.support.numbers.arrays import (
    ExactIntegers,
    Integers,
    exact_integers,
    group_members,
)
from exactspider.support.numbers.inputs import Vector
from exactspider.support.runtime.levels import BATCH_NODES, next_level


class Part(NamedTuple):
    """Orbits joined by hops: one class if all the group is in `symmetries`, or else its images."""

    members: Integers
    symmetries: frozenset[Matrix]
    kind: Kind


def connected_parts(folded: FoldedNetwork) -> Iterator[Part]:
    """Yield the parts, in the order of their first orbits."""
    search, start = _Search(folded), 0
    while start < len(folded):
        yield search.part_from(start)
        start += int(search.is_seen[start:].argmin()) or len(folded)


class _Motions:
    """A group of maps x → g·x + v, known by one shift v for each matrix g."""

    def __init__(self, group: Group) -> None:
        self._group = group
        self.shifts: dict[int, Vector] = {0: (0,) * len(group.matrices[0])}
        self.translates = False
        self._generators: list[tuple[int, Vector]] = []

    @property
    def is_complete(self) -> bool:
        """Whether there is nothing more to learn."""
        return self.translates and len(self.shifts) == len(self._group)

    def include(self, elements: Integers, shifts: ExactIntegers | None) -> None:
        """Extend the group by many maps; shifts matter only until a translation is found."""
        for element in np.flatnonzero(np.bincount(elements)).tolist():
            if shifts is None or self.translates:
                self._include(element, self.shifts[0])
            else:
                found = shifts[elements == element]
                self._include(element, tuple(found[0].tolist()))
                self.translates |= bool((found != found[0]).any())

    def _include(self, element: int, shift: Vector) -> None:
        if element in self.shifts:
            self.translates |= self.shifts[element] != shift
            return
        self._generators.append((element, shift))
        pending = [self._product((element, shift), old) for old in self.shifts.items()]
        while pending:
            new = element, shift = pending.pop()
            if element in self.shifts:
                self.translates |= self.shifts[element] != shift
            else:
                self.shifts[element] = shift
                pending += [self._product(generator, new) for generator in self._generators]

    def _product(self, last: tuple[int, Vector], first: tuple[int, Vector]) -> tuple[int, Vector]:
        element = int(self._group.products[last[0], first[0]])
        if self.translates:
            return element, last[1]
        turned = transform(self._group.matrices[last[0]], first[1])
        return element, tuple(map(add, turned, last[1]))


class _Search:
    def __init__(self, folded: FoldedNetwork) -> None:
        self._folded, self._group = folded, folded.group
        self._matrices = np.array(folded.group.matrices)
        shifts = exact_integers(folded.hop_kinds.shifts, 8 * len(folded) + 8)
        self._turned_shifts = shifts @ self._matrices.transpose(0, 2, 1).astype(shifts.dtype)
        self.is_seen = np.zeros(len(folded), dtype=bool)
        self._unseen = len(folded)
        # Orbit o was reached at the image of its representative under frames[o].
        self._frames = np.zeros(len(folded), dtype=np.uint8)
        self._positions = np.zeros((len(folded), shifts.shape[1]), dtype=shifts.dtype)

    def part_from(self, start: int) -> Part:
        folded, motions = self._folded, _Motions(self._group)
        levels: list[Integers] = [np.array([start], dtype=folded.targets.dtype)]
        self.is_seen[start] = True
        while len(frontier := levels[-1]):
            self._unseen -= len(frontier)
            if motions.is_complete and not self._unseen:
                break
            found = []
            while len(frontier) and not motions.is_complete:
                found.append(self._place_neighbours(frontier[:BATCH_NODES], motions))
                frontier = frontier[BATCH_NODES:]
            if len(frontier):
                rest = next_level(folded.offsets, folded.targets, frontier, self.is_seen)
                found += [arrivals.nodes for arrivals in rest]
            levels.append(np.sort(np.concatenate(found)))
        members = np.concatenate(levels)
        members.sort()
        symmetries = frozenset(self._group.matrices[element] for element in motions.shifts)
        if folded.offsets[start] == folded.offsets[start + 1]:
            return Part(members, symmetries, "frozen")
        return Part(members, symmetries, "mobile" if motions.translates else "caged")

    def _place_neighbours(self, orbits: Integers, motions: _Motions) -> Integers:
        """Follow the hops out of `orbits`, noting the motions met; return the new orbits."""
        folded, group = self._folded, self._group
        hops, counts = group_members(folded.offsets, orbits)
        elements, kinds = np.divmod(folded.labels.take(hops), len(folded.hop_kinds.rates))
        # A symmetry that fixes a representative counts as a hop to it with no shift.
        fixed, fixers = np.nonzero(folded.fixers[orbits, None] >> np.arange(1, len(group)) & 1)
        sources = np.concatenate([np.repeat(orbits, counts), orbits[fixed]])
        targets = np.concatenate([folded.targets.take(hops), orbits[fixed]])
        frames = self._frames.take(sources)
        arrivals = group.products[frames, np.concatenate([elements, fixers + 1])]

        outward = np.flatnonzero(~self.is_seen.take(targets))
        fresh, where = np.unique(targets[outward], return_index=True)
        self.is_seen[fresh] = True
        self._frames[fresh] = arrivals[outward[where]]
        turns = group.products[arrivals, group.inverses.take(self._frames.take(targets))]
        if motions.translates:
            motions.include(turns, None)
            return fresh
        positions = self._positions.take(sources, axis=0)
        positions[: len(hops)] += self._turned_shifts[frames[: len(hops)], kinds]
        self._positions[fresh] = positions[outward[where]]
        placed = self._positions.take(targets, axis=0)
        turned = (self._matrices.take(turns, axis=0) @ placed[:, :, None])[:, :, 0]
        motions.include(turns, positions - turned)
        return fresh
