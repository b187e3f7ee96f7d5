"""Proven enclosures."""

from __future__ import annotations

import decimal
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Rational as Exact
from numbers import Real
from typing import TYPE_CHECKING, Any

from exactspider.errors import UndecidedError
from exactspider.support.numbers.rational import (
    Rational,
    decimal_text,
    formatted,
    is_decimal_format,
    latex_decimal,
    round_significant,
)

if TYPE_CHECKING:
    from flint import arb

# Outward rounding to this many digits beyond those asked for widens an interval by under 1 %.
_GUARD_DIGITS = 3
_BRIEF_DIGITS = 15

VectorBounds = tuple["Bounds", ...]
TensorBounds = tuple[VectorBounds, ...]


@dataclass(frozen=True, repr=False)
class Bounds:
    """A proven enclosure: the true value lies in ``[lower, upper]``.

    `float` gives the midpoint. A format such as ``.4f`` gives the correctly rounded value where
    both ends round to it, and otherwise both ends, rounded outward. Arithmetic with bounds or
    fractions, whole powers and `abs` give bounds on the result. `round`, `int`, `math.floor`,
    `math.ceil` and the comparisons ``<``, ``<=``, ``>`` and ``>=`` give the answer for the true
    value, or raise `UndecidedError`. ``==`` only tells whether two intervals have the same ends.

    Bounds on D from `diffusion_bounds` also have a ``tensor`` and a ``velocity``.

    Examples
    --------
    >>> bounds = Bounds(Rational(18694, 10**5), Rational(18696, 10**5))
    >>> float(bounds), f"{bounds:.3f}", f"{bounds:.4f}"
    (0.18695, '0.187', '[0.1869, 0.1870]')
    >>> bounds < 0.19, round(1 / bounds)
    (True, 5)
    """

    lower: Rational
    upper: Rational
    # Looks up a field of `MotionBounds` by its name.
    _motion: Callable[[str], Any] | None = field(default=None, compare=False, kw_only=True)
    # The velocity as text, if the walker is known to drift.
    _drift: str = field(default="", compare=False, kw_only=True)

    @classmethod
    def exactly(cls, value: int | Fraction) -> Bounds:
        """Return the interval that holds `value` alone."""
        return cls.around(value, 0)

    @classmethod
    def around(cls, middle: int | Fraction, radius: int | Fraction) -> Bounds:
        """Return the interval from `middle` - `radius` to `middle` + `radius`."""
        return cls(Rational(middle - radius), Rational(middle + radius))

    @classmethod
    def from_ball(cls, ball: arb) -> Bounds:
        """Convert a finite FLINT ball exactly."""
        middle, radius = (
            Rational(int(mantissa)) * Fraction(2) ** int(exponent)
            for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
        )
        return cls.around(middle, radius)

    def __add__(self, other: Bounds | int | Fraction) -> Bounds:
        other = _as_bounds(other)
        return Bounds(Rational(self.lower + other.lower), Rational(self.upper + other.upper))

    def __mul__(self, other: Bounds | int | Fraction) -> Bounds:
        other = _as_bounds(other)
        corners = [x * y for x in (self.lower, self.upper) for y in (other.lower, other.upper)]
        return Bounds(Rational(min(corners)), Rational(max(corners)))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Bounds:
        return self * -1

    def __sub__(self, other: Bounds | int | Fraction) -> Bounds:
        return self + -other

    def __rsub__(self, other: int | Fraction) -> Bounds:
        return -self + other

    def __truediv__(self, other: Bounds | int | Fraction) -> Bounds:
        return self * (1 / _as_bounds(other))

    def __rtruediv__(self, other: int | Fraction) -> Bounds:
        if 0 in self:
            raise UndecidedError(f"cannot divide by {self.brief}, which holds 0")
        return Bounds(Rational(1, self.upper), Rational(1, self.lower)) * other

    def __abs__(self) -> Bounds:
        least, greatest = max(self.lower, -self.upper, Fraction(0)), max(-self.lower, self.upper)
        return Bounds(Rational(least), Rational(greatest))

    def __pow__(self, exponent: int) -> Bounds:
        if (exponent := operator.index(exponent)) < 0:
            return 1 / self**-exponent
        base = self if exponent % 2 else abs(self)
        return Bounds(Rational(base.lower**exponent), Rational(base.upper**exponent))

    def __round__(self, ndigits: int | None = None) -> int | Rational:
        nearest = self._rounded_by(lambda end: round(end, ndigits))
        return int(nearest) if ndigits is None else Rational(nearest)

    def __floor__(self) -> int:
        return int(self._rounded_by(math.floor))

    def __ceil__(self) -> int:
        return int(self._rounded_by(math.ceil))

    def __int__(self) -> int:
        return int(self._rounded_by(math.trunc))

    def _rounded_by(self, rounding: Callable[[Fraction], int | Fraction]) -> int | Fraction:
        if (rounded := rounding(self.lower)) != rounding(self.upper):
            raise UndecidedError(f"the ends of {self.brief} round differently; ask for more digits")
        return rounded

    def __lt__(self, other: Bounds | Fraction | float) -> bool:
        return self._compared(operator.lt, other)

    def __le__(self, other: Bounds | Fraction | float) -> bool:
        return self._compared(operator.le, other)

    def __gt__(self, other: Bounds | Fraction | float) -> bool:
        return self._compared(operator.gt, other)

    def __ge__(self, other: Bounds | Fraction | float) -> bool:
        return self._compared(operator.ge, other)

    def _compared(self, holds: Callable[[Any, Any], bool], other: Any) -> bool:
        if isinstance(other, Real) and not isinstance(other, Exact):
            ends = [other]
        else:
            other = _as_bounds(other)
            ends = [other.lower, other.upper]
        answers = {bool(holds(x, y)) for x in (self.lower, self.upper) for y in ends}
        if len(answers) > 1:
            raise UndecidedError(
                f"{self.brief} overlaps what it is compared with; ask for more digits"
            )
        return answers.pop()

    def __contains__(self, value: Fraction | float) -> bool:
        return self.lower <= value <= self.upper

    def __str__(self) -> str:
        return "[{}, {}]".format(*self.decimals(self._agreeing_digits()))

    def __repr__(self) -> str:
        return f"<Bounds {self.brief}>"

    def _repr_latex_(self) -> str:
        interval = f"$\\left[{', '.join(map(latex_decimal, self._brief_ends))}\\right]$"
        return f"{interval}, with velocity {self._drift}" if self._drift else interval

    def __float__(self) -> float:
        return float(self.midpoint)

    def __format__(self, format_spec: str, /) -> str:
        if not is_decimal_format(format_spec):
            return format(str(self), format_spec)
        lower, upper = Rational(self.lower), Rational(self.upper)
        if format(lower, format_spec) == format(upper, format_spec):
            return format(lower, format_spec)
        floor = formatted(lower, format_spec, decimal.ROUND_FLOOR)
        return f"[{floor}, {formatted(upper, format_spec, decimal.ROUND_CEILING)}]"

    @property
    def brief(self) -> str:
        """The interval as text, rounded outward to at most 15 digits."""
        return "[{}, {}]".format(*self._brief_ends)

    @property
    def _brief_ends(self) -> tuple[str, str]:
        return self.decimals(min(self._agreeing_digits(), _BRIEF_DIGITS - _GUARD_DIGITS))

    @property
    def midpoint(self) -> Rational:
        """The middle of the interval."""
        return Rational((self.lower + self.upper) / 2)

    @property
    def width(self) -> Rational:
        """The length of the interval."""
        return Rational(self.upper - self.lower)

    @property
    def tensor(self) -> TensorBounds:
        """Bounds on the diffusion tensor, in lattice coordinates."""
        return self._of_motion("tensor")

    @property
    def velocity(self) -> VectorBounds:
        """Bounds on the mean velocity, in lattice coordinates."""
        return self._of_motion("velocity")

    @property
    def cartesian_tensor(self) -> TensorBounds:
        """Bounds on the tensor, with x along the first basis vector."""
        return self._of_motion("cartesian_tensor")

    @property
    def cartesian_velocity(self) -> VectorBounds:
        """Bounds on the velocity, in the same Cartesian coordinates."""
        return self._of_motion("cartesian_velocity")

    def has_digits(self, digits: int) -> bool:
        """Tell whether the width is under 10^-`digits` of the value, with room for `rounded`."""
        size = min(abs(self.lower), abs(self.upper))
        return bool(2 * self.width * 10**digits <= size)

    def rounded(self, digits: int) -> Bounds:
        """Widen to short decimal fractions, a few digits past `digits`."""
        digits += _GUARD_DIGITS
        lower = round_significant(self.lower, digits, decimal.ROUND_FLOOR)
        upper = round_significant(self.upper, digits, decimal.ROUND_CEILING)
        return replace(self, lower=Rational(lower), upper=Rational(upper))

    def decimals(self, digits: int) -> tuple[str, str]:
        """Write both ends as decimals, rounded outward a few digits past `digits`."""
        digits += _GUARD_DIGITS
        return (
            decimal_text(self.lower, digits, decimal.ROUND_FLOOR),
            decimal_text(self.upper, digits, decimal.ROUND_CEILING),
        )

    def _of_motion(self, name: str) -> tuple[Any, ...]:
        if self._motion is None:
            raise AttributeError(f"only what diffusion_bounds returns has a {name}")
        return tuple(self._motion(name))

    def _agreeing_digits(self) -> int:
        if self.lower == self.upper:
            return 15
        ratio = max(abs(self.lower), abs(self.upper)) / self.width
        return max(1, round_significant(ratio, 1).adjusted() - 2)


def _as_bounds(value: Bounds | int | Fraction) -> Bounds:
    if isinstance(value, Bounds):
        return value
    if not isinstance(value, Exact):
        raise TypeError(f"bounds combine with bounds and fractions, not {type(value).__name__}")
    # NumPy's integers would overflow.
    return Bounds.exactly(Rational.from_coprime(int(value.numerator), int(value.denominator)))
