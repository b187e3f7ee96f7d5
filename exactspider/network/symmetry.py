"""Using a closed class's symmetries: which directions to solve for, and under which group."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement

import numpy as np
from flint import fmpq_mat

from exactspider.model.lattice import Matrix, transform
from exactspider.support.numbers.arrays import Integers
from exactspider.support.numbers.inputs import Vector
from exactspider.support.numbers.rational import Rational


def _pulled_back(matrix: Matrix, direction: Vector) -> Vector:
    return transform(tuple(zip(*matrix, strict=True)), direction)


def parity(matrix: Matrix, direction: Vector) -> int:
    """Return 1 if a symmetry keeps the component along `direction`, -1 if it reverses it, or 0."""
    signs = {direction: 1, tuple(-x for x in direction): -1}
    return signs.get(_pulled_back(matrix, direction), 0)


@dataclass(frozen=True, eq=False)
class Group:
    """Matrices closed under products, the identity first. An element is its place in the list.

    ``products[a, b]`` applies ``b`` and then ``a``.
    """

    matrices: tuple[Matrix, ...]
    products: Integers
    inverses: Integers

    def __len__(self) -> int:
        return len(self.matrices)


@cache
def group_of(dimension: int, matrices: frozenset[Matrix] = frozenset()) -> Group:
    """Tabulate a group; no matrices give the trivial one. Equal groups are the same object."""
    identity = tuple(tuple(int(i == j) for j in range(dimension)) for i in range(dimension))
    if identity in matrices:
        return group_of(dimension, matrices - {identity})
    ordered = (identity, *sorted(matrices))
    stack = np.array(ordered)
    matches = (stack[:, None] @ stack)[:, :, None] == stack
    products = matches.all(axis=(3, 4)).argmax(axis=2)
    return Group(ordered, products, products.argmin(axis=1))


@cache
def group_along(symmetries: tuple[Matrix, ...], direction: Vector) -> Group:
    """Return the symmetries that keep or reverse the component along `direction`: 16 at most."""
    return group_of(len(direction), frozenset(m for m in symmetries if parity(m, direction)))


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
    probes.sort(key=lambda u: -len(group_along(symmetries, u)))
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
