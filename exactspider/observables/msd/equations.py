"""The linear equations that the mean displacements and mean squares of all starts obey."""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from exactspider.network.graph import Network
from exactspider.solvers.certified.equations import Equations, SparseMatrix
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.support.numbers.arrays import ExactIntegers


class MomentEquations:
    """With Λ the Laplacian, m the mean displacement along each axis and s the mean square,

        dm/dt = −Λm + `drifts`,    ds/dt = −Λs + Σ `couplings`·m + `spreading`.

    All coefficients are integers. Rates are multiples of `rate_unit`, and s of `squared_unit`.
    """

    def __init__(self, network: Network) -> None:
        kinds, self._network = network.hop_kinds, network
        gram_scale = math.lcm(*(x.denominator for row in network.gram for x in row))
        gram = np.array([[int(x * gram_scale) for x in row] for row in network.gram], dtype=object)
        self.size, self.dimension = len(network), network.dimension
        self.rate_unit: Fraction = kinds.rate_unit
        self.squared_unit: Fraction = kinds.shift_unit**2 / gram_scale
        self._rates = np.array(kinds.rates, dtype=object)
        self._shifts = np.array(kinds.shifts, dtype=object)
        self._covectors = self._shifts @ gram
        self._squares = (self._shifts * self._covectors).sum(axis=1)
        self.longest_shift = int(abs(self._shifts).max())
        self.longest_square = int(self._squares.max())
        # No shift's dot product with a vector exceeds this times the vector's largest coordinate.
        self.lever = int(abs(self._covectors).sum(axis=1).max())
        # No vector's squared length exceeds this times the square of its largest coordinate.
        self.gram_sum = int(abs(gram).sum())
        self.links = self._weighted(1)
        self.leaving = self.links.row_sums()
        self.fastest = int(self.leaving.max())

    @cached_property
    def laplacian(self) -> Equations:
        """The matrix Λ."""
        network = self._network
        return MarkovChain(
            network.offsets, network.targets, network.kinds, network.hop_kinds.rates
        ).equations

    @cached_property
    def drifts(self) -> list[ExactIntegers]:
        """For each axis, the sum of rate times shift over the hops out of each state."""
        return [self._weighted(axis).row_sums() for axis in self._shifts.T]

    @cached_property
    def couplings(self) -> list[SparseMatrix]:
        """For each axis, twice each hop's rate times its dot product with the basis vector."""
        return [self._weighted(2 * axis) for axis in self._covectors.T]

    @cached_property
    def spreading(self) -> ExactIntegers:
        """The sum of rate times squared length over the hops out of each state."""
        return self._weighted(self._squares).row_sums()

    def most_hops(self, time: Fraction) -> Fraction:
        """Bound the mean number of hops by `time`."""
        return self.fastest * self.rate_unit * time

    def largest_square(self, time: Fraction) -> Fraction:
        """Bound <R²> from any start, by a walker that hops straight on at the fastest rate."""
        hops = self.most_hops(time)
        return self.longest_square * self.squared_unit * (hops + hops**2)

    def _weighted(self, by_kind: ExactIntegers | int) -> SparseMatrix:
        network = self._network
        return SparseMatrix(network.offsets, network.targets, network.kinds, self._rates * by_kind)
