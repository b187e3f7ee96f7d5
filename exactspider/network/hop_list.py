"""Hops as a user gives them. Every reader and writer of networks goes through this form."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from exactspider import limits
from exactspider.errors import InvalidNetworkError, TooLargeError
from exactspider.model.results.cartesian import Gram, orthonormal
from exactspider.support.numbers.inputs import Vector, any_number, components
from exactspider.support.numbers.rational import to_flint

# A numerator and a denominator. A million Fractions would take seconds to make.
Ratio = tuple[int, int]
# The positions of the source and the target among the labels, and the shift.
Move = tuple[int, int, Vector]

# A product of floats is symmetric only up to rounding, even in single precision.
_GRAM_ASYMMETRY = Fraction(1, 10**6)
_SHORT_TEXT = 40


class HopList(NamedTuple):
    """The states' labels, and the rate of each move. Rates and shifts are multiples of a unit."""

    labels: Sequence[Hashable]
    rates: dict[Move, int]
    rate_unit: Fraction
    shift_unit: Fraction
    gram: Gram


class Column(NamedTuple):
    """One number for each hop: that of hop n is ``values[codes[n]]``."""

    values: Sequence[Ratio]
    codes: Sequence[int]

    @classmethod
    def of(cls, values: Sequence[Ratio]) -> "Column":
        """Make the column that has these values in turn."""
        return cls(values, range(len(values)))


def ratio(value: object, name: str) -> Ratio:
    """Read a number as `any_number` does, but quickly if it is an int or a float."""
    if type(value) is int:
        return value, 1
    if type(value) is float and math.isfinite(value):
        return Decimal(repr(value)).as_integer_ratio()
    return any_number(value, name).as_integer_ratio()


def ratio_of_text(text: str, name: str) -> Ratio:
    """Like `ratio`, for text that is known to be a decimal or a fraction."""
    if len(text) < _SHORT_TEXT and "/" not in text and len(text.lower().partition("e")[2]) < 4:
        return Decimal(text).as_integer_ratio()
    return ratio(text, name)


def _whole_multiples(columns: Sequence[Column]) -> tuple[list[list[int]], Fraction]:
    """Write all the columns as multiples of one unit."""
    count = sum(len(column.values) for column in columns)
    denominators = {denominator for column in columns for _, denominator in column.values}
    scale = 1
    for denominator in denominators:
        scale = math.lcm(scale, denominator)
        if scale.bit_length() * count > limits.NETWORK_BITS:
            raise TooLargeError(
                f"the {count:,} rates or shifts have a common denominator of over "
                f"{scale.bit_length() * 3 // 10:,} digits",
                advice="give them as floats or decimals",
            )
    factors = {denominator: scale // denominator for denominator in denominators}
    scaled = [[top * factors[bottom] for top, bottom in column.values] for column in columns]
    by_hop = [[values[n] for n in c.codes] for values, c in zip(scaled, columns, strict=True)]
    return by_hop, Fraction(1, scale)


def gather(
    labels: Sequence[Hashable],
    sources: Sequence[int],
    targets: Sequence[int],
    rates: Column,
    shifts: Sequence[Column],
    gram: object,
) -> HopList:
    """List hops given column by column, adding up the rates of those that are the same."""
    basis = read_gram(gram, len(shifts))
    (whole_rates,), rate_unit = _whole_multiples([rates])
    axes, shift_unit = _whole_multiples(shifts)
    totals: dict[Move, int] = defaultdict(int)
    moves = zip(sources, targets, zip(*axes, strict=True), strict=True)
    for move, rate in zip(moves, whole_rates, strict=True):
        totals[move] += rate
    return HopList(labels, dict(totals), rate_unit, shift_unit, basis)


def is_hop(move: Move, rate: int) -> bool:
    """A hop at rate 0, or one that changes nothing, is no hop."""
    return bool(rate) and (move[0] != move[1] or any(move[2]))


def reverse(move: Move) -> Move:
    """Return the move that undoes `move`."""
    return move[1], move[0], tuple([-x for x in move[2]])


def read_gram(value: object, dimension: int) -> Gram:
    """Read the dot products of the basis vectors. None means orthonormal; 0 is any dimension."""
    from flint import fmpq_mat

    if value is None:
        return orthonormal(dimension or 1)
    rows = value.split(";") if isinstance(value, str) else components(value)
    given = [[any_number(x, "an entry of gram") for x in components(row)] for row in rows]
    size = dimension or len(given)
    axes = range(size)
    if len(given) == size > 0 and all(len(row) == size for row in given):
        gram = tuple(tuple((given[i][j] + given[j][i]) / 2 for j in axes) for i in axes)
        is_symmetric = all(
            (given[i][j] - given[j][i]) ** 2 <= _GRAM_ASYMMETRY**2 * gram[i][i] * gram[j][j]
            for i in axes
            for j in axes
        )
        corners = (fmpq_mat([[*map(to_flint, r[: n + 1])] for r in gram[: n + 1]]) for n in axes)
        if is_symmetric and all(corner.det() > 0 for corner in corners):
            return gram
    raise InvalidNetworkError(f"gram must be a symmetric positive definite {size}x{size} matrix")
