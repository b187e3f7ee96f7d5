"""The hopping network."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from exactspider.model.inputs import Vector
from exactspider.network.states import ClassStates, Integers, States

if TYPE_CHECKING:
    import networkx

# Holds int64 where that is safe, and Python integers otherwise.
ExactIntegers = NDArray[Any]


def exact_integers(values: Sequence[Any], headroom: int) -> ExactIntegers:
    """Make an array that cannot overflow when its entries grow `headroom` times."""
    array = np.array(values, dtype=object)
    return array.astype(np.int64) if abs(array).max(initial=0) * headroom < 2**62 else array


def _common_unit(values: Sequence[Fraction]) -> Fraction:
    """Return the largest fraction of which all `values` are whole multiples."""
    numerator = math.gcd(*(value.numerator for value in values))
    return Fraction(numerator or 1, math.lcm(*(value.denominator for value in values)))


@dataclass(frozen=True)
class HopKinds:
    """The distinct (rate, shift) pairs of a network, as whole multiples of two units."""

    rates: tuple[int, ...]
    shifts: tuple[Vector, ...]
    rate_unit: Fraction
    shift_unit: Fraction

    @classmethod
    def from_pairs(cls, pairs: Sequence[tuple[Fraction, Sequence[Fraction]]]) -> HopKinds:
        """Scale rational rates and shifts to integers."""
        rate_unit = _common_unit([rate for rate, _ in pairs])
        shift_unit = _common_unit([x for _, shift in pairs for x in shift])
        return cls(
            tuple(rate // rate_unit for rate, _ in pairs),
            tuple(tuple(x // shift_unit for x in shift) for _, shift in pairs),
            rate_unit,
            shift_unit,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """States joined by hops, each with a rate and a shift of the walker's position.

    Make one with `Network.from_networkx`. Its fields are internal: the hops out of state ``i``
    are those numbered ``offsets[i]`` up to ``offsets[i + 1]``.
    """

    states: States
    offsets: Integers
    targets: Integers
    kinds: Integers
    hop_kinds: HopKinds
    gram: tuple[tuple[Fraction, ...], ...]
    # Whether each hop is matched by its reverse at the same rate.
    symmetric: bool

    @classmethod
    def from_networkx(cls, graph: networkx.DiGraph[Any]) -> Network:
        """Read a `MultiDiGraph` or `DiGraph` whose edges have a `rate` and a `shift`.

        Nodes may be any hashable labels. A shift is a sequence of rationals, or one rational in
        one dimension. The basis is orthonormal unless ``graph.graph["gram"]`` gives the dot
        products of its vectors.

        Raises
        ------
        InvalidNetworkError
            If the graph is undirected or empty, or an edge's data is missing or malformed.

        Examples
        --------
        >>> import networkx, exactspider
        >>> graph = networkx.MultiDiGraph([("a", "a", {"rate": 3, "shift": "1/2"})])
        >>> print(exactspider.diffusion(Network.from_networkx(graph)).value)
        3/8
        """
        from exactspider.network.exchange import read_networkx

        return read_networkx(graph)

    def to_networkx(self) -> networkx.MultiDiGraph[Any]:
        """Return a `MultiDiGraph` that `from_networkx` reads back."""
        from exactspider.network.exchange import write_networkx

        return write_networkx(self)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __repr__(self) -> str:
        return f"<Network of {len(self):,} states and {len(self.targets):,} hops>"

    @property
    def dimension(self) -> int:
        """The number of coordinates of a shift."""
        return len(self.gram)

    @cached_property
    def _degrees(self) -> Integers:
        return np.diff(self.offsets)


def degrees(network: Network) -> Integers:
    """Return the number of hops out of each state."""
    return network._degrees


def hop_sources(network: Network) -> Integers:
    """Return the source state of every hop."""
    return np.repeat(np.arange(len(network)), degrees(network))


def running_offsets(counts: Integers) -> Integers:
    """Return where each group starts when groups of these sizes are laid end to end."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def hops_out_of(network: Network, states: Integers) -> tuple[Integers, Integers]:
    """Return the numbers of the hops out of `states`, and how many each state has."""
    counts = degrees(network)[states]
    starts = running_offsets(counts)
    hops = np.repeat(network.offsets[states] - starts[:-1], counts)
    hops += np.arange(starts[-1])
    return hops, counts


def group_sums(values: ExactIntegers, offsets: Integers) -> ExactIntegers:
    """Sum consecutive groups of `values`; empty groups give 0."""
    sums = np.zeros(len(offsets) - 1, dtype=values.dtype)
    filled = offsets[:-1] < offsets[1:]
    sums[filled] = np.add.reduceat(values, offsets[:-1][filled])
    return sums


def restrict(network: Network, kept: Integers) -> Network:
    """Return the network on the sorted states `kept`, which no hop leaves."""
    if len(kept) == len(network):
        return network
    hops, counts = hops_out_of(network, kept)
    return replace(
        network,
        states=ClassStates(network.states, kept),
        offsets=running_offsets(counts),
        targets=np.searchsorted(kept, network.targets[hops]),
        kinds=network.kinds[hops],
    )
