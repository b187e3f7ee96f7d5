"""Solving (shift + Λ)·x = v many times, in whole numbers and with a proven residual."""

from dataclasses import replace
from fractions import Fraction

from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.solvers.certified.ladder import inner_solvers
from exactspider.solvers.certified.refinement import Refinement, bits_over
from exactspider.support.arrays import ExactIntegers
from exactspider.support.progress import silent

# About as many bits are gained in all the solves together, which tells if factors will pay.
_BITS_IN_ALL = 200
# A shift this much under the fastest rate is nearly lost in double precision.
_FAINT_BITS = 30
_GUARD_BITS = 64


class ShiftedSolver:
    """Λ is `scale` times `laplacian`, and `shift` is positive.

    `law` holds rough weights of the stationary law, if there is just one. It is never trusted.
    """

    def __init__(
        self, laplacian: Equations, scale: int, shift: int, law: ExactIntegers | None
    ) -> None:
        links = replace(laplacian.links, values=laplacian.links.values * scale)
        self._equations = Equations(laplacian.diagonal * scale + shift, links)
        self._largest, self._shift = magnitude(self._equations.diagonal), shift
        self._law = law if self._largest >> _FAINT_BITS > shift else None
        self._ladder = inner_solvers(self._equations, _BITS_IN_ALL)
        self._inner = next(self._ladder)

    def solve(self, right_side: ExactIntegers, allowed: Fraction) -> tuple[ExactIntegers, int]:
        """Return x and a bound on its residual, which is about `allowed` plus the diagonal."""
        while True:
            try:
                return self._refined(right_side, allowed)
            except SolverStalledError:
                self._inner = next(self._ladder)

    def _refined(self, right_side: ExactIntegers, allowed: Fraction) -> tuple[ExactIntegers, int]:
        inner = self._inner if self._law is None else self._without_constant
        solution = Refinement(self._equations, inner, right_side)

        def lacking() -> int:
            return bits_over(magnitude(solution.residual), allowed * (1 << solution.bits))

        solution.refine(lacking, "", silent)
        residual = (magnitude(solution.residual) >> solution.bits) + 1
        # Rounding x down changes each entry by less than 1.
        return solution.numerators >> solution.bits, residual + self._largest

    def _without_constant(
        self, right_side: ExactIntegers, transposed: bool, bits: int
    ) -> tuple[ExactIntegers, int]:
        """Solve for the constant part exactly, and leave the inner solver only the rest."""
        assert self._law is not None
        diagonal, spare = self._equations.diagonal, self._equations.diagonal_bits + _GUARD_BITS
        whole = right_side * diagonal << spare
        constant = self._law.dot(whole) // self._law.sum()
        rest, exponent = self._inner((whole - constant) // diagonal, transposed, bits)
        level = (constant << spare) // self._shift
        finer = max(0, -exponent - spare)
        total = (rest.astype(object) << exponent + spare + finer) + (level << finer)
        return total, -2 * spare - finer
