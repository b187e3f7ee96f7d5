"""The closed classes of a spider with a symmetric gait, found without listing all its hops."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from exactspider.configurations.hops import HopRules
from exactspider.configurations.orbits import Orbits, list_orbits
from exactspider.configurations.sites import SiteCodes
from exactspider.model.lattice import Matrix, transform
from exactspider.model.results import Kind
from exactspider.model.spider import Configuration, Spider, symmetry_matrices
from exactspider.network.folded_classes import connected_parts
from exactspider.network.folding import FoldedNetwork
from exactspider.network.reduction import Component, reduce_in_place
from exactspider.network.symmetry import group_along, group_of, plan_tensor
from exactspider.support.numbers.arrays import Integers
from exactspider.support.numbers.inputs import Vector
from exactspider.support.progress import Progress, silent

# Only one class can write its rows over the hops. Others copy theirs, or past this list them again.
_COPIED_ORBITS = 100_000


class SpiderClass:
    """A closed class, held as its orbits under some of the symmetries that keep it."""

    def __init__(self, finder: "_Finder", orbits: Orbits, kind: Kind) -> None:
        self._finder, self._orbits = finder, orbits
        self.kind: Kind = kind
        self.size = orbits.configurations
        self.example = orbits.label(0)
        self.gram = orbits.codes.spider.geometry.gram
        # Hops that are listed already, and this class's orbits among theirs unless it has all.
        self.listed: tuple[FoldedNetwork, Integers | None] | None = None

    def holds(self, legs: Configuration) -> bool:
        """Tell whether a legal placement of the legs belongs to this class."""
        return self._orbits.find(legs) is not None

    @cached_property
    def symmetries(self) -> tuple[Matrix, ...]:
        """The symmetries that map this class to itself."""
        # Symmetries map classes onto classes of the same size, so they keep one that holds most
        # configurations. For any other, one configuration shows whether it is kept.
        if 2 * self.size > self._finder.configurations:
            return self._finder.symmetries
        return tuple(
            matrix
            for matrix in self._finder.symmetries
            if matrix in self._orbits.group.matrices
            or self.holds(tuple(transform(matrix, leg) for leg in self.example))
        )

    def component(self, direction: Vector) -> Component:
        """Return the linear system behind the motion along `direction`."""
        group = group_along(self.symmetries, direction)
        listed, self.listed = self.listed, None
        if listed is not None and listed[0].group is group:
            return reduce_in_place(listed[0], direction, listed[1])
        del listed
        return reduce_in_place(self._finder.network(self._orbits.regrouped(group)), direction)


def spider_classes(
    spider: Spider, limit: int, symmetry: bool = True, progress: Progress = silent
) -> list[SpiderClass]:
    """Return the classes, largest first, refusing more than `limit` configurations."""
    symmetries = symmetry_matrices(spider) if symmetry else ()
    group = group_along(symmetries, plan_tensor(spider.dimension, symmetries).directions[0])
    orbits = list_orbits(SiteCodes(spider), group, limit)
    classes = _Finder(orbits, symmetries, progress).classes(orbits)
    return sorted(classes, key=lambda closed: (-closed.size, closed.example))


class _Finder:
    def __init__(self, orbits: Orbits, symmetries: tuple[Matrix, ...], progress: Progress) -> None:
        self.symmetries, self.configurations = symmetries, orbits.configurations
        self._rules, self._progress = HopRules(orbits.codes), progress

    def network(self, orbits: Orbits) -> FoldedNetwork:
        return self._rules.network(orbits, self._progress)

    def classes(self, orbits: Orbits) -> Iterator[SpiderClass]:
        folded, mirrored = self.network(orbits), []
        for part in connected_parts(folded):
            if len(part.symmetries) < len(orbits.group):
                mirrored.append(part)
                continue
            closed = SpiderClass(self, orbits.subset(part.members), part.kind)
            if 2 * len(part.members) > len(orbits):
                closed.listed = folded, part.members
            elif part.kind == "mobile" and len(part.members) <= _COPIED_ORBITS:
                closed.listed = folded.restricted(part.members), None
            yield closed
        del folded
        if mirrored:
            # Each of these parts is several classes. A group that keeps more of them parts them.
            shared = frozenset.intersection(*(part.symmetries for part in mirrored))
            members = np.sort(np.concatenate([part.members for part in mirrored]))
            smaller = group_of(orbits.codes.spider.dimension, shared)
            yield from self.classes(orbits.subset(members).regrouped(smaller))
