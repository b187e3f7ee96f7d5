"""The linear system behind one component of motion in a closed class with symmetric rates."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from exactspider.model.lattice import Matrix
from exactspider.model.results import Kind
from exactspider.model.results.cartesian import Gram
from exactspider.network.classes import class_kind
from exactspider.network.folding import FoldedNetwork, fold, orbit_sizes
from exactspider.network.graph import Network
from exactspider.network.symmetry import group_along, parity, plan_tensor
from exactspider.solvers.system import System
from exactspider.support.numbers.arrays import ExactIntegers, Integers, exact_integers, group_sums
from exactspider.support.numbers.inputs import Vector
from exactspider.support.runtime.threads import in_order, slices

_BATCH_HOPS = 2**17
_LARGEST_ORBIT = 48


@dataclass(frozen=True)
class Component:
    """Motion along one direction: uᵀDu = (`uncorrelated` - bᵀA⁻¹b) · `unit`."""

    system: System
    grounded: bool
    uncorrelated: Fraction
    unit: Fraction


class SymmetricClass(Protocol):
    """A closed class with symmetric rates, however its hops are kept."""

    @property
    def size(self) -> int:
        """The number of states."""

    @property
    def kind(self) -> Kind:
        """Whether the walker is frozen, caged or mobile."""

    @property
    def example(self) -> Hashable:
        """The label of the first state."""

    @property
    def gram(self) -> Gram:
        """The dot products of the basis vectors."""

    @property
    def symmetries(self) -> tuple[Matrix, ...]:
        """The symmetries in use, which map the class to itself."""

    def component(self, direction: Vector) -> Component:
        """Return the linear system behind the motion along `direction`."""


class ListedClass:
    """A `SymmetricClass` whose hops are all listed, as a user's network has them."""

    def __init__(self, closed: Network, symmetry: bool = True) -> None:
        self._closed, self.symmetries = closed, closed.states.symmetries if symmetry else ()
        self.size, self.example, self.gram = len(closed), closed.states.label(0), closed.gram
        self.kind = class_kind(closed)

    def component(self, direction: Vector) -> Component:
        """Return the linear system behind the motion along `direction`."""
        return component_along(self._closed, self.symmetries, direction)


def component_along(
    closed: Network, symmetries: tuple[Matrix, ...], direction: Vector
) -> Component:
    """Reduce a class that is listed in full to the orbits of `symmetries`."""
    return reduce_in_place(fold(closed, group_along(symmetries, direction)), direction)


