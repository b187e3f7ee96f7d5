"""The inner solver of last resort: Gaussian elimination in any precision.

Doubles cannot tell a set of states that is left once in 10^16 hops from one that is never left.
States are eliminated one by one, in fixed point, until the rest is a dense `core`.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpz

from exactspider import limits
from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.core import DenseCore
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.support.numbers.arrays import ExactIntegers

# Some entries of a row or a column, by state.
Line = dict[int, fmpz]
# A triangular factor: in this order, each state gains its line times the vector.
Factor = dict[int, Line]

# Reading an entry of the matrix, and using it in the solves, costs about this many updates.
_ENTRY_WORK = 100
# FLINT makes about this many updates in the time of one here.
_DENSE_SPEEDUP = 12
_ZERO = fmpz(0)


class TooMuchWorkError(Exception):
    """The elimination would take too long, and would with more digits too."""


class _Substitution:
    """A `Factor` that also divides by any `pivots`, as sparse products that NumPy runs through.

    Each product serves all the states that depend on earlier products alone.
    """

    def __init__(self, factor: Factor, pivots: Line, bits: int) -> None:
        self._bits, one = bits, fmpz(1) << bits
        depths: dict[int, int] = {}
        levels: defaultdict[int, Factor] = defaultdict(dict)
        for state, line in factor.items():
            depths[state] = 1 + max((depths.get(other, 0) for other in line), default=0)
            shares = {state: one, **line}
            if state in pivots:
                shares = {other: (x << bits) // pivots[state] for other, x in shares.items()}
            levels[depths[state]][state] = shares
        self._levels = [
            (
                np.array([*level]),
                np.cumsum([0, *map(len, level.values())])[:-1],
                np.array([other for line in level.values() for other in line]),
                np.fromiter((x for line in level.values() for x in line.values()), object),
            )
            for _, level in sorted(levels.items())
        ]

    def __call__(self, vector: ExactIntegers) -> ExactIntegers:
        for states, offsets, others, shares in self._levels:
            vector[states] = np.add.reduceat(shares * vector[others], offsets) >> self._bits
        return vector


class _Factors(NamedTuple):
    lower: _Substitution
    upper: _Substitution


class EliminationSolver:
    """Factors I − P with `bits` binary places. May raise `TooMuchWorkError`."""

    def __init__(self, equations: Equations, bits: int) -> None:
        self._bits, self._is_singular = bits, equations.singular
        self._work_left = limits.ELIMINATION_WORK / (1 + (bits / 1500) ** 1.5)
        self._spend(_ENTRY_WORK * len(equations.links.columns))
        self._rows = _rows_of(equations, bits)
        self._sources: dict[int, set[int]] = {state: set() for state in self._rows}
        for state, row in self._rows.items():
            for target in row:
                self._sources[target].add(state)
        self._pivots: Line = {}
        self._columns: Factor = {}
        self._upper: Factor = {}
        for state in self._cheapest_first():
            if _DENSE_SPEEDUP * self._fill(state) >= (len(self._rows) - 1) ** 2:
                break
            self._eliminate(state)
        self._spend(len(self._rows) ** 3 // (3 * _DENSE_SPEEDUP))
        self._factors = _Factors(
            _Substitution(self._flipped(self._columns), self._pivots, bits),
            _Substitution(dict(reversed(self._upper.items())), {}, bits),
        )
        self._core_states = np.array([*self._rows])
        self._core = DenseCore(self._core_matrix(equations), bits)

    def __call__(
        self, right_side: ExactIntegers, transposed: bool, bits: int
    ) -> tuple[ExactIntegers, int]:
        exponent = magnitude(right_side).bit_length() - self._bits
        scaled = right_side >> exponent if exponent > 0 else right_side << -exponent
        solve = self._solve_transposed if transposed else self._solve
        return np.array([*map(int, solve(_in_flint(scaled)))], dtype=object), exponent

    def _spend(self, updates: int) -> None:
        self._work_left -= updates
        if self._work_left < 0:
            raise TooMuchWorkError

    def _fill(self, state: int) -> int:
        return len(self._rows[state]) * len(self._sources[state])

    def _cheapest_first(self) -> Iterator[int]:
        """Yield each state when it is about the one that adds fewest entries (Markowitz).

        Ties go to the state that waits on fewest others, which keeps the `_Substitution` short.
        """
        depths = dict.fromkeys(self._rows, 0)
        waiting = sorted((self._fill(state), 0, state) for state in self._rows)
        while waiting:
            entry = heapq.heappop(waiting)
            state = entry[-1]
            if (current := (self._fill(state), depths[state], state)) > entry:
                heapq.heappush(waiting, current)
            else:
                for other in (*self._rows[state], *self._sources[state]):
                    depths[other] = max(depths[other], current[1] + 1)
                yield state

    def _eliminate(self, state: int) -> None:
        self._spend(self._fill(state))
        bits, rows = self._bits, self._rows
        shares, sources = rows.pop(state), self._sources.pop(state) - {state}
        pivot = (1 << bits) - shares.pop(state, _ZERO)
        if pivot <= 0:
            raise SolverStalledError("a pivot was lost in the rounding")
        row = {target: (share << bits) // pivot for target, share in shares.items()}
        column = {source: rows[source].pop(state) for source in sources}
        for target in row:
            self._sources[target].discard(state)
            self._sources[target].update(column)
        for source, share in column.items():
            changed = rows[source]
            for target, onward in row.items():
                changed[target] = changed.get(target, _ZERO) + (share * onward >> bits)
        self._pivots[state], self._columns[state], self._upper[state] = pivot, column, row

    def _flipped(self, lines: Factor) -> Factor:
        """Transpose, with the states in the order of their elimination and the core's last."""
        flipped: Factor = {state: {} for state in (*self._pivots, *self._rows)}
        for state, line in lines.items():
            for other, share in line.items():
                flipped[other][state] = share
        return flipped

    def _core_matrix(self, equations: Equations) -> list[list[fmpz]]:
        matrix = [[-row.get(state, _ZERO) for state in self._rows] for row in self._rows.values()]
        for place, row in enumerate(matrix):
            row[place] += 1 << self._bits
        if self._is_singular:
            # A constant residual is no error in a closed chain. Its size replaces the last unknown.
            constant = (1 << self._bits + equations.diagonal_bits) // equations.diagonal
            self._constant = self._factors.lower(_in_flint(constant))
            for state, row in zip(self._rows, matrix, strict=True):
                row[-1] = self._constant[state]
        return matrix

    def _solve(self, vector: ExactIntegers) -> ExactIntegers:
        vector = self._factors.lower(vector)
        found = self._core.solve(vector[self._core_states].tolist(), transposed=False)
        if self._is_singular:
            level, found[-1] = found[-1], _ZERO
            vector -= self._constant * level >> self._bits
        vector[self._core_states] = np.fromiter(found, object)
        return self._factors.upper(vector)

    def _solve_transposed(self, vector: ExactIntegers) -> ExactIntegers:
        vector = self._transposed.lower(vector)
        wanted = vector[self._core_states].tolist()
        if self._is_singular:
            wanted[-1] = _ZERO
        vector[self._core_states] = np.fromiter(self._core.solve(wanted, transposed=True), object)
        return self._transposed.upper(vector)

    @cached_property
    def _transposed(self) -> _Factors:
        return _Factors(
            _Substitution(self._flipped(self._upper), {}, self._bits),
            _Substitution(dict(reversed(self._columns.items())), self._pivots, self._bits),
        )


def _in_flint(vector: ExactIntegers) -> ExactIntegers:
    return np.fromiter(map(fmpz, vector), object)


def _rows_of(equations: Equations, bits: int) -> dict[int, Line]:
    links = equations.links
    rows: dict[int, Line] = {state: {} for state in range(len(links))}
    sources = np.repeat(np.arange(len(links)), np.diff(links.offsets))
    shares = (links.values.take(links.kinds) << bits) // equations.diagonal.take(sources)
    for source, target, share in zip(sources.tolist(), links.columns.tolist(), shares, strict=True):
        rows[source][target] = rows[source].get(target, _ZERO) + share
    return rows
