"""Closed forms, as exact functions and as SymPy expressions.

All are for the plain gait. Those in `NAMES` are for the square lattice unless they name the chain.
"""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from exactspider import limits
from exactspider.configurations.sizes import count_at_least
from exactspider.errors import ImpossibleSpiderError, InvalidValueError, TooLargeError
from exactspider.model.lattice import EUCLIDEAN, MANHATTAN, VON_NEUMANN
from exactspider.model.span import SpanLike
from exactspider.model.spider import Spider
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    exact_number,
    non_negative_number,
    one_of,
    positive_number,
    whole_number,
)
from exactspider.support.numbers.rational import Rational, check_result_size

if TYPE_CHECKING:
    import sympy

__all__ = [
    "NAMES",
    "chain",
    "chain_biped_phi",
    "chain_biped_with_jumps",
    "configuration_count",
    "euclidean_biped",
    "euclidean_biped_configurations",
    "expression",
    "free_legs",
    "large_rate_unbinding_time",
    "large_span_amplitude",
    "von_neumann_biped",
]

NAMES = tuple(
    name for name in __all__ if name not in ("NAMES", "expression", "large_span_amplitude")
)

_BATCH_COLUMNS = 2**16


def configuration_count(legs: WholeNumber, span: SpanLike) -> int:
    """Count a von Neumann spider's configurations.

    Parameters
    ----------
    legs
        The number of legs L.
    span
        The span S, the most by which two legs may be apart.

    Returns
    -------
    int
        The number of configurations; 0 if the legs do not fit.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. II.

    Examples
    --------
    >>> configuration_count(3, 2)
    48
    """
    return count_at_least(Spider(legs, span))


def von_neumann_biped(span: SpanLike) -> Rational:
    """Return D = (1 - 1/(2S))/2, for two legs under the von Neumann metric.

    Parameters
    ----------
    span
        The span S, the most by which two legs may be apart.

    Returns
    -------
    Rational
        The exact D.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. II A.

    Examples
    --------
    >>> print(von_neumann_biped(3))
    5/12
    """
    return Rational((1 - Fraction(1, 2 * _possible(Spider(2, span)).span.floor)) / 2)


def euclidean_biped_configurations(span: SpanLike) -> int:
    """Count a Euclidean biped's configurations.

    Parameters
    ----------
    span
        The span S, the most by which two legs may be apart.

    Returns
    -------
    int
        Half the lattice points of the disk of radius S, its centre left out.

    Raises
    ------
    TooLargeError
        If the span is past the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. III.

    Examples
    --------
    >>> euclidean_biped_configurations("sqrt(50)")
    80
    """
    import numpy as np

    radius = Spider(2, span, EUCLIDEAN).span
    if radius.floor > limits.EUCLIDEAN_BIPED_SPAN:
        raise TooLargeError(
            f"the Euclidean biped's span {radius} is past the limit of "
            f"{limits.EUCLIDEAN_BIPED_SPAN:,}"
        )
    quadrant = 0
    for first in range(0, radius.floor + 1, _BATCH_COLUMNS):
        columns = np.arange(first, min(first + _BATCH_COLUMNS, radius.floor + 1))
        room = radius.squared - columns**2
        # The floating-point root is off by at most one, which integer comparisons mend.
        heights = np.sqrt(room).astype(np.int64)
        heights -= heights**2 > room
        heights += (heights + 1) ** 2 <= room
        quadrant += int(heights.sum())
    return 2 * quadrant


def euclidean_biped(span: SpanLike) -> Rational:
    """Return D = (1 - (floor(S) + 1)/C)/2, for a Euclidean biped with C configurations.

    Parameters
    ----------
    span
        The span S, the most by which two legs may be apart.

    Returns
    -------
    Rational
        The exact D.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.
    TooLargeError
        If the span is past the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. III.

    Examples
    --------
    >>> print(euclidean_biped("sqrt(50)"))
    9/20
    """
    radius = _possible(Spider(2, span, EUCLIDEAN)).span
    return Rational((1 - Fraction(radius.floor + 1, euclidean_biped_configurations(radius))) / 2)


def free_legs(legs: WholeNumber) -> Rational:
    """Return D = 1/L, the limit of large spans where one leg alone has D = 1.

    Parameters
    ----------
    legs
        The number of legs L.

    Returns
    -------
    Rational
        The exact D.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. IV A.

    Examples
    --------
    >>> print(free_legs(4))
    1/4
    """
    return Rational(1, whole_number(legs, "legs", 1))


def large_span_amplitude(
    legs: WholeNumber, *, metric: str | None = None, lattice: str = "square"
) -> sympy.Expr:
    """Return the amplitude A in D₁/L - D ≈ A/S at large span S, where D₁ is the D of one leg.

    On the chain A = 1 - 1/L. In d ≥ 2 dimensions A = c·D₁·(L - 1)/L², where c is 1 for the von
    Neumann metric, d for the Manhattan metric, and 4/π or 3/2 for the Euclidean metric on the
    plane or in space. For three or more legs off the chain it is proven that the amplitude is at
    least this. Equality rests on an estimate of the remainder, which `large_span` confirms.

    Parameters
    ----------
    legs
        The number of legs L.
    metric, lattice
        As in `Spider`.

    Returns
    -------
    sympy.Expr
        A rational number, or a rational multiple of 1/π.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Eq. 21,
    conjectures the law without its amplitude.

    Examples
    --------
    >>> large_span_amplitude(4)
    3/16
    >>> large_span_amplitude(3, metric="euclidean")
    8/(9*pi)
    """
    import sympy

    spider = Spider(legs, 1, metric, lattice)
    count, dimension = spider.legs, spider.dimension
    if dimension == 1:
        return sympy.Rational(count - 1, count)
    euclidean = 4 / sympy.pi if dimension == 2 else sympy.Rational(3, 2)
    shape = {VON_NEUMANN: 1, MANHATTAN: dimension, EUCLIDEAN: euclidean}[spider.metric]
    one_leg = sympy.Rational(len(spider.gait), 2 * dimension)
    return shape * one_leg * sympy.Rational(count - 1, count**2)


