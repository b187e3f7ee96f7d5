"""The floating-point solves inside the lifting. They affect its speed, never its result."""

from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from exactspider.solvers.system import System
from exactspider.support.numbers.arrays import Floats

# Takes a right side and a relative tolerance; returns an approximate solution of M·x = right side.
FloatSolver = Callable[[Floats, float], Floats]

# Entries times steps at which the kernel repays loading Numba.
_KERNEL_LOAD_WORK = 8_000_000
# Where it pays to copy the matrix into the layout of `SweepSolver`. Only a fraction takes enough
# steps to be worth the memory for a large one.
_COPY_STEPS = 20
_LARGE_COPY_STEPS = 1000
_LARGE_ENTRIES = 2**23


def has_kernels() -> bool:
    """Tell whether Numba is installed, without loading it."""
    return find_spec("numba") is not None


def choose_inner_solver(system: System, steps: int) -> FloatSolver:
    """Pick a compiled kernel where Numba is installed and `steps` solves repay it."""
    if len(system.entries) * steps >= _KERNEL_LOAD_WORK:
        try:
            from exactspider.solvers.symmetric.halves import HalvesSolver
            from exactspider.solvers.symmetric.ssor import SweepSolver
        except ImportError:
            pass
        else:
            is_large = len(system.entries) > _LARGE_ENTRIES
            repays_copy = steps >= (_LARGE_COPY_STEPS if is_large else _COPY_STEPS)
            return SweepSolver(system) if repays_copy else HalvesSolver(system)
    return JacobiSolver(system)


class JacobiSolver:
    """SciPy's conjugate gradients, on the system scaled to a symmetric one with unit diagonal."""

    def __init__(self, system: System) -> None:
        from scipy.sparse import eye_array

        self._limit = system.iteration_limit
        self._row_scale = np.sqrt(system.weights / system.diagonal)
        self._column_scale = self._row_scale / system.weights
        scaled = system.off_diagonal.astype(np.float64)
        scaled.data *= np.repeat(self._row_scale, np.diff(scaled.indptr))
        scaled.data *= self._column_scale.take(scaled.indices)
        self._matrix = scaled + eye_array(len(system), format="csr")

    def __call__(self, right_side: Floats, tolerance: float) -> Floats:
        from scipy.sparse.linalg import cg

        with np.errstate(all="ignore"):
            scaled, _ = cg(
                self._matrix, right_side * self._row_scale, rtol=tolerance, maxiter=self._limit
            )
        solution: Floats = scaled * self._column_scale
        return solution
