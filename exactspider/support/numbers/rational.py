"""A Fraction that prints, formats and pickles at any length, and exact decimal rounding."""

from __future__ import annotations

import decimal
import re
from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from exactspider import limits
from exactspider.errors import TooLargeError

if TYPE_CHECKING:
    from flint import fmpq

# Below the lowest digit limit that an interpreter can be set to (640).
_SAFE_DIGITS = 600
_DECIMAL_FORMAT = re.compile(r"(?:\.(?P<places>\d+))?(?P<style>[eEfFgG%])$")


def integer_text(number: int) -> str:
    """Return ``str(number)``, also past Python's limit on digits."""
    if number.bit_length() < 3 * _SAFE_DIGITS:
        return str(number)
    from flint import fmpz

    return str(fmpz(number))


def integer_from_text(digits: str) -> int:
    """Return ``int(digits)`` for plain decimal digits, also past Python's limit on them."""
    if len(digits) < _SAFE_DIGITS:
        return int(digits)
    from flint import fmpz

    return int(fmpz(digits))


def to_flint(value: Fraction | int) -> fmpq:
    """Convert to FLINT's rational type, which must not leave the package."""
    from flint import fmpq

    return fmpq(value.numerator, value.denominator)


class Rational(Fraction):
    """The type of every exact result: a `fractions.Fraction` with no limit on printed digits.

    Arithmetic with integers and fractions gives a `Rational` again.
    """

    __slots__ = ()

    @classmethod
    def from_coprime(cls, numerator: int, denominator: int) -> Self:
        """Build from lowest terms, skipping Python's quadratic-time gcd."""
        value = cls()
        value._numerator, value._denominator = numerator, denominator  # type: ignore[attr-defined]
        return value

    @classmethod
    def from_flint(cls, value: fmpq) -> Self:
        """Convert from FLINT's rational type."""
        return cls.from_coprime(int(value.p), int(value.q))

    def __str__(self) -> str:
        numerator = integer_text(self.numerator)
        if self.denominator == 1:
            return numerator
        return f"{numerator}/{integer_text(self.denominator)}"

    def __repr__(self) -> str:
        return f"Rational({integer_text(self.numerator)}, {integer_text(self.denominator)})"

    def __format__(self, format_spec: str, /) -> str:
        if is_decimal_format(format_spec):
            return formatted(self, format_spec, decimal.ROUND_HALF_EVEN)
        aligned = re.search(r"^.?[<>^]", format_spec)
        return format(str(self), format_spec if aligned else ">" + format_spec)

    def _repr_latex_(self) -> str:
        parts = shortened(abs(self)).replace("...", r"\ldots ").split("/")
        text = parts[0] if len(parts) == 1 else r"\frac{{{}}}{{{}}}".format(*parts)
        sign = "-" if self < 0 else ""
        if text.isdigit():
            return f"${sign}{text}$"
        return rf"${sign}{text} \approx {latex_decimal(decimal_text(self, 9))}$"

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (hex(self.numerator), hex(self.denominator))

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: Any) -> Self:
        return self


def _unpickle(numerator: str, denominator: str) -> Rational:
    return Rational.from_coprime(int(numerator, 16), int(denominator, 16))


def _keeping_type(operation: Callable[..., Any]) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        result = operation(*operands)
        if type(result) is Fraction:
            return Rational.from_coprime(result.numerator, result.denominator)
        return result

    return method


for _name in "add radd sub rsub mul rmul truediv rtruediv mod rmod pow neg pos abs".split():  # noqa: SIM905
    setattr(Rational, f"__{_name}__", _keeping_type(getattr(Fraction, f"__{_name}__")))


def round_significant(
    value: Fraction, digits: int, rounding: str = decimal.ROUND_HALF_EVEN
) -> decimal.Decimal:
    """Round correctly to `digits` significant digits, in one of `decimal`'s rounding modes."""
    context = decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX)
    return context.divide(
        decimal.Decimal(integer_text(value.numerator)),
        decimal.Decimal(integer_text(value.denominator)),
    )


def decimal_text(value: Fraction, digits: int = 15, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """Write `value` correctly rounded to `digits` significant digits, or fewer if it ends early."""
    rounded = round_significant(value, digits, rounding)
    return format(rounded, "f" if -10 < rounded.adjusted() < digits else "e")


def is_decimal_format(format_spec: str) -> bool:
    """Tell whether a format asks for decimals, as ``.4f`` and ``>12.3e`` do."""
    return _DECIMAL_FORMAT.search(format_spec) is not None


def formatted(value: Fraction, format_spec: str, rounding: str) -> str:
    """Apply a decimal format, rounding correctly in one of `decimal`'s modes."""
    match = _DECIMAL_FORMAT.search(format_spec)
    assert match is not None
    places, style = int(match["places"] or 6), match["style"]
    digits = places + 4
    if style in "fF%":
        digits += len(integer_text(abs(value.numerator) // value.denominator))
    # ROUND_05UP keeps the guard digits inexact, so the second rounding is still correct.
    guarded = round_significant(value, digits, decimal.ROUND_05UP)
    with decimal.localcontext(rounding=rounding):
        return format(guarded, f"{format_spec[: match.start()]}.{places}{style}")


def latex_decimal(text: str) -> str:
    """Typeset what `decimal_text` wrote."""
    mantissa, _, exponent = text.partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def brief(value: Fraction) -> str:
    """Write a fraction in a few characters: whole if it is short, and otherwise rounded."""
    is_short = max(abs(value.numerator), value.denominator) < 10**12
    return str(value) if is_short else f"~{decimal_text(value, 12)}"


def shortened(value: Fraction, width: int = 80) -> str:
    """Write ``p/q``, cutting the middle out of both parts when longer than `width`."""
    text = str(Rational(value))
    if len(text) <= width:
        return text
    return "/".join(
        part if len(part) <= 30 else f"{part[:12]}...{part[-12:]}" for part in text.split("/")
    )


def check_result_size(degree: int, point: Fraction) -> None:
    """Refuse to evaluate a polynomial at `point` if its value would be unreasonably long."""
    bits = degree * max(point.numerator, point.denominator).bit_length()
    if bits > limits.RESULT_BITS:
        raise TooLargeError(
            f"the result would have about {bits:,} bits, past the limit of {limits.RESULT_BITS:,}"
        )
