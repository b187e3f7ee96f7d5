"""Numerical values, whose error is estimated and not proven."""

from __future__ import annotations

import decimal
from dataclasses import dataclass
from fractions import Fraction

from exactspider.support.numbers.rational import latex_decimal, round_significant


@dataclass(frozen=True, repr=False)
class Approximation:
    """A numerical `value`, believed but not proven to be within `error` of the truth.

    `float` gives the value, and a format such as ``.4f`` applies to it.

    Examples
    --------
    >>> print(Approximation(0.11447786, 3e-08))
    0.11447786 +/- 3e-08 (numerical)
    """

    value: float
    error: float

    @classmethod
    def rounded(cls, value: Fraction, error: Fraction, digits: int) -> Approximation:
        """Round a value two digits past `digits`, and its error, with that rounding, up to one."""
        short = float(round_significant(value, digits + 2))
        error += abs(value - Fraction(short))
        return cls(short, float(round_significant(error, 1, decimal.ROUND_CEILING)))

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return f"{self.value} +/- {self.error} (numerical)"

    def __repr__(self) -> str:
        return f"<Approximation {self}>"

    def __format__(self, format_spec: str, /) -> str:
        return format(self.value, format_spec) if format_spec else str(self)

    def _repr_latex_(self) -> str:
        value, error = (latex_decimal(str(number)) for number in (self.value, self.error))
        return rf"${value} \pm {error}$ (numerical)"
