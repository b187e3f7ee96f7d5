"""Networks to and from networkx."""

from __future__ import annotations

from typing import Any

import networkx

from exactspider.errors import InvalidNetworkError, InvalidValueError
from exactspider.network import spelling
from exactspider.network.hop_list import Column, HopList, Ratio, gather, ratio
from exactspider.support.numbers.inputs import components, quoted
from exactspider.support.numbers.rational import Rational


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
    edges = list(graph.edges(data=True))
    hops = [_read_edge(*edge) for edge in edges]
    dimensions = sorted({len(shift) for shift, _ in hops})
    if len(dimensions) > 1:
        raise InvalidNetworkError(f"the shifts differ in length: {dimensions}")
    return gather(
        list(graph),
        [numbers[source] for source, _, _ in edges],
        [numbers[target] for _, target, _ in edges],
        Column.of([rate for _, rate in hops]),
        [Column.of(axis) for axis in zip(*(shift for shift, _ in hops), strict=True)],
        graph.graph.get("gram"),
    )


def _read_edge(source: object, target: object, data: dict[str, Any]) -> tuple[list[Ratio], Ratio]:
    try:
        for name in ("rate", "shift"):
            if name not in data:
                raise InvalidValueError(f"it has no {name!r}")
        shift = [ratio(x, "shift") for x in components(data["shift"])]
        if not shift:
            raise InvalidValueError("its shift is empty")
        rate = ratio(data["rate"], "rate")
        if rate[0] < 0:
            raise InvalidValueError(f"rate must not be negative, but is {quoted(data['rate'])}")
        return shift, rate
    except InvalidValueError as error:
        raise InvalidNetworkError(f"edge {quoted(source)} -> {quoted(target)}: {error}") from None


def write_networkx(listed: HopList, as_text: bool) -> networkx.MultiDiGraph[Any]:
    """Build a graph; see `Network.to_networkx`."""
    rates: dict[int, Any]
    shifts: dict[Any, Any]
    labels = listed.labels
    gram: object = listed.gram
    if as_text:
        labels, gram = [*map(spelling.label_text, labels)], spelling.gram_text(listed.gram)
        spelling.require_distinct(listed.labels, labels)
        rates, shifts = spelling.rate_texts(listed), spelling.shift_texts(listed)
    else:
        rates = {rate: Rational(rate * listed.rate_unit) for rate in set(listed.rates.values())}
        shifts = {
            shift: tuple(Rational(x * listed.shift_unit) for x in shift)
            for shift in {shift for _, _, shift in listed.rates}
        }
    graph: networkx.MultiDiGraph[Any] = networkx.MultiDiGraph(gram=gram)
    graph.add_nodes_from(labels)
    for (source, target, shift), rate in listed.rates.items():
        graph.add_edge(labels[source], labels[target], rate=rates[rate], shift=shifts[shift])
    return graph
