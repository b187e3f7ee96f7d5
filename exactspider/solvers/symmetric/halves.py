"""Conjugate gradients that work on the system's own rows, with no copy of them.

In a large system, each of two cores runs the SSOR preconditioner on one half of the rows. The
entries that join the halves are left out of the preconditioner, but not out of the system.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from exactspider.solvers.symmetric import halves_kernel as kernel
from exactspider.solvers.system import System
from exactspider.support.numbers.arrays import Floats
from exactspider.support.runtime.threads import thread_count

# Halves need half as many iterations again, which pays only where memory latency rules.
_HALVES_FROM_ENTRIES = 200_000_000


class HalvesSolver:
    """An inner solver that needs Numba. It reorders the entries within the system's rows."""

    def __init__(self, system: System, parts: int | None = None) -> None:
        if parts is None:
            parts = 2 if len(system.entries) >= _HALVES_FROM_ENTRIES and thread_count() > 1 else 1
        shares = np.linspace(0, len(system.columns), parts + 1)[1:-1]
        edges = [0, *system.offsets.searchsorted(shares).tolist(), len(system)]
        self._parts = [*pairwise(edges)]
        self._limit = system.iteration_limit
        longest = int(np.diff(system.offsets).max())
        ends = np.empty((len(system), 2), dtype=np.min_scalar_type(longest))
        columns = system.columns.view(f"u{system.columns.itemsize}")
        self._rows = system.offsets, ends, columns, system.entries, system.diagonal, system.weights
        self.iterations = 0
        with self._pool() as pool:
            for arranging in [
                pool.submit(kernel.arrange_rows, self._rows, *part, np.empty((3, longest, 2), int))
                for part in self._parts
            ]:
                arranging.result()

    def __call__(self, right_side: Floats, tolerance: float) -> Floats:
        residual = np.empty(len(right_side))
        direction, forward, backward, solution = (np.zeros(len(right_side)) for _ in range(4))
        with self._pool() as pool:
            norm = self._on_each_part(pool, kernel.begin, right_side, residual)
            goal, turn = norm * tolerance**2, 0.0
            for _ in range(self._limit):
                if not norm > goal:
                    break
                self._on_each_part(pool, kernel.sweep_back, turn, residual, direction, backward)
                sweeps = backward, forward
                curvature = self._on_each_part(pool, kernel.sweep_forward, direction, *sweeps)
                if not curvature > 0:
                    break
                length, previous = norm / curvature, norm
                norm = self._on_each_part(pool, kernel.advance, length, *sweeps, residual, solution)
                turn = norm / previous
                self.iterations += 1
        return solution

    def _pool(self) -> ThreadPoolExecutor:
        return ThreadPoolExecutor(min(len(self._parts), thread_count()))

    def _on_each_part(self, pool: ThreadPoolExecutor, loop: Any, *arguments: object) -> float:
        return float(sum(pool.map(lambda part: loop(self._rows, *part, *arguments), self._parts)))
