"""A spider's placements around one marked site, the origin, up to the symmetries that fix it.

A placement is a configuration together with a cell, which is the sum of the legs' coordinates. A
hop adds its vector to the cell. A symmetry turns the cell and the configuration alike, so one cell
of each orbit stands for the others.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from exactspider.errors import TooLargeError
from exactspider.model.spider import Spider
from exactspider.network.graph import Network
from exactspider.support.numbers.arrays import Integers, group_members, running_offsets

_BATCH_PLACEMENTS, _BATCH_POINTS = 2**15, 2**12
# All coordinates of a cell share one key of this many bits.
_KEY_BITS = 60


class Placements:
    """The placements of the configurations of `network`, on a torus if a `side` is given.

    Cells are passed around as keys, one integer each.
    """

    def __init__(self, spider: Spider, network: Network, side: int | None = None) -> None:
        self.network, self._legs = network, spider.legs
        self._period = side and side * spider.legs
        self._base = 1 << _KEY_BITS // spider.dimension
        self._place_values = self._base ** np.arange(spider.dimension)
        self.vectors = hop_vectors(spider, network)
        self._require_room(self.vectors)
        self.vectors = self.vectors.astype(np.int64)

        everyone = np.arange(len(network))
        self._symmetries = np.array(network.states.symmetries)
        self.images = np.array(
            [network.states.image(matrix, everyone) for matrix in network.states.symmetries]
        )
        self._sites = leg_sites(network)
        # A cell holds the configurations whose sum of legs it equals, modulo the number of legs.
        residues = self._residues(self._sites.sum(axis=1))
        self._by_residue = np.argsort(residues, kind="stable")
        self._sorted_residues = residues[self._by_residue]
        self.ranks = np.empty(len(network), dtype=np.int32)
        self.ranks[self._by_residue] = everyone - np.searchsorted(
            self._sorted_residues, self._sorted_residues
        )

    def standard(self, points: Integers) -> tuple[Integers, Integers]:
        """Return the cell that stands for each point, and a symmetry that takes the point there."""
        flat = points.reshape(-1, points.shape[-1])
        cells, turns = np.empty((2, len(flat)), dtype=np.int64)
        for batch, keys in self._keys_of_images(flat):
            turns[batch] = keys.argmax(axis=1)
            cells[batch] = keys[np.arange(len(keys)), turns[batch]]
        return cells.reshape(points.shape[:-1]), turns.reshape(points.shape[:-1])

    def points(self, cells: Integers) -> Integers:
        """Return the coordinates of cells."""
        digits: Integers = cells[:, None] // self._place_values % self._base
        return digits - self._base // 2

    def multiplicities(self, cells: Integers) -> Integers:
        """Count the cells that each one stands for."""
        counts = np.empty(len(cells), dtype=np.int64)
        for batch, keys in self._keys_of_images(self.points(cells)):
            counts[batch] = len(self._symmetries) // (keys == cells[batch, None]).sum(axis=1)
        return counts

    def predecessors(self, cells: Integers) -> Integers:
        """Return the sorted cells from which one hop may lead to `cells`."""
        return np.unique(self.standard(self.points(cells)[:, None] - self.vectors)[0])

    def sizes(self, cells: Integers) -> Integers:
        """Count the placements in each cell."""
        residues = self._residues(self.points(cells))
        ends = np.searchsorted(self._sorted_residues, residues, side="right")
        return ends - np.searchsorted(self._sorted_residues, residues)

    def configurations(self, cells: Integers) -> Integers:
        """List the configurations of each cell in turn, in the order of their `ranks`."""
        sizes = self.sizes(cells)
        starts = running_offsets(sizes)
        firsts = np.searchsorted(self._sorted_residues, self._residues(self.points(cells)))
        places: Integers = np.repeat(firsts - starts[:-1], sizes) + np.arange(starts[-1])
        return self._by_residue[places]

    @cached_property
    def marked(self) -> tuple[Integers, Integers]:
        """The cell and the rank of each placement with a leg on the origin."""
        points = self._sites.sum(axis=1, keepdims=True) - self._legs * self._sites
        points = points.reshape(-1, points.shape[-1])
        cells, _ = self.standard(points)
        kept = self._keys(points) == cells
        return cells[kept], np.repeat(self.ranks, self._legs)[kept]

    def _keys(self, points: Integers) -> Integers:
        if self._period:
            points = points % self._period
        return (points + self._base // 2) @ self._place_values

    def _keys_of_images(self, points: Integers) -> Iterator[tuple[slice, Integers]]:
        """Yield batches of points, with the keys of their images by point and symmetry."""
        self._require_room(points)
        # Off the torus a key is linear in the point, so that no image need be formed.
        forms = (self._place_values @ self._symmetries).T
        origin = self._base // 2 * self._place_values.sum()
        for first in range(0, len(points), _BATCH_POINTS):
            batch = slice(first, first + _BATCH_POINTS)
            if self._period:
                yield batch, self._keys(np.inner(points[batch], self._symmetries))
            else:
                yield batch, points[batch] @ forms + origin

    def _residues(self, points: Integers) -> Integers:
        return points % self._legs @ self._place_values

    def _require_room(self, points: Integers) -> None:
        # A symmetry of the triangular lattice may double a coordinate.
        if abs(points).max(initial=0) >= self._base // 4:
            raise TooLargeError(
                "this spider's hops are too long for its visited sites to be counted: the "
                f"coordinates of its legs must add up to less than {self._base // 4:,}"
            )


class Hops(NamedTuple):
    """Hops grouped by their source, each with its target and its kind in the network."""

    offsets: Integers
    targets: Integers
    kinds: Integers


class Region:
    """The placements in some cells, numbered cell by cell."""

    def __init__(self, placements: Placements, cells: Integers) -> None:
        self.placements, self.cells = placements, cells
        self.sizes = placements.sizes(cells)
        self.starts = running_offsets(self.sizes)
        self._order = np.argsort(cells)

    def __len__(self) -> int:
        return int(self.starts[-1])

    @cached_property
    def configurations(self) -> Integers:
        """The configuration of each placement."""
        return self.placements.configurations(self.cells)

    @cached_property
    def multiplicities(self) -> Integers:
        """The number of cells that each placement's cell stands for."""
        return np.repeat(self.placements.multiplicities(self.cells), self.sizes)

    @cached_property
    def marked(self) -> Integers:
        """The placements with a leg on the origin, all of which must be in the region."""
        cells, ranks = self.placements.marked
        return self._first_placements(cells) + ranks

    def hops(self) -> Hops:
        """List the hops of each placement. Those that leave the region lead to ``len(self)``."""
        placements, network = self.placements, self.placements.network
        points = placements.points(self.cells)
        neighbours, turns = placements.standard(points[:, None] + placements.vectors)
        firsts = self._first_placements(neighbours).ravel()
        turns = turns.ravel() * len(network)
        turned_ranks = placements.ranks[placements.images].ravel()
        rows = np.repeat(np.arange(len(self.cells)) * len(placements.vectors), self.sizes)

        offsets = running_offsets(np.diff(network.offsets)[self.configurations])
        targets = np.empty(offsets[-1], dtype=np.int32)
        kinds = np.empty(offsets[-1], dtype=network.kinds.dtype)
        for first in range(0, len(self), _BATCH_PLACEMENTS):
            last = min(first + _BATCH_PLACEMENTS, len(self))
            hops, counts = group_members(network.offsets, self.configurations[first:last])
            batch = slice(offsets[first], offsets[last])
            kinds[batch] = network.kinds.take(hops)
            steps = np.repeat(rows[first:last], counts) + kinds[batch]
            ranks = turned_ranks.take(turns.take(steps) + network.targets.take(hops))
            targets[batch] = np.minimum(firsts.take(steps) + ranks, len(self))
        return Hops(offsets, targets, kinds)

    def _first_placements(self, cells: Integers) -> Integers:
        places = np.searchsorted(self.cells, cells, sorter=self._order)
        found = self._order[np.minimum(places, len(self.cells) - 1)]
        return np.where(self.cells[found] == cells, self.starts[found], len(self))


def hop_vectors(spider: Spider, network: Network) -> Integers:
    """Return the leg's step in each kind of hop, as Python integers; 0 if it is never legal."""
    kinds = network.hop_kinds
    unit = kinds.shift_unit * spider.legs
    vectors = np.array([[int(x * unit) for x in shift] for shift in kinds.shifts], dtype=object)
    vectors[np.bincount(network.kinds, minlength=len(vectors)) == 0] = 0
    return vectors


def leg_sites(network: Network) -> Integers:
    """Return the coordinates of the legs, by configuration, leg and axis."""
    return np.array([network.states.label(state) for state in range(len(network))])
