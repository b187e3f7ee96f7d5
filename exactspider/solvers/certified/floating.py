"""Inner solvers in double precision."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy.sparse import eye_array
from scipy.sparse.linalg import LinearOperator, SuperLU, bicgstab, spilu, splu

from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.support.arrays import ExactIntegers, Floats

_DOUBLE_BITS = 53
_FEWEST_BITS, _MOST_BITS = 10, 40
# Added to the diagonal, this keeps the last pivot of a singular matrix clear of the rounding.
_LU_SHIFT = 2.0**-48
_INCOMPLETE_LU_SHIFT = 2.0**-30
_DROP_TOLERANCE = 1e-3


class FloatingSolver(ABC):
    """Carries integers of any length to doubles and back."""

    def __call__(
        self, right_side: ExactIntegers, transposed: bool, bits: int
    ) -> tuple[ExactIntegers, int]:
        dropped = max(0, magnitude(right_side).bit_length() - 2 * _DOUBLE_BITS)
        with np.errstate(all="ignore"):
            solution = self.solve((right_side >> dropped).astype(np.float64), transposed, bits)
        largest = float(np.abs(solution).max())
        if not math.isfinite(largest):
            raise SolverStalledError("the floating-point solver broke down")
        exponent = math.frexp(largest)[1] - _DOUBLE_BITS
        return np.rint(np.ldexp(solution, -exponent)).astype(np.int64), exponent + dropped

    @abstractmethod
    def solve(self, right_side: Floats, transposed: bool, bits: int) -> Floats:
        """Solve (I − P)·y = `right_side`, or its transpose, to about `bits` bits."""


class LUSolver(FloatingSolver):
    """SuperLU's factors. A dominant diagonal needs no pivoting."""

    def __init__(self, equations: Equations) -> None:
        self._factors = _factorize(equations, incomplete=False)

    def solve(self, right_side: Floats, transposed: bool, bits: int) -> Floats:
        solution: Floats = self._factors.solve(right_side, "T" if transposed else "N")
        return solution


class KrylovSolver(FloatingSolver):
    """BiCGSTAB, with incomplete LU factors if `preconditioned`.

    It stalls once it has spent `iterations` in all its solves together.
    """

    def __init__(self, equations: Equations, iterations: int, preconditioned: bool = False) -> None:
        self._equations, self._iterations_left = equations, iterations
        self._factors = _factorize(equations, incomplete=True) if preconditioned else None
        self._most_per_solve = 1000 + 50 * math.isqrt(len(equations))

    def solve(self, right_side: Floats, transposed: bool, bits: int) -> Floats:
        jumps = self._equations.jumps.T if transposed else self._equations.jumps
        factors, is_singular = self._factors, self._equations.singular

        def apply(vector: Floats) -> Floats:
            # Adding the mean moves the eigenvalue 0 to 1, and changes no solution of mean 0.
            image: Floats = vector - jumps @ vector
            return image + vector.mean() if is_singular else image

        def precondition(vector: Floats) -> Floats:
            assert factors is not None
            guess: Floats = factors.solve(vector, "T" if transposed else "N")
            return guess

        # From a start of 0, a right side with few entries makes the method break down.
        noise = np.random.default_rng(0).random(len(right_side)) * np.abs(right_side).mean()
        solution: Floats
        solution, _ = bicgstab(
            LinearOperator(jumps.shape, apply, dtype=float),
            right_side,
            x0=noise / 16,
            rtol=0.5 ** max(_FEWEST_BITS, min(bits, _MOST_BITS)),
            maxiter=self._most_per_solve,
            M=factors and LinearOperator(jumps.shape, precondition, dtype=float),
            callback=self._count_iteration,
        )
        return solution

    def _count_iteration(self, _: Floats) -> None:
        self._iterations_left -= 1
        if self._iterations_left < 0:
            raise SolverStalledError("the iteration converges too slowly")


def _factorize(equations: Equations, incomplete: bool) -> SuperLU:
    shift = _INCOMPLETE_LU_SHIFT if incomplete else _LU_SHIFT
    matrix = ((1 + shift) * eye_array(len(equations)) - equations.jumps).tocsc()
    settings = {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0,
        "options": {"SymmetricMode": True},
    }
    try:
        if incomplete:
            return spilu(matrix, drop_tol=_DROP_TOLERANCE, **settings)
        return splu(matrix, **settings)
    except RuntimeError:
        raise SolverStalledError("the matrix is singular in double precision") from None
