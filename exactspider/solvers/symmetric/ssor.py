"""SSOR-preconditioned conjugate gradients, with the matrix laid out for the compiled kernel.

Rows are regrouped by dependency level, which leaves the preconditioner as it is and makes the
rows of a group independent. Within a level they are sorted by length, so groups need little
padding and the CPU predicts the loops.
"""

import numpy as np
from numpy.typing import NDArray

from exactspider.solvers.symmetric import ssor_kernel as kernel
from exactspider.solvers.symmetric.ssor_kernel import LANES, Triangle
from exactspider.solvers.system import System
from exactspider.support.numbers.arrays import Floats, Integers, running_offsets

# Matrix entries per call of the kernel, between which Ctrl-C is noticed.
_ENTRIES_PER_CALL = 100_000_000


class SweepSolver:
    """An inner solver that needs Numba."""

    def __init__(self, system: System) -> None:
        rows = system.rows
        is_lower = system.columns < rows
        lower_counts = np.bincount(rows[is_lower], minlength=len(system))
        upper_counts = np.diff(system.offsets) - lower_counts
        levels = np.zeros(len(system), dtype=np.int64)
        kernel.dependency_levels(system.offsets, system.columns.astype(np.int32), levels)
        self._places, size = _arrange(levels, lower_counts, upper_counts)
        self._lower = self._triangle(system, is_lower, lower_counts, size, backward=False)
        self._upper = self._triangle(system, ~is_lower, upper_counts, size, backward=True)
        self._scale, self._metric = np.zeros((2, size))
        self._scale[self._places] = kernel.RELAXATION / system.diagonal
        self._metric[self._places] = system.diagonal * system.weights
        self._work = np.zeros((4, size))
        # Each sweep's values, their negatives, and the zero that padding points to.
        self._swept = np.zeros((2, 2 * size + 1))
        self._limit = system.iteration_limit
        self._per_call = max(1, min(self._limit, _ENTRIES_PER_CALL // (len(rows) + size)))

    def __call__(self, right_side: Floats, tolerance: float) -> Floats:
        shared = (self._scale, self._metric, self._work, self._swept)
        self._work[0][self._places] = right_side
        norm = kernel.begin(self._lower, *shared)
        goal = norm * tolerance**2
        for _ in range(0, self._limit, self._per_call):
            norm = kernel.iterate(self._lower, self._upper, *shared, norm, goal, self._per_call)
            if not norm > goal:
                break
        solution: Floats = self._work[3, self._places]
        return solution

    def _triangle(
        self, system: System, chosen: NDArray[np.bool_], counts: Integers, size: int, backward: bool
    ) -> Triangle:
        groups, lanes = np.divmod(self._places, LANES)
        if backward:
            groups = size // LANES - 1 - groups
        widths = np.zeros(size // LANES, dtype=np.int64)
        np.maximum.at(widths, groups, counts)
        starts = running_offsets(widths * LANES)
        slots = np.repeat(starts[groups] + lanes - LANES * running_offsets(counts)[:-1], counts)
        slots += LANES * np.arange(len(slots))
        entries = system.entries[chosen]
        columns = np.full(starts[-1], 2 * size, dtype=np.uint16 if size < 2**15 else np.uint32)
        columns[slots] = self._places.take(system.columns[chosen]) + size * (entries > 0)
        if abs(system.entries).max(initial=1) == 1:
            return starts, columns, None
        factors = np.zeros(starts[-1])
        factors[slots] = abs(entries)
        return starts, columns, factors


def _arrange(levels: Integers, lower: Integers, upper: Integers) -> tuple[Integers, int]:
    """Return each row's place, with every level padded to whole groups, and the padded size."""
    order = np.lexsort((np.where(lower % 2, upper, -upper), lower, levels))
    counts = np.bincount(levels)
    padded = running_offsets(-(-counts // LANES) * LANES)
    places = np.empty(len(levels), dtype=np.int64)
    places[order] = np.arange(len(levels)) + (padded - running_offsets(counts))[levels[order]]
    return places, int(padded[-1])
