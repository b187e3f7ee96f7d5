"""Ratios of polynomials, which python-flint lacks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from exactspider.solvers.symbolic.ring import Polynomial, Ring

Constant = Fraction | fmpq | int


@dataclass(frozen=True)
class Ratio:
    """A ratio in lowest terms, whose `bottom` has a positive leading coefficient."""

    ring: Ring
    top: Polynomial
    bottom: Polynomial

    @classmethod
    def of(cls, ring: Ring, top: Polynomial, bottom: Polynomial | None = None) -> Ratio:
        """Divide, and cancel."""
        if bottom is None or top.is_zero():
            return cls(ring, top, ring.one)
        top, bottom = ring.primitive([top, bottom])
        return cls(ring, *((top, bottom) if bottom.leading_coefficient() > 0 else (-top, -bottom)))

    @classmethod
    def constant(cls, ring: Ring, value: Constant) -> Ratio:
        """Convert a number."""
        return cls(ring, ring.one * value.numerator, ring.one * value.denominator)

    def _like(self, other: Ratio | Constant) -> Ratio:
        return other if isinstance(other, Ratio) else Ratio.constant(self.ring, other)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __add__(self, other: Ratio | Constant) -> Ratio:
        ring, other = self.ring, self._like(other)
        if not self or not other:
            return self or other
        shared = ring.gcd(self.bottom, other.bottom)
        mine, theirs = ring.over(self.bottom, shared), ring.over(other.bottom, shared)
        # Only what the denominators share can cancel.
        part = Ratio.of(ring, ring.dot([(self.top, theirs), (other.top, mine)]), shared)
        return Ratio(ring, part.top, ring.times(part.bottom, ring.times(mine, theirs)))

    __radd__ = __add__

    def __sub__(self, other: Ratio) -> Ratio:
        return self + Ratio(self.ring, -other.top, other.bottom)

    def __mul__(self, other: Ratio | Constant) -> Ratio:
        ring, other = self.ring, self._like(other)
        a, b = Ratio.of(ring, self.top, other.bottom), Ratio.of(ring, other.top, self.bottom)
        if not a or not b:
            return Ratio.constant(ring, 0)
        return Ratio(ring, ring.times(a.top, b.top), ring.times(a.bottom, b.bottom))

    def __truediv__(self, other: Ratio | Constant) -> Ratio:
        return self * self._like(other) ** -1

    def __pow__(self, exponent: int) -> Ratio:
        top, bottom = self.top, self.bottom
        if exponent < 0:
            if not self:
                raise ZeroDivisionError
            top, bottom = (bottom, top) if top.leading_coefficient() > 0 else (-bottom, -top)
        return Ratio(self.ring, *(self.ring.power(x, abs(exponent)) for x in (top, bottom)))


def over_one_bottom(ring: Ring, ratios: Sequence[Ratio]) -> tuple[list[Polynomial], Polynomial]:
    """Return the numerators over the least common denominator, and that."""
    bottom = ring.common_multiple(ratio.bottom for ratio in ratios)
    return [ring.times(ratio.top, ring.over(bottom, ratio.bottom)) for ratio in ratios], bottom
