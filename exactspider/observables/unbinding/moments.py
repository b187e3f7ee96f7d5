"""Moments of the time until a spider has no leg attached.

An attached leg detaches at rate 1 and a detached one attaches at rate λ.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, islice
from typing import TYPE_CHECKING, Any, overload

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    non_negative_number,
    whole_number,
)
from exactspider.support.numbers.rational import Rational, check_result_size, to_flint

if TYPE_CHECKING:
    import sympy
    from flint import fmpq_poly

# With a longer rate, the fractions on the way grow larger than the whole polynomial.
_SHORT_RATE_BITS = 256


def unbinding_time(
    legs: WholeNumber, rate: Number, *, attached: WholeNumber | None = None
) -> Rational:
    """Return the mean time until no leg is attached.

    Parameters
    ----------
    legs
        The number of legs L.
    rate
        The rate λ at which a detached leg attaches. An attached leg detaches at rate 1.
    attached
        The number of legs attached at first; all of them by default.

    Returns
    -------
    Rational
        The exact mean.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        If there are more legs than the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. VI.

    Examples
    --------
    >>> print(unbinding_time(legs=4, rate=10))
    4555/12
    """
    return moment_at(legs, 1, attached, non_negative_number(rate, "rate"))


def unbinding_polynomial(legs: WholeNumber, *, attached: WholeNumber | None = None) -> sympy.Poly:
    """Return the mean unbinding time as a polynomial in the attachment rate λ.

    Parameters
    ----------
    legs, attached
        As in `unbinding_time`.

    Returns
    -------
    sympy.Poly
        The polynomial, with rational coefficients.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        If there are more legs than the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. VI.

    Examples
    --------
    >>> unbinding_polynomial(2)
    Poly(1/2*λ + 3/2, λ, domain='QQ')
    """
    return unbinding_moment(legs, 1, attached=attached)


@overload
def unbinding_moment(
    legs: WholeNumber, order: WholeNumber, rate: None = None, *, attached: WholeNumber | None = None
) -> sympy.Poly: ...
@overload
def unbinding_moment(
    legs: WholeNumber, order: WholeNumber, rate: Number, *, attached: WholeNumber | None = None
) -> Rational: ...
def unbinding_moment(
    legs: WholeNumber,
    order: WholeNumber,
    rate: Number | None = None,
    *,
    attached: WholeNumber | None = None,
) -> sympy.Poly | Rational:
    """Return the mean of a power of the unbinding time.

    Parameters
    ----------
    legs, attached
        As in `unbinding_time`.
    order
        The power.
    rate
        The attachment rate λ. Without it, the result is a polynomial in λ.

    Returns
    -------
    Rational or sympy.Poly
        The exact value at `rate`, or the polynomial.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        If the number of legs times the order of the moment is past the limit.

    Examples
    --------
    >>> print(unbinding_moment(legs=2, order=2, rate=10))
    167/2
    """
    if rate is None:
        return _to_sympy(moment_polynomial(legs, order, attached))
    return moment_at(legs, order, attached, non_negative_number(rate, "rate"))


@overload
def unbinding_variance(
    legs: WholeNumber, rate: None = None, *, attached: WholeNumber | None = None
) -> sympy.Poly: ...
@overload
def unbinding_variance(
    legs: WholeNumber, rate: Number, *, attached: WholeNumber | None = None
) -> Rational: ...
def unbinding_variance(
    legs: WholeNumber, rate: Number | None = None, *, attached: WholeNumber | None = None
) -> sympy.Poly | Rational:
    """Return the variance of the unbinding time.

    Parameters
    ----------
    legs, rate, attached
        As in `unbinding_moment`.

    Returns
    -------
    Rational or sympy.Poly
        The exact value at `rate`, or the polynomial.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        If the number of legs times the order of the moment is past the limit.

    Examples
    --------
    >>> print(unbinding_variance(legs=2, rate=10))
    165/4
    >>> unbinding_variance(legs=2).as_expr()
    λ**2/4 + 3*λ/2 + 5/4
    """
    if rate is None:
        return _to_sympy(variance_polynomial(legs, attached))
    attachment = non_negative_number(rate, "rate")
    square, mean = (to_flint(moment_at(legs, order, attached, attachment)) for order in (2, 1))
    return Rational.from_flint(square - mean**2)


def read_attached(attached: object, legs: int) -> int:
    """Read the number of legs attached at first."""
    return legs if attached is None else whole_number(attached, "attached", 0, legs)


def accumulated_until_lost(values: list[Any], rate: Any) -> list[Any]:
    """Return the mean time integral of `values[n - 1]`, from each number n of attached legs.

    The values and the rate may come from any ring that contains the rationals.
    """
    return list(accumulate(reversed(list(_descents(values, rate)))))


def _descents(values: list[Any], rate: Any) -> Iterator[Any]:
    """Yield what accrues while the attached legs go from n to n - 1, for n = L, L - 1, ..., 1."""
    legs, descent = len(values), 0
    for count in range(legs, 0, -1):
        descent = (values[count - 1] + rate * (legs - count) * descent) / count
        yield descent


def read_moment(legs: object, order: object, attached: object) -> tuple[int, int, int]:
    """Read the legs, the order and the legs attached at first, within the limit."""
    count, power = whole_number(legs, "legs", 1), whole_number(order, "order", 1)
    if count * power > limits.UNBINDING_LEGS_TIMES_ORDER:
        raise TooLargeError(
            "legs times the order of the moment must be at most "
            f"{limits.UNBINDING_LEGS_TIMES_ORDER:,}"
        )
    return count, power, read_attached(attached, count)


def _moment(legs: int, order: int, attached: int, rate: Any) -> Any:
    """Return a raw moment, as a number or a polynomial according to what `rate` is."""
    lower = [rate**0] * legs
    for power in range(1, order):
        lower = accumulated_until_lost([power * moment for moment in lower], rate)
    # The last order is wanted from one start only, so its terms need not be kept.
    return order * sum(islice(_descents(lower, rate), legs - attached, None), 0 * rate)


def moment_polynomial(legs: object, order: object, attached: object) -> fmpq_poly:
    """Return a raw moment as FLINT's polynomial."""
    from flint import fmpq_poly

    return fmpq_poly(_moment(*read_moment(legs, order, attached), fmpq_poly([0, 1])))


def moment_at(legs: object, order: object, attached: object, rate: Fraction) -> Rational:
    """Return a raw moment at one attachment rate."""
    count, power, start = read_moment(legs, order, attached)
    check_result_size((count - 1) * power, rate)
    point = to_flint(rate)
    if point.height_bits() <= _SHORT_RATE_BITS:
        return Rational.from_flint(_moment(count, power, start, point))
    return Rational.from_flint(moment_polynomial(count, power, start)(point))


def variance_polynomial(legs: object, attached: object) -> fmpq_poly:
    """Return the variance as FLINT's polynomial."""
    return moment_polynomial(legs, 2, attached) - moment_polynomial(legs, 1, attached) ** 2


def coefficients(polynomial: fmpq_poly) -> list[Rational]:
    """List the coefficients, the constant first."""
    return [Rational.from_flint(value) for value in polynomial.coeffs()] or [Rational(0)]


def _to_sympy(polynomial: fmpq_poly) -> sympy.Poly:
    import sympy

    terms = [sympy.QQ(c.numerator, c.denominator) for c in reversed(coefficients(polynomial))]
    return sympy.Poly(terms, sympy.Symbol("λ"), domain=sympy.QQ)
