"""Lists and ranges of leg counts and spans, such as ``"2..5"`` or ``"1,3,sqrt(10)..4"``."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeAlias, TypeVar

from exactspider import limits
from exactspider.errors import InvalidValueError, TooLargeError
from exactspider.model.lattice import EUCLIDEAN, Lattice
from exactspider.model.span import Span, is_squared_distance, read_span, squared_span
from exactspider.support.numbers.inputs import Number, quoted, whole_number

# Up to the longest span, more than one whole number in this many is a squared lattice distance.
_MOST_SQUARES_PER_DISTANCE = 20

# One value, several, or text with ranges.
Values: TypeAlias = Number | Iterable[Number]
Value = TypeVar("Value")


def read_leg_counts(value: object) -> list[int]:
    """Return the sorted leg counts that `value` names."""

    def counts() -> Iterator[int]:
        for ends in _items(value):
            first, last = (whole_number(ends[i], "legs", 1, limits.MAX_LEGS) for i in (0, -1))
            if first > last:
                raise InvalidValueError(f"the range of legs {first}..{last} runs backwards")
            yield from range(first, last + 1)

    return sorted(set(_listed(counts(), "leg counts")))


def read_spans(value: object, metric: str, lattice: Lattice) -> list[Span]:
    """Return the sorted spans that `value` names; a range holds every threshold within it."""

    def spans() -> Iterator[Span]:
        for ends in _items(value):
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

    return sorted(set(_listed(spans(), "spans")))


def read_values(value: object, name: str) -> list[object]:
    """Return the values of a parameter in their order. A range holds the whole numbers in it."""

    def values() -> Iterator[object]:
        for ends in _items(value):
            if len(ends) == 1:
                yield ends[0]
                continue
            first, last = (whole_number(end, f"an end of a range of {name}", 0) for end in ends)
            if first > last:
                raise InvalidValueError(f"the range of {name} {first}..{last} runs backwards")
            yield from range(first, last + 1)

    return _listed(values(), name)


def _admit_squares(squares: range) -> None:
    """Refuse a Euclidean range before each of its squares is factorised."""
    count = squares.stop - squares.start
    if count > _MOST_SQUARES_PER_DISTANCE * limits.TABLE_CELLS:
        raise _too_long("spans")
    if squares.stop > limits.EUCLIDEAN_BIPED_SPAN**2 + 1 and count > limits.HUGE_SQUARED_SPANS:
        raise TooLargeError(
            f"a range of Euclidean spans past {limits.EUCLIDEAN_BIPED_SPAN:,} may cover at most "
            f"{limits.HUGE_SQUARED_SPANS:,} whole squares"
        )


def _too_long(name: str) -> TooLargeError:
    return TooLargeError(f"the list of {name} is past the limit of {limits.TABLE_CELLS:,} values")


def _items(value: object) -> Iterator[tuple[object, ...]]:
    """Yield single values, and ranges as pairs of ends."""
    if isinstance(value, str):
        for item in value.split(","):
            ends = tuple(item.split(".."))
            if len(ends) > 2 or "..." in item:
                raise InvalidValueError(f"a range is written like 2..5, not {quoted(item)}")
            yield ends
    elif isinstance(value, range) and value.step == 1 and value:
        yield value[0], value[-1]
    elif isinstance(value, Iterable):
        for element in value:
            yield from _items(element) if isinstance(element, str) else [(element,)]
    else:
        yield (value,)


def _listed(values: Iterator[Value], name: str) -> list[Value]:
    found = list(islice(values, limits.TABLE_CELLS + 1))
    if len(found) > limits.TABLE_CELLS:
        raise _too_long(name)
    if not found:
        raise InvalidValueError(f"the list of {name} is empty")
    return found
