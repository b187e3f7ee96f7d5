"""Working out a text table's separator, header and number style from its first lines."""

import re
from dataclasses import dataclass
from itertools import islice

from exactspider.errors import InvalidDataError
from exactspider.support.text_tables.fields import (
    count_numbers,
    header_fields,
    split,
    without_comment,
)
from exactspider.support.text_tables.schema import Schema

_SEPARATORS = ("\t", ";", "|", ",", None)
_SAMPLE_LINES = 200
# A table with thousands of columns shows its layout in fewer lines.
_SAMPLE_CHARACTERS = 200_000
_FEWEST_LINES = 12
# Every separator is tried on these, which in a folder of small files is most of the work.
_SEPARATOR_LINES = 40
_MOST_OPENING_LINES = 200_000

# The index of each row's line, and its fields.
_Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Layout:
    """How to read the rows. `separator` is None for blanks; `skip` lines precede the data.

    A row has `width` fields, of which those after the first `filled` are empty. `positions` says
    where each wanted column stands, and those in `text` are not read as numbers.
    """

    separator: str | None
    width: int
    filled: int
    positions: dict[str, int]
    skip: int
    header: list[str]
    text: frozenset[str]
    notes: tuple[str, ...]


def _is_row(fields: list[str], schema: Schema) -> bool:
    """Tell whether numbers fill at least half of the fields that are not meant for text."""
    return 2 * count_numbers(fields) >= max(sum(map(bool, fields)) - len(schema.text), 1)


def _separator(lines: list[str]) -> str | None:
    """Choose the separator that turns the largest share of the fields into numbers."""

    def share(separator: str | None) -> float:
        if separator and sum(separator in line for line in lines) * 2 < len(lines):
            return -1
        rows = [split(line, separator) for line in lines]
        # Trailing commas belong to a comma-separated row, not to its numbers.
        rows = [[f"{f}?" if f.endswith(",") else f for f in row if f] for row in rows]
        # Blanks also split tab-separated rows, and must not win by one odd field.
        return sum(count_numbers(row) / max(len(row), 1) for row in rows) * (
            1 if separator else 0.9
        )

    return max(_SEPARATORS, key=share)


def _has_tabbed_header(above: list[str], rows: list[str], schema: Schema) -> bool:
    """Tell whether tabs divide a header and its rows alike, whatever text the fields hold."""
    names = split(above[-1], "\t") if above and schema.text else []
    is_header = len(names) > 1 and all(map(schema.standard_name, names))
    return is_header and all(len(split(row, "\t")) == len(names) for row in rows)


def _find_header(
    lines: list[str], separator: str | None, schema: Schema
) -> tuple[int, list[str]] | None:
    """Find the last line that names the most known columns, among those before any long table."""
    best, most = None, 0.0
    for index, line in enumerate(lines):
        fields = header_fields(line, separator, schema)
        known = sum(schema.standard_name(field) is not None for field in fields)
        # A line such as "Source: the lab" describes the file.
        is_header = not count_numbers(fields) and "=" not in line and not _is_remark(fields)
        if is_header and known and (3 * known >= sum(map(bool, fields)) or known > 2):
            following = (split(without_comment(row), separator) for row in lines[index + 1 :])
            row = next((row for row in following if _is_row(row, schema)), fields)
            score = known + (100 if len(row) - len(fields) in (0, 1) else 0)
            if score > most or (score == most and best and fields != best[1]):
                best, most = (index, fields), score
    return best


def _is_remark(fields: list[str]) -> bool:
    return bool(fields) and fields[0].endswith(":")


