"""Inner solvers in double precision."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.linalg import LinearOperator, SuperLU, bicgstab, gcrotmk, spilu, splu

from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.support.numbers.arrays import ExactIntegers, Floats
from exactspider.support.runtime.factors import sparse_factors

_DOUBLE_BITS = 53
_FEWEST_BITS, _MOST_BITS = 10, 40
# Added to the diagonal, this keeps the last pivot of a singular matrix clear of the rounding.
_LU_SHIFT = 2.0**-48
FAST_SHARE = 1e-2
# The factors of the fast hops are whole, unless they would be this many times as large.
_MOST_FILL = 40
_LEAST_SHRINKING = 0.9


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
        self._factors = _factorize(splu, equations.jumps, permc_spec="MMD_AT_PLUS_A")

    def solve(self, right_side: Floats, transposed: bool, bits: int) -> Floats:
        solution: Floats = self._factors.solve(right_side, "T" if transposed else "N")
        return solution


class KrylovSolver(FloatingSolver):
    """BiCGSTAB. It stalls once it has spent `iterations` in all its solves together."""

    def __init__(self, equations: Equations, iterations: int) -> None:
        self._equations, self._iterations_left = equations, iterations
        self._most_per_solve = 1000 + 50 * math.isqrt(len(equations))

    def solve(self, right_side: Floats, transposed: bool, bits: int) -> Floats:
        jumps = self._equations.jumps.T if transposed else self._equations.jumps
        is_singular = self._equations.singular

        def apply(vector: Floats) -> Floats:
            # Adding the mean moves the eigenvalue 0 to 1, and changes no solution of mean 0.
            image: Floats = vector - jumps @ vector
            return image + vector.mean() if is_singular else image

        # From a start of 0, a right side with few entries makes the method break down.
        noise = np.random.default_rng(0).random(len(right_side)) * np.abs(right_side).mean()
        solution: Floats
        solution, _ = bicgstab(
            LinearOperator(jumps.shape, apply, dtype=float),
            right_side,
            x0=noise / 16,
            rtol=_tolerance(bits),
            maxiter=self._most_per_solve,
            callback=self._count_iteration,
        )
        return solution

    def _count_iteration(self, _: Floats) -> None:
        self._iterations_left -= 1
        if self._iterations_left < 0:
            raise SolverStalledError("the iteration converges too slowly")


class StiffSolver(FloatingSolver):
    """GCROT, a kind of GMRES, preconditioned by the LU factors of the fast hops alone.

    Without its slow hops a stiff chain falls into pieces, so that those factors are small.
    """

    def __init__(self, equations: Equations) -> None:
        self._jumps = equations.jumps
        self._factors = _factorize(
            spilu, fast_jumps(equations), permc_spec="COLAMD", drop_tol=0, fill_factor=_MOST_FILL
        )

    def solve(self, right_side: Floats, transposed: bool, bits: int) -> Floats:
        jumps, mode = (self._jumps.T, "T") if transposed else (self._jumps, "N")
        matrix = LinearOperator(jumps.shape, lambda x: x - jumps @ x, dtype=float)
        inverse = LinearOperator(jumps.shape, lambda x: self._factors.solve(x, mode), dtype=float)
        best, least = np.zeros_like(right_side), math.inf

        def watch(solution: Floats) -> None:
            # Rounding may put the tolerance out of reach, and further cycles then only do harm.
            nonlocal best, least
            left = float(np.linalg.norm(matrix @ solution - right_side))
            if not left < _LEAST_SHRINKING * least:
                raise StopIteration
            best, least = solution.copy(), left

        with suppress(StopIteration):
            watch(gcrotmk(matrix, right_side, rtol=_tolerance(bits), M=inverse, callback=watch)[0])
        return best


def fast_jumps(equations: Equations) -> csr_array:
    """Return P without the hops that take only a small share of their state's exits."""
    fast = equations.jumps.copy()
    fast.data[abs(fast.data) < FAST_SHARE] = 0
    fast.eliminate_zeros()
    return fast


def _tolerance(bits: int) -> float:
    return 0.5 ** max(_FEWEST_BITS, min(bits, _MOST_BITS))


def _factorize(method: Callable[..., SuperLU], jumps: csr_array, **settings: object) -> SuperLU:
    matrix = ((1 + _LU_SHIFT) * eye_array(jumps.shape[0]) - jumps).tocsc()
    options = {"SymmetricMode": True}
    return sparse_factors(method, matrix, diag_pivot_thresh=0, options=options, **settings)
