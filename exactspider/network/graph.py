"""The hopping network."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from exactspider.network.hop_list import Gram, Hop, HopList, Shift
from exactspider.network.states import ClassStates, LabelledStates, States
from exactspider.support.arrays import Integers, running_offsets
from exactspider.support.inputs import Vector
from exactspider.support.rational import Rational

if TYPE_CHECKING:
    import networkx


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
    gram: Gram
    # Whether each hop is matched by its reverse at the same rate.
    symmetric: bool

    @classmethod
    def from_networkx(cls, graph: networkx.DiGraph[Any]) -> Network:
        """Read a `MultiDiGraph` or `DiGraph` whose edges have a `rate` and a `shift`.

        Parameters
        ----------
        graph
            Nodes may be any hashable labels. A shift is a sequence of rationals, or one rational
            in one dimension. The basis is orthonormal unless ``graph.graph["gram"]`` gives the dot
            products of its vectors.

        Returns
        -------
        Network
            The walker, which `diffusion` and `msd` take in place of a spider.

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

        return assemble(read_networkx(graph))

    def to_networkx(self) -> networkx.MultiDiGraph[Any]:
        """Return a `MultiDiGraph` that `from_networkx` reads back.

        Returns
        -------
        networkx.MultiDiGraph
            One edge for each hop, with its `rate` and `shift`.

        Examples
        --------
        >>> import exactspider
        >>> graph = exactspider.configuration_graph(exactspider.Spider(legs=2, span=1))
        >>> print(Network.from_networkx(graph).to_networkx())
        MultiDiGraph with 4 nodes and 16 edges
        """
        from exactspider.network.exchange import write_networkx

        return write_networkx(list_of_hops(self))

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


def assemble(listed: HopList) -> Network:
    """Build a network, adding up the rates of hops that are the same."""
    totals: dict[tuple[int, int, Shift], Fraction] = defaultdict(Fraction)
    for source, target, shift, rate in listed.hops:
        totals[source, target, shift] += rate
    # A hop at rate 0, or one that changes nothing, is no hop.
    hops = {
        (source, target, shift): rate
        for (source, target, shift), rate in sorted(totals.items())
        if rate and (source != target or any(shift))
    }
    kinds: dict[tuple[Fraction, Shift], int] = {}
    numbers = [kinds.setdefault((rate, hop[2]), len(kinds)) for hop, rate in hops.items()]
    sources, targets = np.array([hop[:2] for hop in hops], dtype=np.int64).reshape(-1, 2).T
    return Network(
        LabelledStates(listed.labels),
        running_offsets(np.bincount(sources, minlength=len(listed.labels))),
        targets,
        np.array(numbers, dtype=np.int64),
        HopKinds.from_pairs(list(kinds)),
        listed.gram,
        symmetric=all(
            hops.get((target, source, tuple(-x for x in shift))) == rate
            for (source, target, shift), rate in hops.items()
        ),
    )


def list_of_hops(network: Network) -> HopList:
    """Undo `assemble`."""
    kinds = network.hop_kinds
    rates = [Rational(rate * kinds.rate_unit) for rate in kinds.rates]
    shifts = [tuple(Rational(x * kinds.shift_unit) for x in shift) for shift in kinds.shifts]
    columns = hop_sources(network).tolist(), network.targets.tolist(), network.kinds.tolist()
    hops = [
        Hop(source, target, shifts[kind], rates[kind])
        for source, target, kind in zip(*columns, strict=True)
    ]
    labels = [network.states.label(state) for state in range(len(network))]
    return HopList(labels, hops, network.gram)


def degrees(network: Network) -> Integers:
    """Return the number of hops out of each state."""
    return network._degrees


def hop_sources(network: Network) -> Integers:
    """Return the source state of every hop."""
    return np.repeat(np.arange(len(network)), degrees(network))


def hops_out_of(network: Network, states: Integers) -> tuple[Integers, Integers]:
    """Return the numbers of the hops out of `states`, and how many each state has."""
    counts = degrees(network)[states]
    starts = running_offsets(counts)
    hops = np.repeat(network.offsets[states] - starts[:-1], counts)
    hops += np.arange(starts[-1])
    return hops, counts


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
