"""Splitting one line into fields, and telling numbers from words."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from exactspider.support.numbers.expressions import is_expression

# A number as C, Fortran or a spreadsheet writes it. Fortran drops the E before three digits.
NUMBER = re.compile(
    r"([+-]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++))(?:[eEdD]([+-]?[0-9]++)|([+-][0-9]{3}))?"
)
FRACTION = re.compile(r"[+-]?[0-9]++ *+/ *+[0-9]++")
HASH = re.compile(r"#(?!N/A\b|[A-Z/0]{3,6}[!?])")
_MOST_HASHES = 20
_NUMERIC = re.compile(
    rf"{NUMBER.pattern}|{FRACTION.pattern}|(?i:[+-]?(nan|inf|infinity|na|n/a|null|none|\*+))"
)


def _quoted_fields(line: str, separator: str | None) -> list[str]:
    if separator is None:
        line, separator = line.replace("\t", " ").strip(), " "
    try:
        return next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def split(line: str, separator: str | None) -> list[str]:
    """Split a line into trimmed, unquoted fields. A `separator` of None stands for blanks."""
    fields = _quoted_fields(line, separator) if '"' in line else line.split(separator)
    return [*map(str.strip, fields)]


def ends_in_quotes(text: str, separator: str | None) -> bool:
    """Tell whether the last field of `text` opens a quote and does not close it."""
    return '"' in text and _quoted_fields(text, separator)[-1].endswith("\n")


def is_numeric(field: str) -> bool:
    """Tell whether a field holds a number, or a word for a missing one."""
    return bool(_NUMERIC.fullmatch(field))


def is_value(field: str) -> bool:
    """Tell whether a field holds a number or an expression, which may be a single name."""
    return is_numeric(field) or is_expression(field)


def count_numbers(fields: Iterable[str]) -> int:
    """Count the numeric fields."""
    return sum(map(bool, map(_NUMERIC.fullmatch, fields)))


def count_filled(fields: list[str]) -> int:
    """Count the fields up to the last that is not empty."""
    count = len(fields)
    while count and not fields[count - 1]:
        count -= 1
    return count


def hashes(line: str, separator: str | None) -> Iterator[int]:
    """Find each ``#`` that is outside quotes, and is not a spreadsheet's error such as #N/A."""
    for match in islice(HASH.finditer(line), _MOST_HASHES):
        if not ends_in_quotes(line[: match.start()], separator):
            yield match.start()
