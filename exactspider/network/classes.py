"""Which states reach which: closed classes, reachable sets and cages."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from exactspider.errors import InvalidStartError
from exactspider.model.results import Kind
from exactspider.network.graph import Network, degrees, hop_sources, hops_out_of
from exactspider.support.arrays import Integers, exact_integers

_BATCH_STATES = 2**13


def _search(network: Network, start: int) -> Iterator[tuple[Integers, Integers, Integers]]:
    """Yield each reachable state once, in batches: states, their hops, the hops to new states."""
    seen = np.zeros(len(network), dtype=bool)
    seen[start] = True
    frontier: Integers = np.array([start])
    while len(frontier):
        found = []
        for first in range(0, len(frontier), _BATCH_STATES):
            states = frontier[first : first + _BATCH_STATES]
            hops, _ = hops_out_of(network, states)
            outward = hops[~seen.take(network.targets.take(hops))]
            fresh, where = np.unique(network.targets.take(outward), return_index=True)
            seen[fresh] = True
            found.append(fresh)
            yield states, hops, outward[where]
        frontier = np.sort(np.concatenate(found))


def reachable_from(network: Network, start: int) -> Integers:
    """Return the sorted states that can be reached from `start`, itself included."""
    return np.sort(np.concatenate([states for states, _, _ in _search(network, start)]))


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
    return next(_moving_axes(closed), None) is None


def moving_axes(closed: Network) -> list[int]:
    """List the axes along which some cycle of a closed class moves the walker."""
    return sorted(_moving_axes(closed))


def _moving_axes(closed: Network) -> Iterator[int]:
    caged = set(range(closed.dimension))
    coordinates = [*chain.from_iterable(closed.hop_kinds.shifts)]
    shifts = exact_integers(coordinates, len(closed) + 1).reshape(-1, closed.dimension)
    positions = np.zeros((len(closed), closed.dimension), dtype=shifts.dtype)
    for states, hops, discovering in _search(closed, 0):
        arrivals = np.repeat(positions[states], degrees(closed)[states], axis=0)
        arrivals += shifts[closed.kinds[hops]]
        positions[closed.targets[discovering]] = arrivals[np.searchsorted(hops, discovering)]
        moved = np.flatnonzero((positions[closed.targets[hops]] != arrivals).any(axis=0)).tolist()
        yield from caged.intersection(moved)
        caged.difference_update(moved)
        if not caged:
            return
