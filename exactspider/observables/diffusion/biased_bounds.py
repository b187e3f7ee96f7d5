"""Proven digits of the tensor and velocity of a mobile class with any rates.

With f the corrector along axis b, the tensor is the symmetric part of the stationary mean of

    g(i) = Σ rate·dx_a·(dx_b/2 + f(target)) − v_a·f(i),

summed over the hops out of i. docs/method.md derives this and the bounds.
"""

from fractions import Fraction
from itertools import chain, combinations_with_replacement

import numpy as np

from exactspider.model.bounds import Bounds
from exactspider.model.results import MotionBounds
from exactspider.network.graph import Network
from exactspider.observables.diffusion.widths import motion_lacks
from exactspider.solvers.certified.closed import ClosedSolver, Corrector, StationaryLaw
from exactspider.solvers.certified.equations import SparseMatrix, magnitude
from exactspider.solvers.certified.fallbacks import solved
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.solvers.certified.refinement import InnerSolver, bits_for
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.progress import Progress

# First guesses at how much less accurate the tensor is than the correctors, and than π.
_MARGIN_BITS = 8
_FURTHER_LAW_BITS = 10
_ZERO = Bounds.exactly(0)


def enclose_biased(
    closed: Network, axes: list[int], digits: int, progress: Progress
) -> MotionBounds:
    """Narrow π and the correctors until the tensor and velocity have `digits` digits.

    The walker moves only along `axes`; the entries of the others are exactly 0.
    """
    hops = _Hops(closed, axes)
    equations = MarkovChain(
        closed.offsets, closed.targets, closed.kinds, closed.hop_kinds.rates
    ).equations
    first_bits = bits_for(digits + 1) + _MARGIN_BITS
    longest = [length * closed.hop_kinds.shift_unit for length in hops.longest]

    def enclose(inner: InnerSolver) -> MotionBounds:
        solver = ClosedSolver(equations, inner, [*map(hops.drift, hops.axes)], progress)
        bits = first_bits
        while True:
            accuracy = Fraction(1, 1 << bits)
            law = solver.law(accuracy / 2**_FURTHER_LAW_BITS)
            correctors = {
                axis: solver.corrector(index, accuracy * hops.longest[axis], digits + 1)
                for index, axis in enumerate(hops.axes)
            }
            motion = hops.motion(law, correctors, digits)
            if not (lacking := motion_lacks(motion, digits, longest)):
                return motion
            # Solves overshoot, so the next goal is counted from what this one achieved.
            achieved = max(
                law.error * 2**_FURTHER_LAW_BITS,
                *(c.vector.radius.largest / hops.longest[a] for a, c in correctors.items()),
            )
            bits = achieved.denominator.bit_length() - achieved.numerator.bit_length()
            bits += lacking + _MARGIN_BITS

    return solved(equations, first_bits, enclose)


class _Hops:
    """Sums over the hops of a closed class, in the integer units of its rates and shifts."""

    def __init__(self, closed: Network, axes: list[int]) -> None:
        self._closed, self.axes = closed, axes
        rates = np.array(closed.hop_kinds.rates, dtype=object)
        coordinates = chain.from_iterable(closed.hop_kinds.shifts)
        shifts = np.fromiter(coordinates, object).reshape(len(rates), -1).T
        is_used = np.bincount(closed.kinds, minlength=len(rates)) > 0
        self.longest = [magnitude(along[is_used]) for along in shifts]
        self._currents = {axis: rates * shifts[axis] for axis in axes}
        self._squares = {
            (a, b): self._matrix(self._currents[a] * shifts[b]).row_sums()
            for a, b in combinations_with_replacement(axes, 2)
        }
        self._speeds = {a: self._matrix(abs(self._currents[a])).row_sums().max() for a in axes}

    def drift(self, axis: int) -> ExactIntegers:
        """Return Σ rate·dx for each state."""
        return self._matrix(self._currents[axis]).row_sums()

    def motion(
        self, law: StationaryLaw, correctors: dict[int, Corrector], digits: int
    ) -> MotionBounds:
        """Enclose the tensor and the velocity, in the network's own units."""
        kinds, axes = self._closed.hop_kinds, range(self._closed.dimension)
        speed_unit = kinds.rate_unit * kinds.shift_unit
        drifting = () if self._closed.symmetric else self.axes
        velocity = [correctors[a].mean * speed_unit if a in drifting else _ZERO for a in axes]
        tensor = [[_ZERO for _ in axes] for _ in axes]
        for (a, b), squares in self._squares.items():
            tensor[a][b] = tensor[b][a] = law.average(squares)
        arriving = {
            axis: self._matrix(currents).times(law.weights, transposed=True)
            for axis, currents in self._currents.items()
        }
        for b, corrector in correctors.items():
            f = corrector.vector
            weighted, largest = f.dot(law.weights), f.largest
            for a in self.axes:
                mean = f.dot(arriving[a]) - correctors[a].mean * weighted
                # Each of the two terms with f is at most speed·max|f| in every state.
                error = Bounds.around(0, law.error * 4 * self._speeds[a] * largest)
                correlation = mean * Fraction(1, law.total) + error
                tensor[a][b] += correlation
                tensor[b][a] += correlation
        tensor = [[entry * (speed_unit * kinds.shift_unit / 2) for entry in row] for row in tensor]
        return MotionBounds.from_lattice(tensor, velocity, self._closed.gram, digits)

    def _matrix(self, values: ExactIntegers) -> SparseMatrix:
        """Return the matrix that has, for each hop, the value of its kind."""
        closed = self._closed
        return SparseMatrix(closed.offsets, closed.targets, closed.kinds, values)
