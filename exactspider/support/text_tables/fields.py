"""Splitting one line into fields, and telling numbers from words."""

import csv
import re

from exactspider.support.text_tables.schema import Schema, without_units

# A number as C, Fortran or a spreadsheet writes it. Fortran drops the E before three digits.
NUMBER = re.compile(
    r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+))(?:[eEdD]([+-]?[0-9]+)|([+-][0-9]{3}))?"
)
FRACTION = re.compile(r"[+-]?[0-9]+ */ *[0-9]+")
# A spreadsheet's error value, such as #N/A, does not open a comment.
COMMENT = re.compile(r"#(?!N/A\b|[A-Z/0]{3,6}[!?]).*")
_NOT_A_NUMBER = re.compile(r"[+-]?(nan|inf|infinity|na|n/a|null|none|\*+)", re.IGNORECASE)


def split(line: str, separator: str | None) -> list[str]:
    """Split a line into trimmed, unquoted fields."""
    if '"' not in line:
        return [field.strip() for field in line.split(separator)]
    if separator is None:
        line, separator = " ".join(line.split()), " "
    try:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [field.strip() for field in fields]


def without_comment(line: str) -> str:
    """Cut a ``#`` comment off."""
    return COMMENT.sub("", line)


def count_numbers(fields: list[str]) -> int:
    """Count the fields that hold a number, or a word for a missing one."""
    return sum(
        bool(NUMBER.fullmatch(f) or _NOT_A_NUMBER.fullmatch(f) or FRACTION.fullmatch(f))
        for f in fields
    )


def header_fields(line: str, separator: str | None, schema: Schema) -> list[str]:
    """Split a header, which may be a comment and may use another separator than the rows."""
    line = line.lstrip("#%! ")
    line = without_comment(re.sub(r"^(columns?|fields?)\s*:", "", line, flags=re.IGNORECASE))
    if separator and separator in line:
        return split(line, separator)
    names = without_units(line).strip()
    if schema.standard_name(names):
        return [names]
    return split(re.sub(r"[,;]", " ", names), None)
