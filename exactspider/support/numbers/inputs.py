"""Turning what users pass into exact numbers. Text is matched, never evaluated."""

import math
import numbers
import re
import reprlib
from collections.abc import Collection, Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Literal, SupportsFloat, SupportsIndex, TypeAlias

from exactspider import limits
from exactspider.errors import InvalidValueError
from exactspider.support.numbers.expressions import has_names, parse
from exactspider.support.numbers.rational import Rational, integer_from_text

# An int, float, Fraction, NumPy, SymPy or FLINT number, or text such as "5/2".
Number: TypeAlias = SupportsFloat | SupportsIndex | str
WholeNumber: TypeAlias = SupportsIndex | str
StartOn: TypeAlias = Literal["substrates", "products"]
Vector = tuple[int, ...]

# Floats between this and its inverse can be multiplied without overflow.
_LARGEST_FLOAT = 10**100
_LARGEST_STORED_EXPONENT = 10**6

FOR_HOPS = "diffusion_formula (exactspider diffusion --formula) takes symbols"
_TAKING_SYMBOLS = {
    "the gait's rate": "diffusion_formula(spider, gait=...) (exactspider diffusion --formula) "
    "takes symbols",
    "shift": FOR_HOPS,
    "rate": f"{FOR_HOPS} for hops; for unbinding, so do unbinding_polynomial and "
    "lattice_unbinding_formula (exactspider lattice-unbinding --formula)",
    "r": "time_to_visit_formula (exactspider memory --sites N --formula) takes a symbol",
}
_OTHER_SYMBOLS = (
    "diffusion_formula takes symbols as rates and shifts, and closed_forms.expression has formulas "
    "in the legs and the span"
)

