"""What a chain accrues until it is absorbed: w·Λ⁻¹g, as a fraction or as proven digits.

Entry i of Λ⁻¹g is the mean time integral of g from state i on; for g = 1 it is the mean time.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpz

from exactspider.errors import TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.solvers.certified.absorbing import (
    enclose_absorbing,
    require_absorption,
    time_bound,
)
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.solvers.certified.fallbacks import solved
from exactspider.solvers.certified.markov import ABSORBED, MarkovChain
from exactspider.solvers.certified.refinement import InnerSolver, Residual
from exactspider.solvers.dense import expected_seconds, solve_dense
from exactspider.solvers.reconstruction import fraction_within, narrow
from exactspider.support.numbers.arrays import ExactIntegers
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress, silent

_QUICK_DENSE_SECONDS = 0.05
# Smaller independent parts are solved together, since a solve has a cost of its own.
_LEAST_PART, _MOST_PARTS = 64, 100
# With longer rates, products leave machine words and cost about ten times as much, or more.
_SHORT_RATE_BITS, _LONG_RATE_COST = 36, 10


class _Part(NamedTuple):
    chain: MarkovChain
    gains: ExactIntegers
    weights: ExactIntegers


@dataclass(frozen=True, eq=False)
class Accrual:
    """The number `offset` + `unit`·w·Λ⁻¹g, with integer `gains` g and `weights` w.

    `iterate` says that LU factors of Λ would cost more than iterating for a few digits.
    """

    chain: MarkovChain
    gains: ExactIntegers
    weights: ExactIntegers
    unit: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)
    iterate: bool = False

    def exact(self, most_work: int | None = None, progress: Progress = silent) -> Rational:
        """Return the fraction. The work is the bits of its denominator times the hops."""
        parts = list(self._parts())
        bits = [_determinant_bits(part.chain.equations) for part in parts]
        work = sum(size * _product_cost(part.chain) for size, part in zip(bits, parts, strict=True))
        if most_work is not None and work > most_work:
            raise TooLargeError(f"the fraction has up to {sum(bits):,} bits")
        total = sum((_fraction(*job, progress) for job in zip(parts, bits, strict=True)), fmpq(0))
        return Rational(self.offset + self.unit * Rational.from_flint(total))

    def enclosed(self, digits: int, progress: Progress = silent) -> Bounds:
        """Return bounds with `digits` significant digits. The value must not be 0 by chance."""
        parts, working = list(self._parts()), digits + 1
        while True:
            bounds = Bounds.exactly(self.offset)
            for chain, gains, weights in parts:
                (found,) = enclose_absorbing(
                    chain, gains, [weights], working, iterate=self.iterate, progress=progress
                )
                bounds += found * self.unit
            if bounds.has_digits(digits):
                return bounds.rounded(digits)
            # The terms cancel each other in part.
            working *= 2

    def _parts(self) -> Iterator[_Part]:
        """Yield the parts that no hop joins, leaving out those that add nothing."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        chain = self.chain
        if not (self.gains.any() and self.weights.any()):
            return
        require_absorption(chain)
        sources, stays = chain.sources, chain.targets != ABSORBED
        pairs = sources[stays], chain.targets[stays]
        links = csr_array((np.ones(len(pairs[0]), dtype=bool), pairs), shape=(len(chain),) * 2)
        count, component = connected_components(links, directed=False)
        if count == 1:
            yield _Part(chain, self.gains, self.weights)
            return
        order = np.argsort(component, kind="stable")
        # The last entry takes ABSORBED to itself.
        place = np.append(np.argsort(order), ABSORBED)
        whole = MarkovChain.from_hops(
            len(chain), place[sources], place[chain.targets], chain.kinds, chain.rates
        )
        cuts, least = [0], max(_LEAST_PART, len(chain) // _MOST_PARTS)
        for end in np.cumsum(np.bincount(component)).tolist():
            if end - cuts[-1] >= least or end == len(chain):
                cuts.append(end)
        for first, end in pairwise(cuts):
            gains, weights = self.gains[order[first:end]], self.weights[order[first:end]]
            if gains.any() and weights.any():
                yield _Part(_between(whole, first, end), gains, weights)


def _between(chain: MarkovChain, first: int, end: int) -> MarkovChain:
    hops = slice(chain.offsets[first], chain.offsets[end])
    targets = np.where(chain.targets[hops] == ABSORBED, ABSORBED, chain.targets[hops] - first)
    offsets = chain.offsets[first : end + 1] - chain.offsets[first]
    return MarkovChain(offsets, targets, chain.kinds[hops], chain.rates)


def _product_cost(chain: MarkovChain) -> int:
    bits = chain.equations.diagonal_bits
    return len(chain.targets) * (1 if bits <= _SHORT_RATE_BITS else _LONG_RATE_COST + bits // 64)


def _determinant_bits(equations: Equations) -> int:
    """Return h with det M < 2^h: an M-matrix's determinant is at most its diagonal's product."""
    product = fmpz(1)
    for value, count in zip(*np.unique(equations.diagonal, return_counts=True), strict=True):
        product *= fmpz(int(value)) ** int(count)
    return int(product.bit_length())


def _fraction(part: _Part, determinant_bits: int, progress: Progress) -> fmpq:
    equations = part.chain.equations
    right_side = part.gains.astype(object) * part.chain.rate_scale
    weights = part.weights.astype(object)
    if expected_seconds(len(equations), equations.diagonal_bits) < _QUICK_DENSE_SECONDS:
        return _by_dense_solve(equations, right_side, weights)

    def lift(inner: InnerSolver) -> fmpq:
        return _by_lifting(equations, inner, right_side, weights, determinant_bits, progress)

    return solved(equations, 2 * determinant_bits, lift)


def _by_dense_solve(
    equations: Equations, right_side: ExactIntegers, weights: ExactIntegers
) -> fmpq:
    links = equations.links
    rows = np.repeat(np.arange(len(links)), np.diff(links.offsets)).tolist()
    entries = [(i, i, value) for i, value in enumerate(equations.diagonal.tolist())]
    entries += zip(rows, links.columns.tolist(), -links.values.take(links.kinds), strict=True)
    solution = solve_dense(entries, [right_side.tolist()], silent)
    terms = zip(weights.tolist(), solution.columns[0], strict=True)
    return fmpq(sum(weight * x for weight, x in terms), solution.denominator)


class _WeightedSum(Residual):
    """Keeps of the solution only `total`, for which 2^bits·w·M⁻¹v = total + w·M⁻¹r."""

    def __init__(
        self,
        equations: Equations,
        inner: InnerSolver,
        right_side: ExactIntegers,
        weights: ExactIntegers,
    ) -> None:
        super().__init__(equations, inner, right_side)
        self._counted = np.flatnonzero(weights)
        self._weights = weights[self._counted]
        self.total = fmpz(0)

    def step(self, useful_bits: int) -> tuple[ExactIntegers, int]:
        correction, shift = super().step(useful_bits)
        gain = self._weights.dot(correction[self._counted].astype(object))
        self.total = (self.total << shift) + gain
        return correction, shift


def _by_lifting(
    equations: Equations,
    inner: InnerSolver,
    right_side: ExactIntegers,
    weights: ExactIntegers,
    determinant_bits: int,
    progress: Progress,
) -> fmpq:
    """Narrow an enclosure until it holds only one fraction whose denominator can divide det M."""
    leverage = int(time_bound(equations, inner, progress).dot(abs(weights))) + 1
    lifted = _WeightedSum(equations, inner, right_side, weights)

    def error() -> int:
        return leverage * magnitude(lifted.residual)

    narrow(lambda: (2 * error(), lifted.bits), lifted.step, determinant_bits, progress)
    return fraction_within(lifted.total - error(), 2 * error(), lifted.bits, determinant_bits)
