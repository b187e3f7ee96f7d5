"""Exact digits from floating-point solves. The proofs are in docs/method.md.

Floating point only proposes the integer vector of each step. Everything that the result depends
on is integer arithmetic, guarded against overflow.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpz

from exactspider.errors import SolverStalledError
from exactspider.solvers.symmetric.inner import FloatSolver
from exactspider.solvers.symmetric.residual_bound import Forest
from exactspider.solvers.system import System
from exactspider.support.numbers.arrays import Integers
from exactspider.support.runtime.threads import slices

# Doubles carry 53 bits; the last few of a computed solution are noise.
_TRUSTED_BITS = 49
MOST_BITS = 46
_FEWEST_BITS = 3
_WORD_BITS = 62
_DOT_ENTRIES = 2**18


class State(NamedTuple):
    """A point of the lifting: 4^bits · bᵀA⁻¹b = total + rᵀA⁻¹r, with r = weights · residual."""

    residual: Integers
    bits: int
    total: int


def _magnitude(vector: Integers) -> int:
    return max(int(vector.max()), -int(vector.min()))


def exact_dot(long: Integers, short: Integers) -> int:
    """Return the dot product, cutting the entries of `long` so that no sum overflows."""
    if len(long) > _DOT_ENTRIES:
        return sum(exact_dot(long[part], short[part]) for part in slices(len(long), _DOT_ENTRIES))
    width = _WORD_BITS - (_magnitude(short) * len(short)).bit_length()
    if width < 8:
        return int(np.dot(long.astype(object), short.astype(object)))
    total, shift = 0, 0
    for _ in range(_magnitude(long).bit_length() // width):
        total += int(np.dot(long & (2**width - 1), short)) << shift
        long, shift = long >> width, shift + width
    return total + (int(np.dot(long, short)) << shift)


class Lifting:
    """Extracts the digits of A⁻¹b and bᵀA⁻¹b, some 45 bits and 90 bits per step."""

    def __init__(self, system: System, inner: FloatSolver) -> None:
        self.system, self.inner = system, inner
        self.state = State(system.vector, 0, 0)
        # Rounding alone leaves a residual of up to half the row norm.
        self._residual_limit = max(_magnitude(system.vector), 16 * system.row_norm)
        headroom = _WORD_BITS - (self._residual_limit * _magnitude(system.weights)).bit_length()
        self._next_bits = MOST_BITS
        if headroom < _FEWEST_BITS:
            raise SolverStalledError("the rates are too far apart for lifting in 64-bit words")

    def step(self, most_bits: int = MOST_BITS) -> tuple[Integers, int]:
        """Advance once; return the next digit of each unknown, and its number of bits."""
        most_bits = min(most_bits, self._next_bits)
        residual, done, total = self.state
        system = self.system
        guess = self.inner(residual.astype(np.float64), 0.5 ** (most_bits + 1))
        largest = float(np.abs(guess).max())
        if not math.isfinite(largest):
            raise SolverStalledError("the floating-point solver broke down")
        size_bits = max(0, math.frexp(largest)[1])
        bits = min(
            most_bits,
            _TRUSTED_BITS - size_bits,
            _WORD_BITS - 1 - size_bits - system.row_norm.bit_length(),
            _WORD_BITS - _magnitude(residual).bit_length(),
        )
        while bits >= _FEWEST_BITS:
            digits = np.rint(guess * 2.0**bits).astype(np.int64)
            if _magnitude(digits) * system.row_norm >= 2**_WORD_BITS:
                break
            following = system.times(digits)
            np.subtract(residual << bits, following, out=following)
            excess = _magnitude(following) // (self._residual_limit + 1)
            if not excess:
                gain = exact_dot(digits, system.weights * following)
                gain += exact_dot(digits, system.weights * residual) << bits
                # One assignment, so that Ctrl-C cannot leave half a step behind.
                self.state = State(following, done + bits, (total << 2 * bits) + gain)
                if bits < most_bits or bits == self._next_bits:
                    self._next_bits = min(bits + 1, MOST_BITS)
                return digits, bits
            bits -= excess.bit_length() + 1
        raise SolverStalledError("the system is too ill-conditioned for lifting")

    def tail(self, forest: Forest | None = None) -> int:
        """Bound rᵀA⁻¹r from above: by flows in `forest`, or else by |r|²·n²."""
        weighted = self.system.weights * self.state.residual
        if forest is not None and _magnitude(weighted) * len(weighted) < 2**_WORD_BITS:
            forest.drain(weighted)
            return exact_dot(weighted, weighted)
        return exact_dot(weighted, weighted) * len(self.system) ** 2

    @property
    def largest_tail(self) -> int:
        """A bound on `tail` that holds after every step."""
        return (self._residual_limit * _magnitude(self.system.weights)) ** 2 * len(self.system) ** 3

    def enclosure(self, forest: Forest | None = None) -> tuple[fmpq, fmpq]:
        """Return proven lower and upper bounds on bᵀA⁻¹b."""
        _, bits, total = self.state
        scale = fmpz(1) << 2 * bits
        return fmpq(total, scale), fmpq(total + self.tail(forest), scale)
