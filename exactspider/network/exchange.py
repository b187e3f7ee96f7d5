"""Networks to and from networkx."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import networkx

from exactspider.errors import InvalidNetworkError, InvalidValueError
from exactspider.network.hop_list import Hop, HopList, Shift, read_gram
from exactspider.support.inputs import any_number, components, non_negative_number, quoted


def read_networkx(graph: networkx.DiGraph[Any]) -> HopList:
    """List the graph's edges; see `Network.from_networkx`."""
    if not isinstance(graph, networkx.DiGraph):
        raise InvalidNetworkError(
            f"expected a networkx MultiDiGraph, not {type(graph).__name__}: "
            "each hop needs a direction"
        )
    if not graph:
        raise InvalidNetworkError("the graph has no nodes")
    numbers = {label: number for number, label in enumerate(graph)}
    hops = [
        Hop(numbers[source], numbers[target], *_read_edge(source, target, data))
        for source, target, data in graph.edges(data=True)
    ]
    return HopList(list(graph), hops, read_gram(graph.graph.get("gram"), hops))


def _read_edge(source: object, target: object, data: dict[str, Any]) -> tuple[Shift, Fraction]:
    try:
        for name in ("rate", "shift"):
            if name not in data:
                raise InvalidValueError(f"it has no {name!r}")
        shift = tuple(any_number(x, "shift") for x in components(data["shift"]))
        if not shift:
            raise InvalidValueError("its shift is empty")
        return shift, non_negative_number(data["rate"], "rate")
    except InvalidValueError as error:
        raise InvalidNetworkError(f"edge {quoted(source)} -> {quoted(target)}: {error}") from None


def write_networkx(listed: HopList) -> networkx.MultiDiGraph[Any]:
    """Build a graph; see `Network.to_networkx`."""
    labels = listed.labels
    graph: networkx.MultiDiGraph[Any] = networkx.MultiDiGraph(gram=listed.gram)
    graph.add_nodes_from(labels)
    for source, target, shift, rate in listed.hops:
        graph.add_edge(labels[source], labels[target], rate=rate, shift=shift)
    return graph
