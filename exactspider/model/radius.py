"""Radii: reading them exactly, and refusing those that may stand for a distance just below."""

import math
from fractions import Fraction

from exactspider.errors import AmbiguousSpanError
from exactspider.model.span import AMBIGUOUS_GAP, is_squared_distance, squared_span
from exactspider.model.spider import Spider
from exactspider.support.numbers.inputs import quoted

# Of a squared length: what a few operations on floats may be off by.
_FLOAT_ERROR = Fraction(1, 10**14)
# Further out, that error is as large as the gaps between a spider's distances.
_FARTHEST_STEPS = 10**6


def squared_radius(value: object) -> Fraction:
    """Read a distance that is written like a span, and return its square."""
    return squared_span(value, "radius")[0]


def spider_radius(value: object, spider: Spider, spacing: Fraction = Fraction(1)) -> Fraction:
    """Return the square, in lattice units, of a radius at which the centre of `spider` exits."""
    squared, step = squared_radius(value), (spacing / spider.legs) ** 2
    below = math.ceil(squared / step) - 1
    is_doubtful = 0 < below < _FARTHEST_STEPS**2 and _may_stand_for(value, below * step, step)
    if is_doubtful and is_squared_distance(below, spider.geometry):
        raise _ambiguous(value, below * step)
    return squared / spacing**2


def require_clear_radius(value: object, farthest: Fraction, step: Fraction, blur: Fraction) -> None:
    """Refuse a radius that may stand for the `farthest` squared distance inside it.

    All squared distances are whole multiples of `step`, and may be off by `blur`.
    """
    if squared_radius(value) - farthest < blur:
        raise AmbiguousSpanError(
            f"a site lies at the radius {quoted(value)}, to within the rounding of the shifts; "
            "give a radius a little smaller to end the walk there, or a little larger to go on"
        )
    if farthest and _may_stand_for(value, farthest, step):
        raise _ambiguous(value, farthest)


def _may_stand_for(value: object, squared_distance: Fraction, step: Fraction) -> bool:
    squared, is_root = squared_span(value, "radius")
    gap, denominator = squared - squared_distance, math.isqrt(squared.denominator)
    # Neither 1.7 nor 13/7 is anybody's rounding of another number, but 1.667 may be.
    is_long_decimal = 10 % denominator and not pow(10, denominator.bit_length(), denominator)
    is_near = bool(is_long_decimal) and gap < step * AMBIGUOUS_GAP
    return not is_root and (is_near or gap < squared * _FLOAT_ERROR)


def _ambiguous(value: object, squared: Fraction) -> AmbiguousSpanError:
    root = Fraction(*map(math.isqrt, squared.as_integer_ratio()))
    distance = str(root) if root**2 == squared else f"sqrt({squared})"
    return AmbiguousSpanError(
        f"radius {quoted(value)} is just over the distance {distance}, which the walker can be "
        f"at; write {distance} to end the walk there, or a clearly larger radius to go on"
    )
