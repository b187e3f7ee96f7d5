"""Lists and ranges of values, such as ``"0.5,1..3"``."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

from exactspider import limits
from exactspider.errors import InvalidValueError, TooLargeError
from exactspider.support.numbers.inputs import quoted, whole_number

Value = TypeVar("Value")


def read_values(value: object, name: str) -> list[object]:
    """Return the values of a parameter in their order. A range holds the whole numbers in it."""

    def values() -> Iterator[object]:
        for ends in list_items(value):
            if len(ends) == 1:
                yield ends[0]
                continue
            first, last = (whole_number(end, f"an end of a range of {name}", 0) for end in ends)
            if first > last:
                raise InvalidValueError(f"the range of {name} {first}..{last} runs backwards")
            yield from range(first, last + 1)

    return limited_list(values(), name)


def too_long(name: str) -> TooLargeError:
    """Return the refusal of a list with too many values."""
    return TooLargeError(f"the list of {name} is past the limit of {limits.TABLE_CELLS:,} values")


def list_items(value: object) -> Iterator[tuple[object, ...]]:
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
            yield from list_items(element) if isinstance(element, str) else [(element,)]
    else:
        yield (value,)


def limited_list(values: Iterator[Value], name: str) -> list[Value]:
    """Collect the values, which may be neither none nor too many."""
    found = list(islice(values, limits.TABLE_CELLS + 1))
    if len(found) > limits.TABLE_CELLS:
        raise too_long(name)
    if not found:
        raise InvalidValueError(f"the list of {name} is empty")
    return found