def reduce_in_place(
    folded: FoldedNetwork, direction: Vector, members: Integers | None = None
) -> Component:
    """Write Λf = b, with b the drift along `direction`, for the class of the orbits `members`.

    The rows are written over the hops, so `folded` cannot be used again.
    """
    writer = _RowWriter(folded, direction, members)
    count, hops = writer.unknowns, len(folded.targets)
    diagonal, vector = np.empty(count, writer.rates.dtype), np.empty(count, writer.drifts.dtype)
    offsets, columns = np.zeros(count + 1, dtype=np.int64), folded.targets
    fits = writer.entries.itemsize == folded.labels.itemsize and writer.entries.dtype != object
    entries = (
        folded.labels.view(writer.entries.dtype) if fits else np.empty(hops, writer.entries.dtype)
    )
    tallies, done = np.zeros(len(writer.rates), dtype=np.int64), 0
    # A batch's rows never reach past its own hops, so later batches find theirs untouched.
    for rows in in_order(writer.rows, slices(len(folded), _BATCH_HOPS * len(folded) // (hops + 1))):
        new = slice(done, done := done + len(rows.diagonal))
        diagonal[new], vector[new] = rows.diagonal, rows.vector
        offsets[1:][new] = offsets[new.start] + rows.ends
        filled = slice(offsets[new.start], offsets[new.stop])
        columns[filled], entries[filled] = rows.columns, rows.entries
        tallies += rows.tallies
    used, kinds = slice(offsets[-1]), folded.hop_kinds
    weights = writer.sizes[writer.numbers >= 0]
    return Component(
        System(diagonal, offsets, columns[used], entries[used], vector, weights),
        writer.is_grounded,
        Fraction(int(tallies.astype(object) @ writer.squares), 2),
        kinds.rate_unit * kinds.shift_unit**2 / int(writer.sizes.sum(dtype=np.int64)),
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


class _Rows(NamedTuple):
    diagonal: ExactIntegers
    vector: ExactIntegers
    ends: Integers
    columns: Integers
    entries: ExactIntegers
    # The number of hops with each label, out of all states of the orbits.
    tallies: Integers


class _RowWriter:
    """Turns hops into rows for a function f that each symmetry keeps or reverses.

    f is 0 on an orbit that a reversing symmetry fixes. If there is no reversing symmetry, the
    first orbit is grounded: held at 0 to fix the constant.
    """

    def __init__(self, folded: FoldedNetwork, direction: Vector, members: Integers | None) -> None:
        self._folded, kinds = folded, folded.hop_kinds
        signs = [parity(matrix, direction) for matrix in folded.group.matrices]
        steps = [sum(u * x for u, x in zip(direction, dx, strict=True)) for dx in kinds.shifts]
        labels = [(sign, *kind) for sign in signs for kind in zip(kinds.rates, steps, strict=True)]
        headroom = 2 * _LARGEST_ORBIT * (int(np.diff(folded.offsets).max()) + 1)
        self.rates = exact_integers([rate for _, rate, _ in labels], headroom)
        self.drifts = exact_integers([rate * step for _, rate, step in labels], headroom)
        self.squares = np.array([rate * step**2 for _, rate, step in labels], dtype=object)
        self.entries = exact_integers([-sign * rate for sign, rate, _ in labels], headroom)
        if self.entries.dtype != object:
            self.entries = self.entries.astype(np.min_scalar_type(-max(kinds.rates, default=0) - 1))

        self.sizes = orbit_sizes(folded.group, folded.fixers)
        if members is not None:
            is_member = np.zeros(len(folded), dtype=bool)
            is_member[members] = True
            self.sizes *= is_member
        reversing = sum(1 << element for element, sign in enumerate(signs) if sign < 0)
        is_free = (self.sizes > 0) & (folded.fixers & reversing == 0)
        self.is_grounded = not reversing
        if self.is_grounded:
            is_free[is_free.argmax()] = False
        self.unknowns = int(np.count_nonzero(is_free))
        self.numbers = np.full(len(folded), -1, dtype=folded.targets.dtype)
        self.numbers[is_free] = np.arange(self.unknowns, dtype=self.numbers.dtype)

    def rows(self, batch: slice) -> _Rows:
        offsets = self._folded.offsets[batch.start : batch.stop + 1]
        hops, offsets = slice(offsets[0], offsets[-1]), offsets - offsets[0]
        counts, numbers = np.diff(offsets), self.numbers[batch]
        labels = self._folded.labels[hops].astype(np.intp)
        columns, entries = self.numbers.take(self._folded.targets[hops]), self.entries.take(labels)
        own, is_free = np.repeat(numbers, counts), numbers >= 0

        diagonal = group_sums(self.rates.take(labels), offsets)
        within_orbit = np.flatnonzero(columns == own)
        np.add.at(diagonal, offsets.searchsorted(within_orbit, "right") - 1, entries[within_orbit])
        is_kept = (columns != own) & (columns | own >= 0)
        ends = offsets[1:] - np.flatnonzero(~is_kept).searchsorted(offsets[1:])
        # Sums this small are exact in floating point.
        tallies = np.bincount(labels, np.repeat(self.sizes[batch], counts), len(self.rates))
        return _Rows(
            diagonal[is_free],
            group_sums(self.drifts.take(labels), offsets)[is_free],
            ends[is_free],
            columns[is_kept],
            entries[is_kept],
            tallies.astype(np.int64),
        )