_FRACTION = re.compile(r"([+-]?)([0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def quoted(value: object) -> str:
    """Show a user's value in a message, on one short line."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"a number of about {round(value.bit_length() * math.log10(2))} digits"
    return reprlib.repr(value)


def exact_number(value: Number, name: str) -> Rational:
    """Read a number as an exact fraction.

    Parameters
    ----------
    value
        An int, a Fraction, a NumPy, SymPy or FLINT number, or text such as ``"5/2"``, of any
        length. A float means the decimal it prints as.
    name
        What to call the value in an error message.

    Returns
    -------
    Rational
        The value.

    Raises
    ------
    InvalidValueError
        If `value` is not a finite rational number.

    Examples
    --------
    >>> print(exact_number(0.1, "the rate"))
    1/10
    """
    return any_number(value, name)


def any_number(value: object, name: str) -> Rational:
    """Like `exact_number`, for a value of which nothing is known yet."""
    if isinstance(value, bool):
        raise InvalidValueError(f"{name} must be a number, not {value}")
    if isinstance(value, Fraction):
        return Rational.from_coprime(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Rational):
        return Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, str | numbers.Number) or type(value).__name__ in ("fmpz", "fmpq"):
        return _number_from_text(str(value), name)
    raise InvalidValueError(
        f"{name} must be a rational number, not {quoted(value)}", advice=symbol_advice(value, name)
    )


def symbol_advice(value: object, name: str) -> str:
    """Name the call that takes `value`, if it holds a symbol or is a number such as sqrt(2)."""
    if isinstance(value, str):
        with suppress(InvalidValueError):
            return _TAKING_SYMBOLS.get(name, "") * has_names(parse(value, name))
    elif getattr(value, "free_symbols", None) or getattr(value, "is_irrational", None):
        return _TAKING_SYMBOLS.get(name, _OTHER_SYMBOLS)
    return ""


def stored_number(text: str) -> Rational:
    """Read a number that exactspider wrote. A result may be far smaller than any input."""
    return _number_from_text(str(text), "a stored number", _LARGEST_STORED_EXPONENT)


def _number_from_text(text: str, name: str, max_exponent: int = limits.MAX_EXPONENT) -> Rational:
    stripped = text.strip().replace("−", "-")
    if match := _FRACTION.fullmatch(stripped):
        sign, numerator, denominator = match[1], *map(integer_from_text, match.group(2, 3))
        if denominator == 0:
            raise InvalidValueError(f"{name} {quoted(text)} divides by zero")
    elif match := _DECIMAL.fullmatch(stripped):
        sign, whole, places, exponent_text = match.groups("")
        if len(exponent_text) > 9 or abs(int(exponent_text or 0)) > max_exponent:
            raise InvalidValueError(
                f"{name} {quoted(text)} is out of range: exponents go up to ±{max_exponent}"
            )
        exponent = int(exponent_text or 0) - len(places)
        numerator = integer_from_text(whole + places) * 10 ** max(exponent, 0)
        denominator = 10 ** max(-exponent, 0)
    else:
        raise InvalidValueError(
            f"{name} must be a finite number such as 2, 2.5 or 5/2, not {quoted(text)}",
            advice=symbol_advice(text, name),
        )
    if sign == "-":
        numerator = -numerator
    if denominator.bit_length() < 100_000:
        return Rational(numerator, denominator)
    from flint import fmpq

    return Rational.from_flint(fmpq(numerator, denominator))


def non_negative_number(value: object, name: str) -> Rational:
    """Like `exact_number`, and refuse a negative one."""
    number = any_number(value, name)
    if number < 0:
        raise InvalidValueError(f"{name} must not be negative, but is {quoted(value)}")
    return number


def read_times(times: object) -> list[Rational]:
    """Read a `times` argument."""
    if isinstance(times, str) or not isinstance(times, Iterable):
        raise InvalidValueError(f"times must be a sequence of numbers, not {quoted(times)}")
    return [non_negative_number(time, "time") for time in times]


def positive_number(value: object, name: str) -> Rational:
    """Like `exact_number`, and refuse one that is not above zero."""
    number = any_number(value, name)
    if number <= 0:
        raise InvalidValueError(f"{name} must be positive, not {quoted(value)}")
    return number


def positive_float(value: object, name: str, *, or_zero: bool = False) -> float:
    """Read a positive number of a size that floating point multiplies safely."""
    number = any_number(value, name)
    if Fraction(1, _LARGEST_FLOAT) <= number <= _LARGEST_FLOAT or (or_zero and number == 0):
        return float(number)
    wanted = "zero or positive" if or_zero else "positive"
    raise InvalidValueError(f"{name} must be {wanted} (1e-100 to 1e100), not {quoted(value)}")


def whole_number(
    value: object, name: str, minimum: int | None = None, maximum: int | None = None
) -> int:
    """Read an integer between `minimum` and `maximum`, both included."""
    try:
        number = any_number(value, name)
    except InvalidValueError:
        number = None
    if number is None or number.denominator != 1:
        raise InvalidValueError(
            f"{name} must be a whole number, not {quoted(value)}", advice=symbol_advice(value, name)
        )
    if minimum is not None and number < minimum:
        raise InvalidValueError(f"{name} must be at least {minimum:,}, not {quoted(value)}")
    if maximum is not None and number > maximum:
        raise InvalidValueError(
            f"{name} must be at most {_bound_text(maximum)}, not {quoted(value)}"
        )
    return number.numerator


def _bound_text(bound: int) -> str:
    return f"{bound:,}" if bound < 10**15 else f"{bound:.3g}"


def significant_digits(value: object) -> int:
    """Read a `digits` argument."""
    return whole_number(value, "digits", 1, limits.MAX_DIGITS)


class FinalLimit(int):
    """A limit to be taken as it is, where a default one would be fitted to the walker."""

    origin: str
    is_users: bool

    def __new__(cls, value: int, origin: str = "", is_users: bool = False) -> "FinalLimit":
        limit = super().__new__(cls, value)
        limit.origin, limit.is_users = origin, is_users
        return limit


def chosen_limit(max_configurations: object, default: int) -> int:
    """Return the user's limit if one was given, and otherwise `default`."""
    if max_configurations is None:
        return default
    return FinalLimit(whole_number(max_configurations, "max_configurations", 1), is_users=True)


def limit_or(default: int, value: object, name: str) -> int:
    """Read any other limit, for which None means `default`."""
    return default if value is None else whole_number(value, name, 1)


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    """Read an argument that must be one of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InvalidValueError(f"unknown {name} {quoted(value)}; choose {', '.join(choices)}")
    return value


def starts_on_substrates(start_on: object) -> bool:
    """Read the `start_on` argument."""
    if start_on not in ("substrates", "products"):
        raise InvalidValueError(f"start_on must be substrates or products, not {quoted(start_on)}")
    return start_on == "substrates"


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
