"""Working out a text table's separator, header and number style from its first lines."""

import csv
import re
from dataclasses import dataclass

from verify.checking.errors import InvalidDataError
from verify.checking.table import AXES, UNIT, choose_columns, standard_name

# A number as C, Fortran or a spreadsheet writes it. Fortran drops the E before three digits.
NUMBER = re.compile(
    r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+))(?:[eEdD]([+-]?[0-9]+)|([+-][0-9]{3}))?"
)
# A spreadsheet's error value, such as #N/A, does not open a comment.
COMMENT = re.compile(r"#(?!N/A\b|[A-Z/0]{3,6}[!?]).*")
_NOT_A_NUMBER = re.compile(r"[+-]?(nan|inf|infinity|na|n/a|null|none|\*+)", re.IGNORECASE)
_SEPARATORS = ("\t", ";", "|", ",", None)
_SAMPLE_LINES = 200


@dataclass(frozen=True)
class Layout:
    """How to read the rows. `separator` is None for blanks; `skip` lines precede the data.

    A row has `width` fields, of which those after the first `filled` are empty.
    """

    separator: str | None
    width: int
    filled: int
    positions: dict[str, int]
    skip: int
    header: list[str]
    labelled_walkers: bool
    notes: tuple[str, ...]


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


def _numeric(fields: list[str]) -> int:
    return sum(bool(NUMBER.fullmatch(f) or _NOT_A_NUMBER.fullmatch(f)) for f in fields)


def _is_row(fields: list[str]) -> bool:
    return 2 * _numeric(fields) >= max(sum(map(bool, fields)), 1)


def _separator(lines: list[str]) -> str | None:
    """Choose the separator that turns the largest share of the fields into numbers."""

    def share(separator: str | None) -> float:
        if separator and sum(separator in line for line in lines) * 2 < len(lines):
            return -1
        rows = [split(line, separator) for line in lines]
        # Trailing commas belong to a comma-separated row, not to its numbers.
        rows = [[f + "?" * f.endswith(",") for f in row if f] for row in rows]
        # Blanks also split tab-separated rows, and must not win by one odd field.
        return sum(_numeric(row) / max(len(row), 1) for row in rows) * (1 if separator else 0.9)

    return max(_SEPARATORS, key=share)


def header_fields(line: str, separator: str | None) -> list[str]:
    """Split a header, which may be a comment and may use another separator than the rows."""
    line = line.lstrip("#%! ")
    line = without_comment(re.sub(r"^(columns?|fields?)\s*:", "", line, flags=re.IGNORECASE))
    if separator and separator in line:
        return split(line, separator)
    names = UNIT.sub("", line).strip()
    if standard_name(names):
        return [names]
    return split(re.sub(r"[,;]", " ", names), None)


def _find_header(lines: list[str], separator: str | None) -> tuple[int, list[str]] | None:
    """Find the last line that names the most known columns, among those before any long table."""
    best, most = None, 0.0
    for index, line in enumerate(lines):
        fields = header_fields(line, separator)
        known = sum(standard_name(field) is not None for field in fields)
        is_header = not _numeric(fields) and "=" not in line
        if is_header and known and (3 * known >= sum(map(bool, fields)) or known > 2):
            following = (split(without_comment(row), separator) for row in lines[index + 1 :])
            row = next(filter(_is_row, following), fields)
            score = known + 100 * (len(row) - len(fields) in (0, 1))
            if score > most or (score == most and best and fields != best[1]):
                best, most = (index, fields), score
    return best


def _default_names(width: int, dimension: int, line: int) -> list[str]:
    if width == 1:
        return ["time"]
    if width == 2 + dimension:
        return ["walker", "time", *AXES[:dimension]]
    raise InvalidDataError(
        f"line {line} has {width} fields and no header above names them; add a header such as "
        f"walker,time,{','.join(AXES[:dimension])} or give --columns"
    )


def detect_layout(text: str, dimension: int, columns: list[str] | None) -> Layout:
    """Inspect the start of a file. `columns` replaces whatever header it has."""
    lines = text.split("\n")
    bare = ((index, without_comment(line)) for index, line in enumerate(lines))
    sample: list[tuple[int, str]] = []
    for index, line in bare:
        if re.search("[0-9]", line):
            sample.append((index, line))
            if len(sample) == _SAMPLE_LINES:
                break
    separator = _separator([line for _, line in sample])
    rows = [(index, fields) for index, line in sample if _is_row(fields := split(line, separator))]
    if not rows:
        raise InvalidDataError("the file has no rows of numbers")
    widths = [len(fields) for _, fields in rows]
    width = max(dict.fromkeys(widths), key=widths.count)
    # A title may hold a number or two, as in "Run 7".
    first = next(i for i, fields in rows if len(fields) == width or _numeric(fields) > 2)
    found = _find_header(lines[: first + 20], separator)
    if found and found[0] > first and sum(i < found[0] and len(f) == width for i, f in rows) > 3:
        found = None
    notes: tuple[str, ...] = ()
    if found:
        skip, header = found[0] + 1, found[1]
        if skip < len(lines) and _is_unit_row(lines[skip], separator):
            skip += 1
    else:
        skip, header = first, []
    rows = [(index, fields) for index, fields in rows if index >= skip]
    if not rows:
        raise InvalidDataError("the file has no rows of numbers below its header")
    names = columns or header
    if not names:
        _refuse_unknown_header(lines[:first], separator, width)
        names = _default_names(width, dimension, first + 1)
        notes = (f"The file has no header; its columns were read as {','.join(names)}.",)
    filled = max(max(i for i, f in enumerate(row) if f) + 1 for _, row in rows if len(row) <= width)
    if not columns and filled == len(names) + 1 and _counts_rows([row[0] for _, row in rows]):
        names = ["", *names]
    named = max(i for i, name in enumerate(names) if name) + 1
    if not filled <= len(names) or named > width:
        number = next(index for index, fields in rows if len(fields) == width) + 1
        raise InvalidDataError(
            f"line {number} has {width} fields, but {len(names)} columns are named"
            + "; are decimal commas mixed with comma separators?"
            * (separator == "," and width > named)
        )
    positions = choose_columns(names, "--columns" if columns else f"line {skip}")
    walkers = [
        row[positions["walker"]] for _, row in rows if len(row) == width and "walker" in positions
    ]
    labelled = bool(walkers) and 2 * _numeric(walkers) < len(walkers)
    return Layout(
        separator,
        width,
        max(filled, *(p + 1 for p in positions.values())),
        positions,
        skip,
        header,
        labelled,
        notes,
    )


def _counts_rows(labels: list[str]) -> bool:
    """Tell whether an unnamed first column holds row names, as R's write.table leaves them."""
    return len(set(labels)) == len(labels)


def _is_unit_row(line: str, separator: str | None) -> bool:
    fields = split(without_comment(line), separator)
    is_worded = any(fields) and not _numeric(fields) and not re.search(r"\d|#", line)
    return is_worded and (
        len(fields) > 1 or bool(re.fullmatch(r"-+|[(\[].*|[mnµ]?s|min", fields[0]))
    )


def _refuse_unknown_header(lines: list[str], separator: str | None, width: int) -> None:
    """Default names must not be laid over a header that may mean something else."""
    for index, line in reversed(list(enumerate(lines))):
        if line.strip():
            fields = header_fields(line, separator)
            if len(fields) == width > 1 and not _numeric(fields) and not line.startswith("#"):
                choose_columns(fields, f"line {index + 1}")
            return
