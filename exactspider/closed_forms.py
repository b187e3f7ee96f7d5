"""The paper's closed forms, as exact functions and as SymPy expressions.

All are for the plain gait on the square lattice unless they name the chain.
"""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from exactspider import limits
from exactspider.configurations.sizes import count_at_least
from exactspider.errors import ImpossibleSpiderError, InvalidValueError, TooLargeError
from exactspider.model.lattice import EUCLIDEAN
from exactspider.model.spider import Spider
from exactspider.support.inputs import exact_number, non_negative_number, quoted, whole_number
from exactspider.support.rational import Rational, check_result_size

if TYPE_CHECKING:
    import sympy

__all__ = [
    "NAMES",
    "chain",
    "chain_biped_with_jumps",
    "configuration_count",
    "euclidean_biped",
    "euclidean_biped_configurations",
    "expression",
    "free_legs",
    "large_rate_unbinding_time",
    "von_neumann_biped",
]

NAMES = tuple(name for name in __all__ if name not in ("NAMES", "expression"))

_BATCH_COLUMNS = 2**16


def configuration_count(legs: object, span: object) -> int:
    """Count a von Neumann spider's configurations; 0 if the legs do not fit.

    >>> configuration_count(3, 2)
    48
    """
    return count_at_least(Spider(legs, span))


def von_neumann_biped(span: object) -> Rational:
    """Return D = (1 - 1/(2S))/2.

    >>> print(von_neumann_biped(3))
    5/12
    """
    return Rational((1 - Fraction(1, 2 * _possible(Spider(2, span)).span.floor)) / 2)


def euclidean_biped_configurations(span: object) -> int:
    """Count half the lattice points of the disk of radius `span`, its centre left out.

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


def euclidean_biped(span: object) -> Rational:
    """Return D = (1 - (floor(span) + 1)/C)/2, with C the number of configurations.

    >>> print(euclidean_biped("sqrt(50)"))
    9/20
    """
    radius = _possible(Spider(2, span, EUCLIDEAN)).span
    return Rational((1 - Fraction(radius.floor + 1, euclidean_biped_configurations(radius))) / 2)


def free_legs(legs: object) -> Rational:
    """Return D = 1/L, the limit of large spans where one leg alone has D = 1."""
    return Rational(1, whole_number(legs, "legs", 1))


def chain(legs: object, span: object) -> Rational:
    """Return D = (1 - (L - 1)/S)/L for a spider on the chain.

    >>> print(chain(3, 4))
    1/6
    """
    spider = _possible(Spider(legs, span, lattice="chain"))
    return Rational((1 - Fraction(spider.legs - 1, max(1, spider.span.floor))) / spider.legs)


def chain_biped_with_jumps(span: object, p: object, *, passing: bool) -> Rational:
    """Return D of the chain biped that hops ±1 at rate p and ±2 at rate (1 - p)/4.

    It is (1 - k/S)/2 with k = 2 - p, or k = (3 - p)/2 if the legs may pass each other, for S ≥ 2
    and 0 < p ≤ 1.
    """
    length, short_rate = Spider(2, span, lattice="chain").span.floor, exact_number(p, "p")
    if length < 2 or not 0 < short_rate <= 1:
        raise InvalidValueError("this formula needs a span of at least 2, and 0 < p <= 1")
    loss = (3 - short_rate) / 2 if passing else 2 - short_rate
    return Rational((1 - loss / length) / 2)


def large_rate_unbinding_time(legs: object, rate: object) -> Rational:
    """Return λ^(L-1)/L, the leading term of the mean unbinding time at large λ.

    The paper's large-λ probability of being attached is exp(-t / this).
    """
    count, attachment = (
        whole_number(legs, "legs", 1, limits.MAX_LEGS),
        non_negative_number(rate, "rate"),
    )
    check_result_size(count, attachment)
    return Rational(attachment ** (count - 1) / count)


def expression(name: str) -> sympy.Expr:
    """Return one of the functions in `NAMES` as a SymPy expression in L, S, p and λ.

    For `chain_biped_with_jumps` it is the form without passing.

    >>> expression("von_neumann_biped")
    1/2 - 1/(4*S)
    """
    import sympy

    legs, span, p, rate, x = sympy.symbols("L S p λ x")
    whole_span = sympy.floor(span)
    half_disk = 2 * sympy.Sum(sympy.floor(sympy.sqrt(span**2 - x**2)), (x, 0, whole_span))
    boxes = [(1, (span + 1) ** 2), (-2, span * (span + 1)), (1, span**2)]
    expressions = {
        "chain": (1 - (legs - 1) / span) / legs,
        "chain_biped_with_jumps": (1 - (2 - p) / span) / 2,
        "configuration_count": sum(sign * sympy.binomial(sites, legs) for sign, sites in boxes),
        "euclidean_biped": (1 - (whole_span + 1) / half_disk) / 2,
        "euclidean_biped_configurations": half_disk,
        "free_legs": 1 / legs,
        "large_rate_unbinding_time": rate ** (legs - 1) / legs,
        "von_neumann_biped": (1 - 1 / (2 * span)) / 2,
    }
    if name not in NAMES:
        raise InvalidValueError(f"unknown formula {quoted(name)}; choose {', '.join(NAMES)}")
    return expressions[name]


def _possible(spider: Spider) -> Spider:
    """Check a biped or a chain spider, whose legs fit if they fit in a row."""
    if spider.legs > spider.span.floor + 1:
        raise ImpossibleSpiderError(
            f"{spider.legs} legs do not fit within span {spider.span}: "
            f"at most {spider.span.floor + 1} fit"
        )
    return spider
