"""The periods of a network: the shifts by which its cycles of hops move the walker."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq_mat, fmpz_mat

from exactspider.network.graph import HopKinds, Network, hop_sources
from exactspider.network.rounding import ROUNDING_RATIO
from exactspider.support.numbers.arrays import ExactIntegers, exact_integers

# A sum of rounded periods that needs about this many of them to cancel does so by chance.
_LONGEST_RELATION = 100


class Cycles(NamedTuple):
    """The states' `positions` along a spanning forest, and by how much each hop `misses` them."""

    positions: ExactIntegers
    misses: ExactIntegers


def cycles_of(network: Network, hops: slice = slice(None)) -> Cycles:
    """Span the states by these `hops`, taken in either direction. Each root is at the origin."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components, dijkstra

    size, kinds = len(network), network.kinds[hops]
    sources, targets = hop_sources(network)[hops], network.targets[hops]
    shifts = exact_integers(network.hop_kinds.shifts, 4 * size).reshape(-1, network.dimension)
    # SciPy 1.14 finds paths only with 32-bit indices.
    ends = sources.astype(np.int32), targets.astype(np.int32)
    links = csr_array((np.ones(len(sources), dtype=bool), ends), shape=(size, size))
    roots = np.unique(connected_components(links, directed=False)[1], return_index=True)[1]
    ancestors = dijkstra(links, False, roots, True, unweighted=True, min_only=True)[1]
    positions = np.zeros((size, network.dimension), dtype=shifts.dtype)
    for parents, children, sign in ((targets, sources, -1), (sources, targets, 1)):
        in_tree = ancestors[children] == parents
        positions[children[in_tree]] = sign * shifts[kinds[in_tree]]
    ancestors[roots] = roots
    while (ancestors[ancestors] != ancestors).any():
        positions, ancestors = positions + positions[ancestors], ancestors[ancestors]
    return Cycles(positions, positions[sources] + shifts[kinds] - positions[targets])


def echelon_basis(vectors: ExactIntegers) -> list[list[int]]:
    """Return a basis of the lattice that the rows generate."""
    basis: list[list[int]] = []
    while len(vectors := vectors[vectors.any(axis=1)]):
        echelon = fmpz_mat([*basis, vectors[0].tolist()]).hnf().tolist()
        basis = [[*map(int, row)] for row in echelon if any(row)]
        vectors = reduced(basis, vectors)
    return basis


def reduced(basis: list[list[int]], points: ExactIntegers) -> ExactIntegers:
    """Return the same point for all that differ by sums of an echelon basis, and 0 for a sum."""
    for period in basis:
        pivot = np.flatnonzero(period)[0]
        step = exact_integers(period, int(abs(points).max()) + 1)
        points = points - (points[:, pivot].astype(step.dtype) // step[pivot])[:, None] * step
    return points


def with_exact_periods(network: Network) -> Network:
    """Mend shifts whose periods form a lattice only up to rounding; keep all others.

    Each way round such a cycle would otherwise end on a site of its own.
    """
    kinds, longest = network.hop_kinds, network.hop_kinds.longest_coordinate
    if longest < ROUNDING_RATIO or not len(network.targets):
        return network
    errors = _errors_off_a_lattice(cycles_of(network).misses.astype(object), longest)
    if errors is None or not errors.any():
        return network
    shifts = np.array(kinds.shifts, dtype=object)[network.kinds] - errors
    pairs = zip(network.kinds.tolist(), shifts.tolist(), strict=True)
    mended: dict[tuple[int, tuple[int, ...]], int] = {}
    numbers = [mended.setdefault((kinds.rates[k], (*shift,)), len(mended)) for k, shift in pairs]
    hop_kinds = HopKinds.from_multiples(list(mended), kinds.rate_unit, kinds.shift_unit)
    return replace(network, kinds=np.array(numbers), hop_kinds=hop_kinds)


def _errors_off_a_lattice(points: ExactIntegers, longest: int) -> ExactIntegers | None:
    """Return how far each point is from a lattice that all of them nearly lie on, if any."""
    allowed, axes = longest // ROUNDING_RATIO, points.shape[1]
    basis: list[list[int]] = []
    errors = points
    # Each round adds a dimension or at least halves the cell.
    for _ in range(axes * ROUNDING_RATIO.bit_length()):
        if not (is_off := abs(errors).max(axis=1) > allowed).any():
            return errors
        # The added columns count the periods in each sum, which keeps near relations short.
        counts = np.eye(len(basis) + 1, dtype=object) * (longest // _LONGEST_RELATION)
        rows = np.hstack([np.array([*basis, errors[is_off.argmax()]], dtype=object), counts])
        sums = ([*map(int, row[:axes])] for row in fmpz_mat(rows.tolist()).lll().tolist())
        basis = [vector for vector in sums if max(map(abs, vector)) > allowed]
        if not basis or (matrix := fmpq_mat(fmpz_mat(basis))).rank() < len(basis):
            return None
        dual, scale = (matrix.transpose() * (matrix * matrix.transpose()).inv()).numer_denom()
        coordinates = points @ np.array([[*map(int, row)] for row in dual.tolist()], dtype=object)
        nearest = (2 * coordinates + int(scale)) // (2 * int(scale))
        errors = points - nearest @ np.array(basis, dtype=object)
    return None
