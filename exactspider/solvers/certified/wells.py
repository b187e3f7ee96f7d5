"""An inner solver for a chain that returns to a few states, its wells, very often.

Doubles lose the rare ways out of a well. The chain that ends at the wells has none to lose.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import fmpz

from exactspider import limits
from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.core import DenseCore
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.solvers.certified.refinement import InnerSolver, Refinement
from exactspider.support.numbers.arrays import ExactIntegers, Integers, running_offsets

# What one solve in doubles gains.
_SOLVE_BITS = 36
_GUARD_BITS = 128


def ending_at(equations: Equations, wells: Integers) -> Equations:
    """Return the equations without the hops out of the `wells`."""
    links, counts = equations.links, np.diff(equations.links.offsets)
    goes_on = ~np.isin(np.arange(len(links)), wells)
    kept, offsets = np.repeat(goes_on, counts), running_offsets(counts * goes_on)
    rest = replace(links, offsets=offsets, columns=links.columns[kept], kinds=links.kinds[kept])
    return Equations(equations.diagonal, rest)


class WellSolver:
    """Solves the chain `ending` at the wells, and then mends the wells' own equations.

    Adding a multiple of the chance of reaching one well first keeps all other equations. The
    multiples come from a dense `core`, with one unknown for each well.
    """

    def __init__(
        self,
        equations: Equations,
        wells: Integers,
        ending: Equations,
        make_inner: Callable[[], InnerSolver],
    ) -> None:
        self._equations, self._wells, self._ending = equations, wells, ending
        self._inner = make_inner()
        links, states = equations.links, np.arange(len(equations))
        self._hops = [slice(links.offsets[well], links.offsets[well + 1]) for well in wells]
        sides = [equations.diagonal * (states == well) for well in wells]
        if equations.singular:
            # The chances add up to 1, so one can give way to what makes a constant residual.
            sides[-1] = np.ones(len(equations), dtype=object)
        chances = [Refinement(ending, self._inner, side) for side in sides]
        while not self._settles(chances):
            for chance in chances:
                if chance.residual.any():
                    chance.step(_SOLVE_BITS)
            if max(chance.bits for chance in chances) > limits.ELIMINATION_BITS:
                raise SolverStalledError("the wells are too deep")
        self._chances = np.array([chance.numerators for chance in chances])

    def __call__(
        self, right_side: ExactIntegers, transposed: bool, bits: int
    ) -> tuple[ExactIntegers, int]:
        if transposed:
            return self._solve_transposed(right_side.astype(object))
        wanted = right_side * self._equations.diagonal
        rest = Refinement(self._ending, self._inner, wanted)
        rest.reduce_to(Fraction(magnitude(wanted), 1 << _SOLVE_BITS + self._equations.echo_bits))
        missing = (wanted[self._wells] << rest.bits) - self._at_wells(rest.numerators)
        mending = self._multiples(missing).dot(self._chances) >> self._bits
        return rest.numerators + mending, -rest.bits

    def _solve_transposed(self, right_side: ExactIntegers) -> tuple[ExactIntegers, int]:
        arriving = self._chances.dot(right_side)
        if self._equations.singular:
            arriving[-1] = 0
        weights = np.zeros(len(right_side), dtype=object)
        weights[self._wells] = self._multiples(arriving, transposed=True)
        inflow = (right_side << self._bits) + self._equations.links.times(weights, transposed=True)
        rest = Refinement(self._ending, self._inner, inflow)
        rest.transposed = True
        rest.reduce_to(Fraction(magnitude(right_side) << self._bits, 1 << _SOLVE_BITS))
        rest.numerators[self._wells] = weights[self._wells] << rest.bits
        exponent = min(0, magnitude(right_side).bit_length() - _GUARD_BITS)
        dropped = rest.bits + self._bits + exponent
        return rest.numerators * self._equations.diagonal >> dropped, exponent

    def _settles(self, chances: list[Refinement]) -> bool:
        """Factor the core, and tell whether the multiples that it gives leave small residuals."""
        equations = self._equations
        columns = [self._at_wells(chance.numerators) for chance in chances]
        if equations.singular:
            columns[-1] -= 1 << chances[-1].bits
        longest = max(magnitude(chance.numerators) for chance in chances).bit_length()
        self._bits = longest + equations.diagonal_bits + _GUARD_BITS
        with suppress(SolverStalledError):
            self._core = DenseCore([[*row] for row in zip(*columns, strict=True)], self._bits)
            trial = equations.diagonal[self._wells] * range(1, len(chances) + 1)
            left = abs(self._multiples(trial)).dot([magnitude(c.residual) for c in chances])
            return bool(left << _SOLVE_BITS <= equations.diagonal.min() << self._bits)
        return False

    def _multiples(self, wanted: ExactIntegers, transposed: bool = False) -> ExactIntegers:
        """Solve with the core, in units of 2^-`_bits`."""
        found = self._core.solve([*map(fmpz, wanted)], transposed)
        return np.array([*map(int, found)], dtype=object)

    def _at_wells(self, vector: ExactIntegers) -> ExactIntegers:
        """Return the wells' entries of M·`vector`."""
        links = self._equations.links
        onward = [links.values[links.kinds[h]].dot(vector[links.columns[h]]) for h in self._hops]
        staying = self._equations.diagonal[self._wells] * vector[self._wells]
        return np.asarray(staying - np.array(onward, dtype=object))
