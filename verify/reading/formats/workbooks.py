"""Excel workbooks, each of whose sheets is read as a text table."""

import csv
import io
import re
import warnings
import zipfile
from dataclasses import replace
from typing import Any

from exactspider import InvalidDataError, TooLargeError
from exactspider.support.files.streams import Source
from verify import limits
from verify.reading.form import Form
from verify.reading.formats.extras import import_extra
from verify.reading.formats.text import read_text
from verify.reading.names import standard_name
from verify.reading.records import Data, Parts

_TITLE_ROWS = 30

# The text of the cells that are not empty, by row and column, both from 0.
_Cells = dict[int, dict[int, str]]


def _refuse_size() -> None:
    raise TooLargeError(
        f"the workbook unpacks to over {limits.WORKBOOK_BYTES:,} bytes; save it as CSV"
    )


def _cells_of(sheet: Any) -> _Cells:
    """Keep only what is filled, since one stray cell can make a sheet enormous."""
    sheet.reset_dimensions()
    cells, size = {}, 0
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if filled := {at: str(cell) for at, cell in enumerate(row) if cell not in (None, "")}:
            size += len(row) + sum(map(len, filled.values()))
            if size > limits.WORKBOOK_BYTES:
                _refuse_size()
            cells[number] = filled
    return cells


def _has_header(cells: _Cells) -> bool:
    rows = [*cells.values()][:_TITLE_ROWS]
    names = ({*map(standard_name, row.values())} for row in rows)
    return any(len(known - {None}) > 1 or known == {"time"} for known in names)


def _as_text(cells: _Cells) -> Source:
    """Write a line for each row. A table need not begin in column A."""
    columns, text, done = sorted(set().union(*cells.values())), io.StringIO(), 0
    if len(columns) * len(cells) > limits.WORKBOOK_BYTES:
        _refuse_size()
    if max(cells) > limits.EMPTY_SHEET_ROWS + 10 * len(cells):
        raise InvalidDataError(f"row {max(cells) + 1} lies far below the table; clear it")
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, row in cells.items():
        text.write("\n" * (number - done))
        # A line break in a cell must not add a line.
        writer.writerow([" ".join(row.get(column, "").split()) for column in columns])
        done = number + 1
    return Source(io.BytesIO(text.getvalue().encode()), can_rewind=True)


def _read_sheet(name: str, cells: _Cells, form: Form) -> Data:
    def in_rows(message: str) -> str:
        return re.sub(r"\bline(?=s? [0-9])", "row", message)

    try:
        table = read_text(_as_text(cells), form)
    except InvalidDataError as error:
        raise InvalidDataError(f"sheet {name}: {in_rows(str(error))}") from None
    where = table.where
    return replace(
        table,
        where=lambda row: in_rows(where(row)),
        faults={column: in_rows(fault) for column, fault in table.faults.items()},
        account=replace(table.account, skipped=tuple(map(in_rows, table.account.skipped))),
    )


def read_workbook(archive: zipfile.ZipFile, stream: Any, form: Form) -> Parts:
    """Read the visible sheets. If some have a known header, the others are left out."""
    openpyxl = import_extra("openpyxl", "Excel workbooks")
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
        _refuse_size()
    # openpyxl warns of styles and extensions, which do not bear on the numbers.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        hidden = [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]
        sheets = {s.title: _cells_of(s) for s in book.worksheets if s.title not in hidden}
    if not (filled := {name: cells for name, cells in sheets.items() if cells}):
        raise InvalidDataError("the workbook's visible sheets are empty")
    tables = {name: cells for name, cells in filled.items() if _has_header(cells)} or filled
    skipped = [f"the hidden sheet {name}" for name in hidden]
    skipped += [f"the sheet {name}, with no known header" for name in filled if name not in tables]
    parts = {f"sheet {name}": _read_sheet(name, cells, form) for name, cells in tables.items()}
    return Parts(parts, "sheets", tuple(skipped))
