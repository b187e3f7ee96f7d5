"""The linear system behind one component of motion in a closed class with symmetric rates."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from exactspider.model.lattice import Matrix
from exactspider.network.graph import Network, degrees, hops_out_of
from exactspider.network.symmetry import Orbits, orbits_along, plan_tensor
from exactspider.solvers.system import System
from exactspider.support.arrays import exact_integers, group_sums, running_offsets
from exactspider.support.inputs import Vector

_BATCH_STATES = 2**13
_BATCH_HOPS = 2**20
_LARGEST_ORBIT = 48


@dataclass(frozen=True)
class Component:
    """Motion along one direction: uᵀDu = (`uncorrelated` - bᵀA⁻¹b) · `unit`."""

    system: System
    grounded: bool
    uncorrelated: Fraction
    unit: Fraction


def component_along(
    closed: Network, symmetries: tuple[Matrix, ...], direction: Vector
) -> Component:
    """Reduce Λf = b, with b the drift along `direction`, to the orbits of `symmetries`."""
    kinds = closed.hop_kinds
    steps = [sum(u * x for u, x in zip(direction, shift, strict=True)) for shift in kinds.shifts]
    tallies = np.zeros(len(steps), dtype=np.int64)
    for first in range(0, len(closed.kinds), _BATCH_HOPS):
        tallies += np.bincount(closed.kinds[first : first + _BATCH_HOPS], minlength=len(steps))
    squares = zip(tallies.tolist(), kinds.rates, steps, strict=True)
    orbits = orbits_along(closed, symmetries, direction)
    return Component(
        _reduced_system(closed, orbits, steps),
        orbits.grounded,
        Fraction(sum(count * rate * step**2 for count, rate, step in squares), 2),
        kinds.rate_unit * kinds.shift_unit**2 / len(closed),
    )


def trace_terms(closed: Network, symmetries: tuple[Matrix, ...]) -> dict[Vector, Fraction]:
    """Return directions u and weights whose sum of weight · uᵀTu is the Cartesian trace of T."""
    plan = plan_tensor(closed.dimension, symmetries)
    axes = range(closed.dimension)
    terms = {
        direction: sum(
            (closed.gram[i][j] * plan.weights[i][j][index] for i in axes for j in axes), Fraction()
        )
        for index, direction in enumerate(plan.directions)
    }
    return {direction: weight for direction, weight in terms.items() if weight}


def _reduced_system(closed: Network, orbits: Orbits, steps: list[int]) -> System:
    headroom = 2 * _LARGEST_ORBIT * (int(degrees(closed).max()) + 1)
    rates = exact_integers(closed.hop_kinds.rates, headroom)
    drifts = exact_integers(
        [rate * step for rate, step in zip(closed.hop_kinds.rates, steps, strict=True)], headroom
    )
    pieces = []
    for first in range(0, max(1, len(orbits.representatives)), _BATCH_STATES):
        hops, counts = hops_out_of(closed, orbits.representatives[first : first + _BATCH_STATES])
        offsets = running_offsets(counts)
        kinds, targets = closed.kinds.take(hops), closed.targets.take(hops)
        hop_rates, signs = rates.take(kinds), orbits.signs.take(targets)
        columns, entries = orbits.unknowns.take(targets), -hop_rates * signs
        within_orbit = columns == np.repeat(np.arange(first, first + len(counts)), counts)
        kept = ~within_orbit & (signs != 0)
        pieces.append(
            (
                group_sums(hop_rates + entries * within_orbit, offsets),
                group_sums(kept.astype(np.int64), offsets),
                columns[kept],
                entries[kept],
                group_sums(drifts.take(kinds), offsets),
            )
        )
    diagonal, counts, columns, entries, vector = map(np.concatenate, zip(*pieces, strict=True))
    return System(diagonal, running_offsets(counts), columns, entries, vector, orbits.sizes)
