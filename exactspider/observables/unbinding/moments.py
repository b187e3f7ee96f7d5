"""Moments of the time until a spider has no leg attached.

An attached leg detaches at rate 1 and a detached one attaches at rate λ.
"""

from __future__ import annotations

from fractions import Fraction
from itertools import accumulate
from typing import TYPE_CHECKING, Any, overload

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.support.inputs import Number, WholeNumber, non_negative_number, whole_number
from exactspider.support.rational import Rational, check_result_size, to_flint

if TYPE_CHECKING:
    import sympy
    from flint import fmpq_poly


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
    attachment = non_negative_number(rate, "rate")
    return evaluate(moment_polynomial(legs, 1, attached), attachment)


def unbinding_polynomial(legs: WholeNumber, *, attached: WholeNumber | None = None) -> sympy.Poly:
    """Return the mean unbinding time as a polynomial in the attachment rate λ.

    Parameters
    ----------
    legs
        The number of legs L.
    attached
        The number of legs attached at first; all of them by default.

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
    legs
        The number of legs L.
    order
        The power.
    rate
        The attachment rate λ. Without it, the result is a polynomial in λ.
    attached
        The number of legs attached at first; all of them by default.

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
    attachment = _optional_rate(rate)
    return _at_rate(moment_polynomial(legs, order, attached), attachment)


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
    legs
        The number of legs L.
    rate
        The attachment rate λ. Without it, the result is a polynomial in λ.
    attached
        The number of legs attached at first; all of them by default.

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
    attachment = _optional_rate(rate)
    return _at_rate(variance_polynomial(legs, attached), attachment)


def _optional_rate(rate: Number | None) -> Rational | None:
    return None if rate is None else non_negative_number(rate, "rate")


def _at_rate(polynomial: fmpq_poly, rate: Rational | None) -> sympy.Poly | Rational:
    return _to_sympy(polynomial) if rate is None else evaluate(polynomial, rate)


def read_attached(attached: object, legs: int) -> int:
    """Read the number of legs attached at first."""
    return legs if attached is None else whole_number(attached, "attached", 0, legs)


def accumulated_until_lost(values: list[Any], rate: Any) -> list[Any]:
    """Return the mean time integral of `values[n - 1]`, from each number n of attached legs.

    The values and the rate may come from any ring that contains the rationals.
    """
    legs, descent, descents = len(values), 0, []
    for count in range(legs, 0, -1):
        # What accrues while the count goes from `count` to `count` - 1.
        descent = (values[count - 1] + rate * (legs - count) * descent) / count
        descents.append(descent)
    return list(accumulate(reversed(descents)))


def moment_polynomial(legs: object, order: object, attached: object) -> fmpq_poly:
    """Return a raw moment as FLINT's polynomial."""
    from flint import fmpq_poly

    count, power = whole_number(legs, "legs", 1), whole_number(order, "order", 1)
    if count * power > limits.UNBINDING_LEGS_TIMES_ORDER:
        raise TooLargeError(
            f"legs times the order of the moment must be at most "
            f"{limits.UNBINDING_LEGS_TIMES_ORDER:,}"
        )
    start = read_attached(attached, count)
    moments = [fmpq_poly([1])] * count
    for done in range(power):
        moments = accumulated_until_lost([(done + 1) * m for m in moments], fmpq_poly([0, 1]))
    return moments[start - 1] if start else fmpq_poly([])


def variance_polynomial(legs: object, attached: object) -> fmpq_poly:
    """Return the variance as FLINT's polynomial."""
    return moment_polynomial(legs, 2, attached) - moment_polynomial(legs, 1, attached) ** 2


def evaluate(polynomial: fmpq_poly, rate: Fraction) -> Rational:
    """Evaluate a polynomial in λ exactly."""
    check_result_size(polynomial.degree(), rate)
    return Rational.from_flint(polynomial(to_flint(rate)))


def coefficients(polynomial: fmpq_poly) -> list[Rational]:
    """List the coefficients, the constant first."""
    return [Rational.from_flint(value) for value in polynomial.coeffs()] or [Rational(0)]


def _to_sympy(polynomial: fmpq_poly) -> sympy.Poly:
    import sympy

    terms = [sympy.QQ(c.numerator, c.denominator) for c in reversed(coefficients(polynomial))]
    return sympy.Poly(terms, sympy.Symbol("λ"), domain=sympy.QQ)