def _first_rows(lines: list[str], schema: Schema) -> tuple[str | None, _Rows]:
    """Return the separator, and a sample of the lines that are rows."""
    bare = enumerate(map(without_comment, lines))
    with_digits = ((index, line) for index, line in bare if re.search("[0-9]", line))
    sample = list(islice(with_digits, _SAMPLE_LINES))
    longest = max((len(line) for _, line in sample), default=1)
    sample = sample[: max(_SAMPLE_CHARACTERS // longest, _FEWEST_LINES)]
    above, texts = lines[: sample[0][0]] if sample else [], [line for _, line in sample]
    spread = texts[:: len(texts) // _SEPARATOR_LINES + 1]
    separator = "\t" if _has_tabbed_header(above, texts, schema) else _separator(spread)
    rows = [(index, split(line, separator)) for index, line in sample]
    return separator, [(index, fields) for index, fields in rows if _is_row(fields, schema)]


def _heading(
    lines: list[str], rows: _Rows, separator: str | None, width: int, schema: Schema
) -> tuple[int, list[str]]:
    """Return the number of lines before the data, and the header, which is empty if missing."""
    # A title may hold a number or two, as in "Run 7".
    first = next(i for i, fields in rows if len(fields) == width or count_numbers(fields) > 2)
    found = _find_header(lines[: first + 20], separator, schema)
    if found is None or sum(i < found[0] and len(fields) == width for i, fields in rows) > 3:
        return first, []
    skip = found[0] + 1
    if skip < len(lines) and _is_unit_row(lines[skip], separator):
        skip += 1
    return skip, found[1]


def _text_columns(
    rows: list[list[str]], positions: dict[str, int], schema: Schema
) -> frozenset[str]:
    def is_text(name: str) -> bool:
        if name in schema.maybe_text:
            entries = [row[positions[name]] for row in rows]
            return 2 * count_numbers([e for e in entries if "/" not in e]) < len(rows)
        return name in schema.text or name in schema.exact

    return frozenset(filter(is_text, positions))


def detect_layout(text: str, schema: Schema, columns: list[str] | None) -> Layout:
    """Inspect the start of a file. `columns` replaces whatever header it has."""
    lines = text.removesuffix("\n").split("\n", _MOST_OPENING_LINES)[:_MOST_OPENING_LINES]
    separator, rows = _first_rows(lines, schema)
    if not rows:
        raise InvalidDataError(f"the file has no rows of numbers up to line {len(lines):,}")
    widths = [len(fields) for _, fields in rows]
    width = max(dict.fromkeys(widths), key=widths.count)
    skip, header = _heading(lines, rows, separator, width, schema)
    rows = [(index, fields) for index, fields in rows if index >= skip]
    if not rows:
        raise InvalidDataError("the file has no rows of numbers below its header")
    filled = max(max(i for i, f in enumerate(row) if f) + 1 for _, row in rows if len(row) <= width)
    names, notes = columns or header, []
    if not names:
        _refuse_unknown_header(lines[:skip], separator, width, schema)
        names = schema.default_names(filled, skip + 1)
        notes.append(schema.assumption(names))
    if not columns and filled == len(names) + 1 and _counts_rows([row[0] for _, row in rows]):
        names = ["", *names]
    named = max(i for i, name in enumerate(names) if name) + 1
    if filled > len(names) or named > width:
        number = next(index for index, fields in rows if len(fields) == width) + 1
        fault = f"line {number} has {width} fields, but {len(names)} columns are named"
        if separator == "," and width > named:
            fault += "; are decimal commas mixed with comma separators?"
        raise InvalidDataError(fault)
    positions = schema.choose_columns(names, schema.option if columns else f"line {skip}")
    filled = max(filled, max(positions.values()) + 1)
    words = _text_columns([row for _, row in rows if len(row) == width], positions, schema)
    return Layout(separator, width, filled, positions, skip, header, words, tuple(notes))


def _counts_rows(labels: list[str]) -> bool:
    """Tell whether an unnamed first column holds row names, as R's write.table leaves them."""
    return len(set(labels)) == len(labels)


def _is_unit_row(line: str, separator: str | None) -> bool:
    fields = split(without_comment(line), separator)
    is_worded = any(fields) and not count_numbers(fields) and not re.search(r"\d|#", line)
    return is_worded and (
        len(fields) > 1 or bool(re.fullmatch(r"-+|[(\[].*|[mnµ]?s|min", fields[0]))
    )


def _refuse_unknown_header(
    lines: list[str], separator: str | None, width: int, schema: Schema
) -> None:
    """Default names must not be laid over a header that may mean something else."""
    for index, line in reversed(list(enumerate(lines))):
        if line.strip():
            fields = header_fields(line, separator, schema)
            is_title = sum(map(bool, fields)) < 2 or line.startswith("#")
            if len(fields) == width and not count_numbers(fields) and not is_title:
                schema.choose_columns(fields, f"line {index + 1}")
            return
