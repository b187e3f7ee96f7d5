"""<R²> of a small walker from the exponential of its equations, by repeated squaring."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, fmpz_mat

from exactspider import limits
from exactspider.model.bounds import Bounds
from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.starts import Draw
from exactspider.solvers.certified.equations import SparseMatrix
from exactspider.solvers.certified.refinement import bits_for
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.numbers.precision import working_precision
from exactspider.support.numbers.rational import Rational, to_flint
from exactspider.support.progress import Progress

# About as many matrix products go into the first exponential.
_FIRST_PRODUCTS = 20


class Squaring:
    """Costs the cube of the number of states, but only the logarithm of the time."""

    def __init__(
        self, equations: MomentEquations, draw: Draw | None, digits: int, progress: Progress
    ) -> None:
        self._equations, self._draw = equations, draw
        self._digits, self._progress = digits, progress
        self._order = 1 + (equations.dimension + 1) * equations.size

    def work(self, time: Fraction, bits: int = 0) -> int:
        """Estimate the multiplications of words that are needed to reach `time`."""
        words = (bits or self._first_bits(time)) // 64 + 1
        return int(self._order**3 * (self._squarings(time) + _FIRST_PRODUCTS) * (4 + words**1.5))

    def enclose(self, times: Sequence[Fraction]) -> Iterator[tuple[Fraction, Bounds]]:
        """Yield bounds at those of the increasing `times` that the limit on the work allows."""
        pending, bits = list(times), self._first_bits(times[-1])
        while pending and self.work(pending[-1], bits) <= limits.MSD_SQUARING_WORK:
            with working_precision(bits):
                found = [*map(self._observed, self._squares(pending, bits))]
            for time, bounds in zip(list(pending), found, strict=True):
                if bounds is not None:
                    pending.remove(time)
                    yield time, bounds
            bits *= 2

    def _squarings(self, time: Fraction) -> int:
        return math.ceil(16 * self._equations.most_hops(time)).bit_length()

    def _first_bits(self, time: Fraction) -> int:
        return bits_for(self._digits) + 3 * self._squarings(time) + 64

    @property
    def _units(self) -> tuple[int, int]:
        """Units of m and s in which no row of the matrix exceeds five times the fastest rate."""
        equations = self._equations
        return equations.longest_shift, equations.longest_shift * equations.lever

    def _matrix(self) -> arb_mat:
        """Return the equations as y' = Ay, for y = (1, m, s) and a fastest rate of 1/8."""
        equations, size = self._equations, self._equations.size
        mean_unit, square_unit = self._units
        *means, squares = (slice(first, first + size) for first in range(1, self._order, size))
        entries = np.zeros((self._order,) * 2, dtype=object)
        for part in (*means, squares):
            entries[part, part] = _dense(equations.links) - np.diag(equations.leaving)
        entries *= square_unit
        for part, drift, coupling in zip(means, equations.drifts, equations.couplings, strict=True):
            entries[part, 0] = drift * equations.lever
            entries[squares, part] = _dense(coupling) * mean_unit
        entries[squares, 0] = equations.spreading
        return arb_mat(fmpz_mat(entries.tolist())) / (8 * equations.fastest * square_unit)

    def _squares(self, times: list[Fraction], bits: int) -> list[list[arb]]:
        """Return, for each time, the mean square from each start."""
        matrix = self._matrix()
        spans = [divmod(8 * self._equations.most_hops(time), 1) for time in times]
        vectors = _first_moments(matrix, [rest for _, rest in spans], bits)
        power, levels = matrix.exp(), spans[-1][0].bit_length()
        for level in range(levels):
            self._progress("Doubling the time", level, levels)
            power = power * power if level else power
            for index, (whole, _) in enumerate(spans):
                if whole >> level & 1:
                    vectors[index] = power * vectors[index]
        return [vector.entries()[-self._equations.size :] for vector in vectors]

    def _observed(self, squares: list[arb]) -> Bounds | None:
        """Return the mean or the range of the squares, if it has its digits."""
        if self._draw is not None:
            terms = zip(self._draw.weights.tolist(), squares, strict=True)
            squares = [
                sum((weight * x for weight, x in terms if weight), arb(0)) / self._draw.total
            ]
        if not all(square.is_finite() for square in squares):
            return None
        size = max(square.lower() for square in squares)
        if not all(8 * 10**self._digits * square.rad() < size for square in squares):
            return None
        # A ball that is all but 0 would make a fraction of enormous length.
        noise = arb(0, size / 10 ** (self._digits + 6))
        ends = [Bounds.from_ball((square + size + noise) - size) for square in squares]
        lower = max(min(end.lower for end in ends), Rational(0))
        unit = self._units[1] * self._equations.squared_unit
        return Bounds(lower, max(end.upper for end in ends)) * unit


def _dense(matrix: SparseMatrix) -> ExactIntegers:
    entries = np.zeros((len(matrix),) * 2, dtype=object)
    rows = np.repeat(np.arange(len(matrix)), np.diff(matrix.offsets))
    np.add.at(entries, (rows, matrix.columns), matrix.values[matrix.kinds])
    return entries


def _first_moments(matrix: arb_mat, times: list[Fraction], bits: int) -> list[arb_mat]:
    """Sum the Taylor series of y at times under 1, where no row of the matrix sums to over 1."""
    order = matrix.nrows()
    term = arb_mat(order, 1, [1, *[0] * (order - 1)])
    terms, factorial = [term.entries()], 1
    while factorial.bit_length() <= bits:
        factorial *= len(terms)
        term = matrix * term / len(terms)
        terms.append(term.entries())
    series, vectors = arb_mat(terms).transpose(), []
    for time in times:
        powers = arb_mat([[arb(to_flint(time)) ** n if n else 1] for n in range(len(terms))])
        # The terms left out add up to less than the bound on the last one kept.
        rest = arb(0, (powers[len(terms) - 1, 0] / factorial).upper())
        vectors.append(series * powers + arb_mat(order, 1, [rest] * order))
    return vectors
