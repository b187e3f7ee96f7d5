"""Turning what users pass into exact numbers. Text is matched, never evaluated."""

import math
import numbers
import re
import reprlib
from fractions import Fraction

from exactspider.errors import InvalidValueError
from exactspider.model.rational import Rational, integer_from_text

Vector = tuple[int, ...]

MAX_EXPONENT = 1000
MAX_DIGITS = 10_000

_FRACTION = re.compile(r"([+-]?)([0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def quoted(value: object) -> str:
    """Show a user's value in a message, on one short line."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"a number of about {round(value.bit_length() * math.log10(2))} digits"
    return reprlib.repr(value)


def exact_number(value: object, name: str) -> Rational:
    """Read an int, Fraction, NumPy, SymPy or FLINT number, or text, as an exact fraction.

    A float means the decimal it prints as. `name` is the argument's name in the error.

    Raises
    ------
    InvalidValueError
        If `value` is not a finite rational number.
    """
    if isinstance(value, bool):
        raise InvalidValueError(f"{name} must be a number, not {value}")
    if isinstance(value, Fraction):
        return Rational.from_coprime(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Rational):
        return Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, str | numbers.Number) or type(value).__name__ in ("fmpz", "fmpq"):
        return _number_from_text(str(value), name)
    raise InvalidValueError(f"{name} must be a rational number, not {quoted(value)}")


def _number_from_text(text: str, name: str) -> Rational:
    stripped = text.strip().replace("−", "-")
    if match := _FRACTION.fullmatch(stripped):
        sign, numerator, denominator = match[1], *map(integer_from_text, match.group(2, 3))
        if denominator == 0:
            raise InvalidValueError(f"{name} {quoted(text)} divides by zero")
    elif match := _DECIMAL.fullmatch(stripped):
        sign, whole, places, exponent_text = match.groups("")
        if len(exponent_text) > 6 or abs(int(exponent_text or 0)) > MAX_EXPONENT:
            raise InvalidValueError(
                f"{name} {quoted(text)} is out of range: exponents go up to ±{MAX_EXPONENT}"
            )
        exponent = int(exponent_text or 0) - len(places)
        numerator = integer_from_text(whole + places) * 10 ** max(exponent, 0)
        denominator = 10 ** max(-exponent, 0)
    else:
        raise InvalidValueError(
            f"{name} must be a finite number such as 2, 2.5 or 5/2, not {quoted(text)}"
        )
    if sign == "-":
        numerator = -numerator
    if denominator.bit_length() < 100_000:
        return Rational(numerator, denominator)
    from flint import fmpq

    return Rational.from_flint(fmpq(numerator, denominator))


def non_negative_number(value: object, name: str) -> Rational:
    """Like `exact_number`, and refuse a negative one."""
    number = exact_number(value, name)
    if number < 0:
        raise InvalidValueError(f"{name} must not be negative, but is {quoted(value)}")
    return number


def whole_number(
    value: object, name: str, minimum: int | None = None, maximum: int | None = None
) -> int:
    """Read an integer between `minimum` and `maximum`, both included."""
    try:
        number = exact_number(value, name)
    except InvalidValueError:
        number = None
    if number is None or number.denominator != 1:
        raise InvalidValueError(f"{name} must be a whole number, not {quoted(value)}")
    if minimum is not None and number < minimum:
        raise InvalidValueError(f"{name} must be at least {minimum:,}, not {quoted(value)}")
    if maximum is not None and number > maximum:
        raise InvalidValueError(f"{name} must be at most {maximum:,}, not {quoted(value)}")
    return number.numerator


def significant_digits(value: object) -> int:
    """Read a `digits` argument."""
    return whole_number(value, "digits", 1, MAX_DIGITS)


def components(value: object) -> list[object]:
    """Split ``"1,0"`` or a sequence into its items; a lone number is one item."""
    if isinstance(value, str):
        return list(value.strip().strip("()").split(","))
    try:
        return list(value)  # type: ignore[call-overload, no-any-return]
    except TypeError:
        return [value]


def lattice_vector(value: object, dimension: int, name: str) -> Vector:
    """Read integer coordinates; on the chain a bare number will do."""
    items = components(value)
    if len(items) != dimension:
        raise InvalidValueError(
            f"{name} {quoted(value)} needs {dimension} coordinate(s) on this lattice"
        )
    return tuple(whole_number(item, f"a coordinate of {name}") for item in items)


def words(text: str) -> list[str]:
    """Split a list of vectors such as ``"0,0 1,0"`` or ``"(0, 0); (1, 0)"``."""
    tight = re.sub(r"\s*([,:/])\s*", r"\1", text).replace("),(", ") (")
    return tight.replace(";", " ").split()
