from fractions import Fraction

import networkx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactspider import (
    ClassesDifferError,
    InvalidNetworkError,
    InvalidStartError,
    Network,
    Spider,
    configuration_graph,
    diffusion,
    diffusion_bounds,
)
from exactspider.network import classes
from tests.oracles import spiders as oracle

LABELS = ["a", 0, (1, 2), frozenset({3}), 2.5]
small = st.fractions(-2, 2, max_denominator=3)
edges = st.lists(
    st.tuples(*[st.sampled_from(LABELS)] * 2, small.map(abs), st.tuples(small, small)),
    min_size=1,
    max_size=10,
)


def graph_of(hops, **attributes):
    graph = networkx.MultiDiGraph(**attributes)
    graph.add_edges_from((a, b, {"rate": rate, "shift": shift}) for a, b, rate, shift in hops)
    return graph


@settings(max_examples=120)
@given(edges, st.booleans())
def test_any_network_agrees_with_the_oracle(hops, reversible):
    if reversible:
        hops = [*hops, *((b, a, rate, (-x, -y)) for a, b, rate, (x, y) in hops)]
    graph = graph_of(hops)
    network, expected = Network.from_networkx(graph), oracle.transport(graph, 2)
    for solver in ("dense", "lifting") if reversible else ("auto",):
        result = diffusion(network, solver=solver)
        assert len(result.classes) == len(expected)
        for states, motion in expected.items():
            (closed,) = (closed for closed in result.classes if closed.example in states)
            assert (closed.tensor, closed.velocity) == motion
            assert closed.value in diffusion_bounds(network, start=closed.example)


def test_a_two_step_cycle_has_the_textbook_transport():
    a, b = Fraction(3), Fraction(5, 7)
    result = diffusion(Network.from_networkx(graph_of([(0, 1, a, 0), (1, 0, b, 1)])))
    assert result.velocity == (a * b / (a + b),)
    assert result.value == a * b * (a**2 + b**2) / (2 * (a + b) ** 3)


@pytest.mark.parametrize(
    "spider",
    [
        Spider(1, 0),
        Spider(4, 1),
        Spider(3, 2),
        Spider(3, 2, lattice="triangular"),
        Spider(2, 1, lattice="cubic"),
        Spider(3, 2, gait="1,0:2 -1,0 0,1 0,-1"),
    ],
    ids=repr,
)
def test_a_spider_survives_the_round_trip(spider):
    graph = configuration_graph(spider)
    assert isinstance(graph, networkx.MultiDiGraph)
    network = Network.from_networkx(Network.from_networkx(graph).to_networkx())
    assert diffusion(network).classes == diffusion(spider).classes


def test_a_start_picks_among_dead_ends_and_moving_classes():
    hops = [("in", "dead", 1, 1), ("in", "on", 1, 0), ("on", "on", 4, 1), ("dead", "on", 0, 0)]
    network = Network.from_networkx(graph_of(hops))
    assert diffusion(network).transient == 1
    assert diffusion(network, start="on").value == 2
    assert diffusion(network, start="dead").value == 0
    with pytest.raises(ClassesDifferError):
        _ = diffusion(network, start="in").value
    with pytest.raises(InvalidStartError, match="no state 'out'"):
        diffusion(network, start="out")


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (networkx.MultiGraph([(0, 1)]), "needs a direction"),
        (networkx.MultiDiGraph(), "no nodes"),
        (networkx.MultiDiGraph([(0, 1, {"rate": 1})]), "edge 0 -> 1: it has no 'shift'"),
        (graph_of([(0, 1, -1, 1)]), "rate must not be negative"),
        (graph_of([(0, 1, 1, float("nan"))]), "shift must be a finite number"),
        (graph_of([(0, 1, 1, 1), (1, 0, 1, (1, 0))]), "differ in length"),
        (graph_of([(0, 0, 1, (1, 0))], gram=[[1, 2], [2, 1]]), "positive definite"),
    ],
)
def test_malformed_graphs_are_refused(graph, cause):
    with pytest.raises(InvalidNetworkError, match=cause):
        Network.from_networkx(graph)


@pytest.mark.parametrize("first_hops", [1, 2, 3, 4])
def test_an_axis_that_only_late_hops_move_along_is_found(first_hops, monkeypatch):
    monkeypatch.setattr(classes, "_FIRST_HOPS", first_hops)
    # Every cycle cancels along z, and only the last hop opens one along y.
    shifts = [(1, 0, 0), (0, 0, 1), (0, 0, -1), (0, 1, 0)]
    network = Network.from_arrays([0, 0, 1, 1], [0, 1, 0, 1], [1] * 4, shifts)
    assert classes.moving_axes(network) == [0, 1]
