"""Using a closed class's symmetries: which directions to solve for, and on which orbits."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement

import numpy as np
from flint import fmpq_mat

from exactspider.model.lattice import Matrix, transform
from exactspider.network.graph import Network
from exactspider.support.arrays import Integers
from exactspider.support.inputs import Vector
from exactspider.support.rational import Rational


def _pulled_back(matrix: Matrix, direction: Vector) -> Vector:
    return transform(tuple(zip(*matrix, strict=True)), direction)


def _parities(symmetries: tuple[Matrix, ...], direction: Vector) -> dict[Matrix, int]:
    """Map the symmetries that keep or reverse the component along `direction` to +1 or -1."""
    return {
        matrix: sign
        for matrix in symmetries
        for sign in (1, -1)
        if _pulled_back(matrix, direction) == tuple(sign * x for x in direction)
    }


@dataclass(frozen=True)
class TensorPlan:
    """Directions u whose values uᵀTu fix an invariant symmetric tensor T.

    ``T[i][j]`` is the sum of those values times ``weights[i][j]``.
    """

    directions: tuple[Vector, ...]
    weights: tuple[tuple[tuple[Fraction, ...], ...], ...]


@cache
def plan_tensor(dimension: int, symmetries: tuple[Matrix, ...]) -> TensorPlan:
    """Choose as few directions as the symmetries allow, preferring the most symmetric."""
    axes = range(dimension)
    entries = list(combinations_with_replacement(axes, 2))

    def form(u: Vector) -> list[int]:
        return [u[i] * u[j] * (1 if i == j else 2) for i, j in entries]

    probes = [tuple(int(k == i) for k in axes) for i in axes]
    probes += [tuple(int(k in pair) for k in axes) for pair in combinations(axes, 2)]
    probes.sort(key=lambda u: -len(_parities(symmetries, u)))
    invariance = [
        [a - b for a, b in zip(form(u), form(_pulled_back(matrix, u)), strict=True)]
        for matrix in symmetries
        for u in probes
    ]
    equations: list[list[int]] = []
    chosen: dict[Vector, int] = {}
    candidates = [(None, row) for row in invariance] + [(u, form(u)) for u in probes]
    for probe, row in candidates:
        if fmpq_mat([*equations, row]).rank() > len(equations):
            if probe is not None:
                chosen[probe] = len(equations)
            equations.append(row)
    inverse = fmpq_mat(equations).inv()

    def weights(i: int, j: int) -> tuple[Fraction, ...]:
        entry = entries.index((min(i, j), max(i, j)))
        return tuple(Rational.from_flint(inverse[entry, column]) for column in chosen.values())

    return TensorPlan(tuple(chosen), tuple(tuple(weights(i, j) for j in axes) for i in axes))


@dataclass(frozen=True)
class Orbits:
    """The free values of a function on states that transforms like one component of a vector.

    The function at state ``c`` is ``signs[c]`` times unknown number ``unknowns[c]``. Where no
    symmetry reverses the component, one orbit is `grounded`: held at 0 to fix the constant.
    """

    representatives: Integers
    sizes: Integers
    unknowns: Integers
    signs: Integers
    grounded: bool


def orbits_along(closed: Network, symmetries: tuple[Matrix, ...], direction: Vector) -> Orbits:
    """Group the states of a closed class by the symmetries that respect `direction`."""
    parities = _parities(symmetries, direction)
    states = np.arange(len(closed))
    lowest: Integers = states.copy()
    signs = np.ones(len(closed), dtype=np.int8)
    vanishes = np.zeros(len(closed), dtype=bool)
    for matrix, parity in parities.items():
        if np.array_equal(matrix, np.eye(closed.dimension)):
            continue
        image = closed.states.image(matrix, states)
        signs[image < lowest] = parity
        np.minimum(lowest, image, out=lowest)
        if parity < 0:
            vanishes |= image == states
    grounded = -1 not in parities.values()
    signs[lowest == 0 if grounded else vanishes] = 0
    is_free = (lowest == states) & (signs != 0)
    numbers = np.maximum(np.cumsum(is_free) - 1, 0).astype(closed.targets.dtype)
    sizes = np.bincount(lowest, minlength=len(closed))[is_free]
    return Orbits(np.flatnonzero(is_free), sizes, numbers[lowest], signs, grounded)
