"""Networks to and from networkx."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import Any

import networkx
import numpy as np
from flint import fmpq_mat

from exactspider.errors import InvalidNetworkError, InvalidValueError
from exactspider.model.inputs import components, exact_number, non_negative_number, quoted
from exactspider.model.rational import Rational, to_flint
from exactspider.network.graph import HopKinds, Network, hop_sources, running_offsets
from exactspider.network.states import LabelledStates

Shift = tuple[Fraction, ...]


def read_networkx(graph: networkx.DiGraph[Any]) -> Network:
    """Build a network; see `Network.from_networkx`."""
    if not isinstance(graph, networkx.DiGraph):
        raise InvalidNetworkError(
            f"expected a networkx MultiDiGraph, not {type(graph).__name__}: "
            "each hop needs a direction"
        )
    if not graph:
        raise InvalidNetworkError("the graph has no nodes")
    states = LabelledStates(list(graph))
    rates: dict[tuple[int, int, Shift], Fraction] = defaultdict(Fraction)
    for source, target, data in graph.edges(data=True):
        rate, shift = _read_edge(source, target, data)
        rates[states.locate(source), states.locate(target), shift] += rate
    dimensions = sorted({len(shift) for _, _, shift in rates})
    if len(dimensions) > 1:
        raise InvalidNetworkError(f"the shifts differ in length: {dimensions}")

    # A hop at rate 0, or one that changes nothing, is no hop.
    hops = {
        (source, target, shift): rate
        for (source, target, shift), rate in sorted(rates.items())
        if rate and (source != target or any(shift))
    }
    kinds: dict[tuple[Fraction, Shift], int] = {}
    numbers = [kinds.setdefault((rate, hop[2]), len(kinds)) for hop, rate in hops.items()]
    sources, targets = np.array([hop[:2] for hop in hops], dtype=np.int64).reshape(-1, 2).T
    return Network(
        states,
        running_offsets(np.bincount(sources, minlength=len(graph))),
        targets,
        np.array(numbers, dtype=np.int64),
        HopKinds.from_pairs(list(kinds)),
        _read_gram(graph.graph.get("gram"), dimensions),
        symmetric=all(
            hops.get((target, source, tuple(-x for x in shift))) == rate
            for (source, target, shift), rate in hops.items()
        ),
    )


def _read_edge(source: object, target: object, data: dict[str, Any]) -> tuple[Fraction, Shift]:
    try:
        for name in ("rate", "shift"):
            if name not in data:
                raise InvalidValueError(f"it has no {name!r}")
        shift = tuple(exact_number(x, "shift") for x in components(data["shift"]))
        if not shift:
            raise InvalidValueError("its shift is empty")
        return non_negative_number(data["rate"], "rate"), shift
    except InvalidValueError as error:
        raise InvalidNetworkError(f"edge {quoted(source)} -> {quoted(target)}: {error}") from None


def _read_gram(value: object, dimensions: list[int]) -> tuple[Shift, ...]:
    if value is None:
        axes = range(max(dimensions, default=1))
        return tuple(tuple(Fraction(i == j) for j in axes) for i in axes)
    gram = tuple(
        tuple(exact_number(x, "an entry of gram") for x in components(row))
        for row in components(value)
    )
    size = max(dimensions, default=len(gram))
    corners = (
        fmpq_mat([[to_flint(x) for x in row[:order]] for row in gram[:order]])
        for order in range(1, size + 1)
    )
    is_symmetric = len(gram) == size > 0 and gram == tuple(zip(*gram, strict=False))
    if not is_symmetric or any(corner.det() <= 0 for corner in corners):
        raise InvalidNetworkError(
            f"gram must be a symmetric positive definite {size}x{size} matrix"
        )
    return gram


def write_networkx(network: Network) -> networkx.MultiDiGraph[Any]:
    """Build a graph; see `Network.to_networkx`."""
    kinds = network.hop_kinds
    data = [
        {
            "rate": Rational(rate * kinds.rate_unit),
            "shift": tuple(Rational(x * kinds.shift_unit) for x in shift),
        }
        for rate, shift in zip(kinds.rates, kinds.shifts, strict=True)
    ]
    labels = [network.states.label(state) for state in range(len(network))]
    graph: networkx.MultiDiGraph[Any] = networkx.MultiDiGraph(gram=network.gram)
    graph.add_nodes_from(labels)
    for source, target, kind in zip(
        hop_sources(network).tolist(), network.targets.tolist(), network.kinds.tolist(), strict=True
    ):
        graph.add_edge(labels[source], labels[target], **data[kind])
    return graph
