"""Spans: reading them exactly, and lowering them to the longest lattice distance they allow."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering
from typing import SupportsFloat, TypeAlias

from exactspider import limits
from exactspider.errors import AmbiguousSpanError, InvalidValueError
from exactspider.model.lattice import EUCLIDEAN, Lattice
from exactspider.support.numbers.inputs import Number, non_negative_number, quoted

# A number, text such as "sqrt(5)", or a `Span`.
SpanLike: TypeAlias = Number

# In squared length: catches 1.41 and 2.236, and lets 1.4 and 2.2 through.
AMBIGUOUS_GAP = Fraction(1, 30)
_ROOT = re.compile(
    r"(?:(?P<factor>[0-9./]+)\*?)?(?:(?:sqrt|√)\((?P<inside>[^()]+)\)|√(?P<bare>[0-9.]+))"
    r"(?:/(?P<divisor>[1-9][0-9]{0,30}))?"
)


@total_ordering
@dataclass(frozen=True, eq=False, repr=False)
class Span:
    """A lattice distance, held as its square. It prints and compares as the number it is.

    Examples
    --------
    >>> Span(4) == 2, Span(5) == math.sqrt(5), 2 < Span(5) < 2.5
    (True, True, True)
    >>> Span(5)
    sqrt(5)
    """

    squared: int

    @property
    def floor(self) -> int:
        """The whole part of the distance, which is all of it unless the metric is Euclidean."""
        return math.isqrt(self.squared)

    @property
    def is_whole(self) -> bool:
        """Whether the distance is an integer."""
        return self.floor**2 == self.squared

    def __float__(self) -> float:
        return math.sqrt(self.squared)

    def __int__(self) -> int:
        return self.floor

    def __repr__(self) -> str:
        return str(self.floor) if self.is_whole else f"sqrt({self.squared})"

    def __eq__(self, other: object) -> bool:
        square = _signed_square(other)
        return NotImplemented if square is None else self.squared == square

    def __lt__(self, other: SupportsFloat) -> bool:
        square = _signed_square(other)
        return NotImplemented if square is None else self.squared < square

    def __hash__(self) -> int:
        return hash(self.floor if self.is_whole else float(self))


def _signed_square(number: object) -> Fraction | float | None:
    """Return what a span's square is compared with, or None if `number` is no real number."""
    if isinstance(number, Span):
        return number.squared
    if isinstance(number, str) or not isinstance(number, SupportsFloat):
        return None
    try:
        return squared_span(number)[0]
    except InvalidValueError:
        pass
    try:
        # It is negative, infinite, or a constant such as π.
        size = float(number)
    except (TypeError, ValueError):
        return None
    return None if math.isnan(size) else size * abs(size)


def is_squared_distance(number: int, lattice: Lattice) -> bool:
    """Tell whether two sites of `lattice` lie sqrt(`number`) apart, by the classical criteria."""
    if math.isqrt(number) ** 2 == number:
        return True
    if lattice.dimension == 1:
        return False
    if lattice.dimension == 3:
        while number % 4 == 0:
            number //= 4
        return number % 8 != 7
    from flint import fmpz

    modulus = 3 if lattice.oblique else 4
    factors = fmpz(number).factor()
    return all(power % 2 == 0 for prime, power in factors if prime % modulus == modulus - 1)


def squared_span(value: object, name: str = "span") -> tuple[Fraction, bool]:
    """Read a span or another length; return its square and whether it was given as a root."""
    if isinstance(value, Span):
        return non_negative_number(value.squared, name), True
    if isinstance(value, float) and 0 < value < 2**24 and math.sqrt(round(value**2)) == value:
        return Fraction(round(value**2)), True
    is_text = isinstance(value, str) or type(value).__module__.startswith("sympy")
    text = str(value).lower() if is_text else ""
    if "sqrt" not in text and "√" not in text:
        return non_negative_number(value, name) ** 2, False
    match = _ROOT.fullmatch("".join(text.split()))
    if match is None:
        raise InvalidValueError(
            f"{name} must look like 2, 5/2, 2.5, sqrt(5) or 2*sqrt(2), not {quoted(value)}"
        )
    factor = non_negative_number(match["factor"] or 1, name) / int(match["divisor"] or 1)
    radicand = non_negative_number(match["inside"] or match["bare"], f"the {name}'s radicand")
    return factor**2 * radicand, True


def read_span(value: object, metric: str, lattice: Lattice) -> Span:
    """Return the longest lattice distance within the span `value`."""
    squared, is_root = squared_span(value)
    if squared > limits.MAX_SPAN**2:
        raise InvalidValueError(f"span must be at most 10^15, not {quoted(value)}")
    below, above = math.floor(squared), math.ceil(squared)
    if metric != EUCLIDEAN:
        return Span(math.isqrt(below) ** 2)
    is_near = not is_root and 0 < above - squared < AMBIGUOUS_GAP
    while not is_squared_distance(below, lattice):
        below -= 1
    if is_near and is_squared_distance(above, lattice):
        raise AmbiguousSpanError(
            f"span {quoted(value)} is just under the lattice distance {Span(above)}; "
            f"write {Span(above)} to allow that distance, or {Span(below)} to forbid it"
        )
    return Span(below)


def distance_size(text: str) -> Fraction:
    """Return a span or a radius as a number, which is rounded if it is a root."""
    top, bottom = squared_span(text, "distance")[0].as_integer_ratio()
    return Fraction(math.isqrt(top * bottom << 128), bottom << 64)
