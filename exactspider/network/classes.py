"""Which states reach which: closed classes, reachable sets and cages."""

import numpy as np

from exactspider.errors import InvalidStartError
from exactspider.model.results import Kind
from exactspider.network.graph import Network, hop_sources
from exactspider.network.periods import cycles_of
from exactspider.support.numbers.arrays import Integers, group_members

_FIRST_HOPS = 2**17


def reachable_from(network: Network, start: int) -> Integers:
    """Return the sorted states that can be reached from `start`, itself included."""
    seen = np.zeros(len(network), dtype=bool)
    seen[start] = True
    frontier: Integers = np.array([start])
    while len(frontier):
        reached = network.targets.take(group_members(network.offsets, frontier)[0])
        frontier = np.unique(reached[~seen.take(reached)])
        seen[frontier] = True
    return np.flatnonzero(seen)


def closed_classes(network: Network) -> list[Integers]:
    """Return the sorted states of each closed class, largest class first."""
    if network.symmetric and len(reached := reachable_from(network, 0)) == len(network):
        return [reached]
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    sources = hop_sources(network)
    # Building from pairs merges parallel hops, on which SciPy's search would not end.
    links = csr_array(
        (np.ones(len(sources), dtype=bool), (sources, network.targets)), shape=(len(network),) * 2
    )
    _, component = connected_components(links, connection="strong")
    leaking = set(component[sources[component[sources] != component[network.targets]]].tolist())
    grouped = np.split(np.argsort(component, kind="stable"), np.cumsum(np.bincount(component))[:-1])
    closed: list[Integers] = [group for i, group in enumerate(grouped) if i not in leaking]
    return sorted(closed, key=lambda states: (-len(states), states[0]))


def only_class(network: Network) -> Integers:
    """Return the closed class on which the equilibrium lives."""
    first, *others = closed_classes(network)
    if others:
        raise InvalidStartError(
            f"this walker has {len(others) + 1:,} closed classes, and so no single equilibrium; "
            "give one state as the start, or uniform"
        )
    return first


def class_kind(closed: Network) -> Kind:
    """Tell whether a closed class is frozen, caged or mobile."""
    if not len(closed.targets):
        return "frozen"
    return "caged" if is_caged(closed) else "mobile"


def is_caged(closed: Network) -> bool:
    """Tell whether the state of a closed class fixes the position, so that no cycle moves it."""
    return not moving_axes(closed)


def moving_axes(closed: Network) -> list[int]:
    """List the axes along which some cycle of a closed class moves the walker."""
    axes: list[int] = []
    # In a large class the first hops usually show all of them, at a small share of the cost.
    for hops in sorted({min(_FIRST_HOPS, len(closed.targets)), len(closed.targets)} - {0}):
        if len(axes) < closed.dimension:
            axes = np.flatnonzero(cycles_of(closed, slice(hops)).misses.any(axis=0)).tolist()
    return axes
