"""Lists and ranges of leg counts and spans, such as ``"2..5"`` or ``"1,3,sqrt(10)..4"``."""

import math
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from exactspider import limits
from exactspider.errors import InvalidValueError, TooLargeError
from exactspider.model.lattice import EUCLIDEAN, Lattice
from exactspider.model.span import Span, is_squared_distance, read_span, squared_span
from exactspider.support.numbers.inputs import Number, quoted, whole_number
from exactspider.support.numbers.lists import limited_list, list_items, too_long

# Up to the longest span, more than one whole number in this many is a squared lattice distance.
_MOST_SQUARES_PER_DISTANCE = 20

# One value, several, or text with ranges.
Values: TypeAlias = Number | Iterable[Number]


def read_leg_counts(value: object) -> list[int]:
    """Return the sorted leg counts that `value` names."""

    def counts() -> Iterator[int]:
        for ends in list_items(value):
            first, last = (whole_number(ends[i], "legs", 1, limits.MAX_LEGS) for i in (0, -1))
            if first > last:
                raise InvalidValueError(f"the range of legs {first}..{last} runs backwards")
            yield from range(first, last + 1)

    return sorted(set(limited_list(counts(), "leg counts")))


def read_spans(value: object, metric: str, lattice: Lattice) -> list[Span]:
    """Return the sorted spans that `value` names; a range holds every threshold within it."""

    def spans() -> Iterator[Span]:
        for ends in list_items(value):
            first, last = (read_span(ends[i], metric, lattice) for i in (0, -1))
            if len(ends) == 1:
                yield first
                continue
            lowest = math.ceil(squared_span(ends[0])[0])
            if lowest > last.squared:
                raise InvalidValueError(
                    f"the range of spans {quoted(ends[0])}..{quoted(ends[1])} holds no lattice "
                    "distance"
                )
            if metric == EUCLIDEAN:
                squares = range(lowest, last.squared + 1)
                _admit_squares(squares)
                yield from (Span(n) for n in squares if is_squared_distance(n, lattice))
            else:
                whole = range(first.floor, last.floor + 1)
                yield from (Span(n * n) for n in whole if n * n >= lowest)

    return sorted(set(limited_list(spans(), "spans")))


def _admit_squares(squares: range) -> None:
    """Refuse a Euclidean range before each of its squares is factorised."""
    count = squares.stop - squares.start
    if count > _MOST_SQUARES_PER_DISTANCE * limits.TABLE_CELLS:
        raise too_long("spans")
    if squares.stop > limits.EUCLIDEAN_BIPED_SPAN**2 + 1 and count > limits.HUGE_SQUARED_SPANS:
        raise TooLargeError(
            f"a range of Euclidean spans past {limits.EUCLIDEAN_BIPED_SPAN:,} may cover at most "
            f"{limits.HUGE_SQUARED_SPANS:,} whole squares"
        )
