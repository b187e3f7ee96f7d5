"""The inner solver of last resort: sparse Gaussian elimination in fixed point of any precision.

Doubles cannot tell a set of states that is left once in 10^16 hops from one that is never left.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from flint import fmpz

from exactspider import limits
from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.support.arrays import ExactIntegers

Line = dict[int, fmpz]

# Reading an entry of the matrix, and using it in the solves, costs about this many updates.
_ENTRY_WORK = 100


class TooMuchWorkError(Exception):
    """The elimination would take too long, and would with more digits too."""


class _Pivot(NamedTuple):
    """An eliminated unknown, with its column of P and its row divided by the pivot's value."""

    state: int
    value: fmpz
    row: Line
    column: Line


class EliminationSolver:
    """Factors I − P with `bits` binary places. May raise `TooMuchWorkError`."""

    def __init__(self, equations: Equations, bits: int) -> None:
        self._bits = bits
        self._work_left = limits.ELIMINATION_WORK / (1 + (bits / 1500) ** 1.5)
        self._spend(_ENTRY_WORK * len(equations.links.columns))
        self._rows = _rows_of(equations, bits)
        self._sources: list[set[int]] = [set() for _ in self._rows]
        for state, row in enumerate(self._rows):
            for target in row:
                self._sources[target].add(state)
        self._pivots: list[_Pivot] = []
        self._last: int | None = None
        for state in self._cheapest_first():
            if equations.singular and len(self._pivots) == len(equations) - 1:
                self._last = state
            else:
                self._pivots.append(self._eliminate(state))
        # A constant residual is no error in a closed chain; in I − P it looks like this.
        constant = (1 << bits + equations.diagonal_bits) // equations.diagonal
        self._constant = self._forward([*map(fmpz, constant)])

    def __call__(
        self, right_side: ExactIntegers, transposed: bool, bits: int
    ) -> tuple[ExactIntegers, int]:
        exponent = magnitude(right_side).bit_length() - self._bits
        scaled = right_side >> exponent if exponent > 0 else right_side << -exponent
        solve = self._solve_transposed if transposed else self._solve
        return np.array([*map(int, solve([*map(fmpz, scaled)]))], dtype=object), exponent

    def _spend(self, updates: int) -> None:
        self._work_left -= updates
        if self._work_left < 0:
            raise TooMuchWorkError

    def _fill(self, state: int) -> int:
        return len(self._rows[state]) * len(self._sources[state])

    def _cheapest_first(self) -> Iterator[int]:
        """Yield each state when it is about the one that adds fewest entries (Markowitz)."""
        waiting = sorted((self._fill(state), state) for state in range(len(self._rows)))
        while waiting:
            fill, state = heapq.heappop(waiting)
            if self._fill(state) > fill:
                heapq.heappush(waiting, (self._fill(state), state))
            else:
                yield state

    def _eliminate(self, state: int) -> _Pivot:
        self._spend(self._fill(state))
        bits, rows, zero = self._bits, self._rows, fmpz(0)
        value = (1 << bits) - rows[state].pop(state, zero)
        if value <= 0:
            raise SolverStalledError("a pivot was lost in the rounding")
        row = {target: (share << bits) // value for target, share in rows[state].items()}
        column = {source: rows[source].pop(state) for source in self._sources[state] - {state}}
        rows[state].clear()
        for target in row:
            self._sources[target].discard(state)
            self._sources[target].update(column)
        for source, share in column.items():
            changed = rows[source]
            for target, onward in row.items():
                changed[target] = changed.get(target, zero) + (share * onward >> bits)
        return _Pivot(state, value, row, column)

    def _forward(self, vector: list[fmpz]) -> list[fmpz]:
        for state, value, _, column in self._pivots:
            vector[state] = (vector[state] << self._bits) // value
            self._scatter(vector, state, column)
        return vector

    def _solve(self, vector: list[fmpz]) -> list[fmpz]:
        vector = self._forward(vector)
        if self._last is not None:
            left, unit = vector[self._last], self._constant[self._last]
            vector = [x - left * y // unit for x, y in zip(vector, self._constant, strict=True)]
        for state, _, row, _ in reversed(self._pivots):
            vector[state] += self._gathered(vector, row)
        return vector

    def _solve_transposed(self, vector: list[fmpz]) -> list[fmpz]:
        for state, _, row, _ in self._pivots:
            self._scatter(vector, state, row)
        if self._last is not None:
            vector[self._last] = fmpz(0)
        for state, value, _, column in reversed(self._pivots):
            vector[state] = (vector[state] + self._gathered(vector, column) << self._bits) // value
        return vector

    def _scatter(self, vector: list[fmpz], state: int, line: Line) -> None:
        for other, share in line.items():
            vector[other] += share * vector[state] >> self._bits

    def _gathered(self, vector: list[fmpz], line: Line) -> fmpz:
        return sum((share * vector[other] for other, share in line.items()), fmpz(0)) >> self._bits


def _rows_of(equations: Equations, bits: int) -> list[Line]:
    links = equations.links
    rows: list[Line] = [{} for _ in range(len(links))]
    sources = np.repeat(np.arange(len(links)), np.diff(links.offsets))
    shares = (links.values.take(links.kinds) << bits) // equations.diagonal.take(sources)
    for source, target, share in zip(sources.tolist(), links.columns.tolist(), shares, strict=True):
        rows[source][target] = rows[source].get(target, 0) + fmpz(share)
    return rows
