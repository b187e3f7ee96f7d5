"""Solving (shift + Λ)·x = v many times, in whole numbers and with a proven residual."""

from dataclasses import replace
from fractions import Fraction

from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.solvers.certified.fallbacks import SMALL_STATES, eliminating_solvers, inner_solvers
from exactspider.solvers.certified.refinement import Refinement
from exactspider.support.numbers.arrays import ExactIntegers

# About as many bits are gained in all the solves together, which tells if factors will pay.
_BITS_IN_ALL = 200
# A shift this much under the fastest rate is nearly lost in double precision.
_FAINT_BITS = 30


class ShiftedSolver:
    """Λ is `scale` times `laplacian`, and `shift` is positive. Each solve gains about `bits`.

    `well` is the state that is visited most, if that is known. It is never trusted.
    """

    def __init__(
        self, laplacian: Equations, scale: int, shift: int, well: int | None, bits: int
    ) -> None:
        links = replace(laplacian.links, values=laplacian.links.values * scale)
        diagonal = laplacian.diagonal * scale + shift
        self._largest = magnitude(diagonal)
        lost_bits = (self._largest // shift).bit_length()
        is_faint = lost_bits > _FAINT_BITS
        self._equations = Equations(diagonal, links, well=well if is_faint else None)
        if is_faint and len(diagonal) <= SMALL_STATES:
            self._fallbacks = eliminating_solvers(self._equations, bits + lost_bits)
        else:
            self._fallbacks = inner_solvers(self._equations, _BITS_IN_ALL)
        self._inner = next(self._fallbacks)

    def solve(self, right_side: ExactIntegers, allowed: Fraction) -> tuple[ExactIntegers, int]:
        """Return x and a bound on its residual, which is about `allowed` plus the diagonal."""
        while True:
            solution = Refinement(self._equations, self._inner, right_side)
            try:
                solution.reduce_to(allowed)
            except SolverStalledError:
                self._inner = next(self._fallbacks)
            else:
                residual = (magnitude(solution.residual) >> solution.bits) + 1
                # Rounding x down changes each entry by less than 1.
                return solution.numerators >> solution.bits, residual + self._largest
