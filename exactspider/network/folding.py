"""A network folded by a group of symmetries, so that one state stands for each orbit."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider.network.graph import HopKinds, Network
from exactspider.network.symmetry import Group
from exactspider.support.numbers.arrays import Integers, group_members, index_type, running_offsets

# For each representative, bit e is set if element e of the group leaves it as it is.
Fixers = NDArray[np.uint16]


@dataclass(frozen=True, eq=False)
class FoldedNetwork:
    """The hops out of one representative of each orbit, laid out as in `Network`.

    A hop's label is ``element * len(hop_kinds.rates) + kind``. It leads to the state into which
    that element turns the representative of the orbit in `targets`.
    """

    group: Group
    fixers: Fixers
    offsets: Integers
    targets: Integers
    labels: Integers
    hop_kinds: HopKinds

    def __len__(self) -> int:
        return len(self.fixers)

    def restricted(self, members: Integers) -> "FoldedNetwork":
        """Copy the sorted orbits `members`, which no hop leaves."""
        hops, counts = group_members(self.offsets, members)
        targets = members.searchsorted(self.targets[hops]).astype(self.targets.dtype)
        parts = self.fixers[members], running_offsets(counts), targets, self.labels[hops]
        return FoldedNetwork(self.group, *parts, self.hop_kinds)


def label_type(group: Group, kinds: HopKinds) -> np.dtype[Any]:
    """Return the smallest type that holds the labels."""
    return np.min_scalar_type(len(group) * len(kinds.rates))


def orbit_sizes(group: Group, fixers: Fixers) -> Integers:
    """Return the number of states in each orbit."""
    sizes: Integers = len(group) // np.bitwise_count(fixers).view(np.int8)
    return sizes


def fold(closed: Network, group: Group) -> FoldedNetwork:
    """Fold a closed class that is already listed in full. The result shares no array with it."""
    states = np.arange(len(closed))
    images = np.array([states, *(closed.states.image(m, states) for m in group.matrices[1:])])
    lowest, elements = images.min(axis=0), group.inverses[images.argmin(axis=0)]
    is_first = lowest == states
    orbits = (np.cumsum(is_first) - 1).astype(index_type(len(closed)))[lowest]
    fixers = (1 << np.arange(len(group))) @ (images == states)[:, is_first]
    hops, counts = group_members(closed.offsets, states[is_first])
    targets, kinds = closed.targets[hops], closed.hop_kinds
    labels = elements[targets] * len(kinds.rates) + closed.kinds[hops]
    return FoldedNetwork(
        group,
        fixers.astype(np.uint16),
        running_offsets(counts),
        orbits[targets],
        labels.astype(label_type(group, kinds)),
        kinds,
    )
