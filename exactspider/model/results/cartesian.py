"""From lattice coordinates to Cartesian ones, given the dot products of the basis vectors.

The first basis vector points along x, and the second lies in the xy plane with positive y.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from exactspider.model.bounds import Bounds
from exactspider.support.numbers.rational import Rational

if TYPE_CHECKING:
    import sympy

Gram = tuple[tuple[Fraction, ...], ...]


class Surd(NamedTuple):
    """The number `factor`·√`square`, whose factor is a fraction or bounds on one."""

    factor: Any
    square: Fraction

    def __str__(self) -> str:
        rational = self.rational
        return f"{self.factor}*sqrt({Rational(self.square)})" if rational is None else str(rational)

    def exact(self) -> Rational | sympy.Expr:
        """Return a fraction where the number is one, and a SymPy number otherwise."""
        if (rational := self.rational) is not None:
            return rational
        import sympy

        return sympy.Rational(*self.factor.as_integer_ratio()) * sympy.sqrt(self.square)

    def enclosed(self, digits: int) -> Bounds:
        """Return bounds, to which the root adds a width of 10^-`digits` of the value at most."""
        numerator, denominator = self.square.as_integer_ratio()
        scaled, unit = numerator * denominator * 100**digits, Fraction(1, denominator * 10**digits)
        floor = math.isqrt(scaled)
        root = Bounds(Rational(floor * unit), Rational((floor + (floor**2 < scaled)) * unit))
        product: Bounds = root * self.factor
        return product

    @property
    def rational(self) -> Rational | None:
        """The number as a fraction, if it is one."""
        root = Fraction(*map(math.isqrt, self.square.as_integer_ratio()))
        return Rational(self.factor * root) if root**2 == self.square or not self.factor else None


def orthonormal(dimension: int) -> Gram:
    """Return the dot products of a Cartesian basis."""
    return tuple(tuple(Fraction(i == j) for j in range(dimension)) for i in range(dimension))


def cartesian_tensor(gram: Gram, tensor: Sequence[Sequence[Any]]) -> list[list[Surd]]:
    """Convert a tensor of fractions or of bounds."""
    rows, squares = _triangular_basis(gram)
    halfway = [[_combined(row, line) for line in tensor] for row in rows]
    return [
        [
            Surd(_combined(row, line), square * other)
            for line, other in zip(halfway, squares, strict=True)
        ]
        for row, square in zip(rows, squares, strict=True)
    ]


def cartesian_vector(gram: Gram, vector: Sequence[Any]) -> list[Surd]:
    """Convert a vector of fractions or of bounds."""
    rows, squares = _triangular_basis(gram)
    return [Surd(_combined(row, vector), square) for row, square in zip(rows, squares, strict=True)]


def _combined(weights: Sequence[Fraction], values: Sequence[Any]) -> Any:
    return sum(value * weight for weight, value in zip(weights, values, strict=True) if weight)


def _triangular_basis(gram: Gram) -> tuple[list[list[Fraction]], list[Fraction]]:
    """Return U and s such that coordinate i of basis vector j is √s[i]·U[i][j] (Cholesky)."""
    rows: list[list[Fraction]] = []
    squares: list[Fraction] = []
    for i, products in enumerate(gram):
        left = [
            product - sum(s * row[i] * row[j] for s, row in zip(squares, rows, strict=True))
            for j, product in enumerate(products)
        ]
        rows.append([entry / left[i] for entry in left])
        squares.append(left[i])
    return rows, squares