def chain(legs: WholeNumber, span: SpanLike) -> Rational:
    """Return D = (1 - (L - 1)/S)/L, for a spider on the chain.

    Parameters
    ----------
    legs
        The number of legs L.
    span
        The span S, the most by which two legs may be apart.

    Returns
    -------
    Rational
        The exact D.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. IV B.

    Examples
    --------
    >>> print(chain(3, 4))
    1/6
    """
    spider = _possible(Spider(legs, span, lattice="chain"))
    return Rational((1 - Fraction(spider.legs - 1, max(1, spider.span.floor))) / spider.legs)


def chain_biped_with_jumps(span: SpanLike, p: Number, *, passing: bool) -> Rational:
    """Return D of the chain biped that hops ±1 at rate p and ±2 at rate (1 - p)/4.

    It is (1 - k/S)/2 with k = 2 - p, or with k = (3 - p)/2 if the legs may pass each other.

    Parameters
    ----------
    span
        The span S, at least 2.
    p
        The rate of the short hops, above 0 and at most 1.
    passing
        Whether a leg may jump over the other.

    Returns
    -------
    Rational
        The exact D.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. IV B,
    has the form without passing.

    Examples
    --------
    >>> print(chain_biped_with_jumps(4, "1/2", passing=False))
    5/16
    """
    length, short_rate = Spider(2, span, lattice="chain").span.floor, exact_number(p, "p")
    if length < 2 or not 0 < short_rate <= 1:
        raise InvalidValueError("this formula needs a span of at least 2, and 0 < p <= 1")
    loss = (3 - short_rate) / 2 if passing else 2 - short_rate
    return Rational((1 - loss / length) / 2)


def large_rate_unbinding_time(legs: WholeNumber, rate: Number) -> Rational:
    """Return λ^(L-1)/L, the leading term of the mean unbinding time at large λ.

    The paper's large-λ probability of being attached is exp(-t / this).

    Parameters
    ----------
    legs
        The number of legs L.
    rate
        The rate λ at which a detached leg attaches. An attached leg detaches at rate 1.

    Returns
    -------
    Rational
        The leading term.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        If the fraction would be unreasonably long.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. VI.

    Examples
    --------
    >>> print(large_rate_unbinding_time(4, 10))
    250
    """
    count = whole_number(legs, "legs", 1, limits.MAX_LEGS)
    attachment = non_negative_number(rate, "rate")
    check_result_size(count, attachment)
    return Rational(attachment ** (count - 1) / count)


def chain_biped_phi(r: Number) -> Rational:
    """Return the φ of `memory_law` for the biped of span 2 on the chain.

    Parameters
    ----------
    r
        The rate of a leg on a substrate.

    Returns
    -------
    Rational
        φ = 3(1 + r)/(4 + 2r).

    Raises
    ------
    InvalidValueError
        If r is not a positive number.

    References
    ----------
    docs/method.md defines φ.

    Examples
    --------
    >>> print(chain_biped_phi(0.1))
    11/14
    """
    slow = positive_number(r, "r")
    return Rational(3 * (1 + slow) / (4 + 2 * slow))


def expression(name: str) -> sympy.Expr:
    """Return one of the closed forms as a SymPy expression.

    Parameters
    ----------
    name
        One of `NAMES`. For `chain_biped_with_jumps` the result is the form without passing.

    Returns
    -------
    sympy.Expr
        An expression in L, S, p, λ and r.

    Raises
    ------
    InvalidValueError
        If there is no such formula.

    Examples
    --------
    >>> expression("von_neumann_biped")
    1/2 - 1/(4*S)
    """
    import sympy

    legs, span, p, rate, r, x = sympy.symbols("L S p λ r x")
    whole_span = sympy.floor(span)
    half_disk = 2 * sympy.Sum(sympy.floor(sympy.sqrt(span**2 - x**2)), (x, 0, whole_span))
    boxes = [(1, (span + 1) ** 2), (-2, span * (span + 1)), (1, span**2)]
    expressions = {
        "chain": (1 - (legs - 1) / span) / legs,
        "chain_biped_phi": 3 * (1 + r) / (4 + 2 * r),
        "chain_biped_with_jumps": (1 - (2 - p) / span) / 2,
        "configuration_count": sum(sign * sympy.binomial(sites, legs) for sign, sites in boxes),
        "euclidean_biped": (1 - (whole_span + 1) / half_disk) / 2,
        "euclidean_biped_configurations": half_disk,
        "free_legs": 1 / legs,
        "large_rate_unbinding_time": rate ** (legs - 1) / legs,
        "von_neumann_biped": (1 - 1 / (2 * span)) / 2,
    }
    return expressions[one_of(name, "formula", NAMES)]


def _possible(spider: Spider) -> Spider:
    """Check a biped or a chain spider, whose legs fit if they fit in a row."""
    if spider.legs > spider.span.floor + 1:
        raise ImpossibleSpiderError(
            f"{spider.legs} legs do not fit within span {spider.span}: "
            f"at most {spider.span.floor + 1} fit"
        )
    return spider
