"""Tables that pandas reads: JSON Lines, Parquet and Excel workbooks."""

import importlib
import io
import json
import reprlib
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from exactspider import InvalidDataError, MissingExtraError, TooLargeError
from exactspider.support.arrays import Floats
from exactspider.support.text_tables.rows import Padding, text_blocks
from exactspider.support.text_tables.schema import Schema
from exactspider.support.text_tables.streams import Source
from verify import limits
from verify.reading.names import require_size, standard_name
from verify.reading.records import Records
from verify.values import Integers

_TITLE_ROWS = 30


def _extra(module: str, files: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise MissingExtraError(
            f"{files} need {module.partition('.')[0]}: run pip install '.[formats]' in "
            "exactspider's folder, or save the table as CSV"
        ) from None


def _numbers(column: Any, name: str, place: str, lines: Integers) -> Floats:
    if column.dtype.kind in "mMbc":
        raise InvalidDataError(f"{name} is of the type {column.dtype}; save it as plain numbers")
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if not (usable := np.abs(values) < 1e100).all():
        row = int(usable.argmin())
        entry = column.iloc[row]
        if np.ndim(entry) or isinstance(entry, dict):
            fault = "a list; write one row for each walker and time, and one column for each axis"
        else:
            fault = (
                "missing" if pd.isna(entry) else f"{reprlib.repr(str(entry))}, not a finite number"
            )
        raise InvalidDataError(f"{place} {lines[row]}: {name} is {fault}")
    return np.asarray(values)


def _column(column: Any, name: str, place: str, lines: Integers, labels: dict[str, int]) -> Floats:
    """Convert to numbers. Walkers' names are numbered, in step with the `labels` seen so far."""
    if name == "walker" and (labels or isinstance(column.iloc[0], str)) and column.notna().all():
        codes, names = pd.factorize(column.astype(str))
        numbers = [labels.setdefault(label, len(labels)) for label in names]
        return np.asarray(np.array(numbers, dtype=float)[codes])
    return _numbers(column, name, place, lines)


def _chosen(headers: list[str], names: list[str] | None, schema: Schema) -> dict[str, str]:
    """Map each standard name to the heading of its column."""
    if names and len(names) != len(headers):
        raise InvalidDataError(
            f"--columns names {len(names)} columns, but the file has {reprlib.repr(headers)}"
        )
    positions = schema.choose_columns(names or headers, "--columns" if names else "the table")
    return {name: headers[position] for name, position in positions.items()}


def is_content(line: str) -> bool:
    """Tell a line of JSON from a blank one, a comment or Markdown's fence."""
    return line.lstrip()[:1] not in ("", "#", "/", "`")


def _objects(lines: list[str], numbers: Integers) -> list[dict[str, Any]]:
    try:
        objects = json.loads(f"[{','.join(lines)}]")
        if len(objects) == len(lines) and set(map(type, objects)) == {dict}:
            return list(objects)
    except (ValueError, RecursionError):
        pass
    for number, line in zip(numbers, lines, strict=True):
        try:
            is_object = isinstance(json.loads(line), dict)
        except (ValueError, RecursionError):
            is_object = False
        if not is_object:
            cause = "" if line.rstrip().endswith("}") else "; was the file cut short?"
            raise InvalidDataError(
                f"line {number} is not one whole JSON object: {reprlib.repr(line)}{cause}"
            )
    raise InvalidDataError(f"lines {numbers[0]} to {numbers[-1]} are nested too deeply")


def _json_blocks(source: Source) -> Iterator[tuple[list[dict[str, Any]], Integers]]:
    first, rows, padding = 1, 0, Padding()
    for block in text_blocks(source.as_text()):
        lines = block.removesuffix("\n").split("\n")
        kept = [] if block.isspace() else [n for n, line in enumerate(lines) if is_content(line)]
        rows += len(kept)
        padding.count(block, rows, lines[kept[0]].count(",") if kept else 0)
        if kept:
            numbers = first + np.array(kept)
            yield _objects([lines[index] for index in kept], numbers), numbers
        first += len(lines)


def read_json_lines(source: Source, schema: Schema, names: list[str] | None) -> Records:
    """Read one object a line. A first line with other keys than the second describes the run."""
    chosen: dict[str, str] = {}
    labels: dict[str, int] = {}
    parts, lines, notes, rows = [], [], [], 0
    for objects, numbers in _json_blocks(source):
        if not chosen:
            keys = list(objects[:2][-1])
            chosen = _chosen(keys, names, schema)
            clock = chosen.get("time") or chosen.get("frame")
            if clock and clock not in objects[0] and objects[0].keys() - keys:
                notes.append(f"Line {numbers[0]} has no {clock}, and was skipped as a title.")
                objects, numbers = objects[1:], numbers[1:]
        rows += len(objects)
        require_size(rows, rows * len(chosen))
        columns = {n: pd.Series([row.get(key) for row in objects]) for n, key in chosen.items()}
        parts.append([_column(c, name, "line", numbers, labels) for name, c in columns.items()])
        lines.append(numbers)
    joined = dict(zip(chosen, map(np.concatenate, zip(*parts, strict=True)), strict=True))
    named = {"walker": list(labels)} if labels else {}
    return Records(joined, np.concatenate(lines), tuple(notes), labels=named)


def read_parquet(stream: Any, schema: Schema, names: list[str] | None) -> Records:
    """Read the known columns one by one, including those that pandas saved as the index."""
    parquet, arrow = (_extra(module, "Parquet files") for module in ("pyarrow.parquet", "pyarrow"))
    labels: dict[str, int] = {}
    try:
        file = parquet.ParquetFile(stream)
        headers = [name for name in file.schema_arrow.names if not name.startswith("__index_level")]
        chosen, rows = _chosen(headers, names, schema), file.metadata.num_rows
        require_size(rows, rows * len(chosen))
        if not rows:
            raise InvalidDataError("the file has no rows")
        lines = np.arange(rows)
        columns = {
            name: _column(file.read([header]).column(0).to_pandas(), name, "row", lines, labels)
            for name, header in chosen.items()
        }
    except (arrow.ArrowException, OSError) as error:
        raise InvalidDataError(f"the Parquet file is damaged or cut short: {error}") from None
    arrow.default_memory_pool().release_unused()
    return Records(columns, labels={"walker": list(labels)} if labels else {})


def _has_header(sheet: Any) -> bool:
    rows = sheet.head(_TITLE_ROWS).to_numpy()
    names = ({standard_name(cell) for cell in row if isinstance(cell, str)} for row in rows)
    return any(len(known - {None}) > 1 or known == {"time"} for known in names)


def workbook_sheets(archive: zipfile.ZipFile, stream: Any) -> tuple[dict[str, Source], list[str]]:
    """Return the sheets as text tables with a line for each row, and notes on those left out."""
    _extra("openpyxl", "Excel workbooks")
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
        raise TooLargeError(
            f"the workbook unpacks to over {limits.WORKBOOK_BYTES:,} bytes; save it as CSV"
        )
    try:
        # openpyxl warns of styles and extensions, which do not bear on the numbers.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            sheets = pd.read_excel(
                stream, None, header=None, dtype=object, keep_default_na=False, engine="openpyxl"
            )
    except (KeyError, SyntaxError, TypeError, ValueError, IndexError) as error:
        raise InvalidDataError(f"the workbook is damaged: {error}") from None
    filled = {name: sheet for name, sheet in sheets.items() if sheet.size}
    if not filled:
        raise InvalidDataError("the workbook is empty")
    tables = {name: sheet for name, sheet in filled.items() if _has_header(sheet)} or filled
    notes = [
        f"The sheet {n} has no known header, and was left out." for n in filled if n not in tables
    ]
    return {name: _as_text(sheet) for name, sheet in tables.items()}, notes


def _as_text(sheet: Any) -> Source:
    # A table need not begin in column A, and a line break in a cell must not add a line.
    used = sheet.loc[:, (sheet != "").any()].map(lambda cell: " ".join(str(cell).split()))
    text = "".join("\t".join(row) + "\n" for row in used.to_numpy())
    return Source(io.BytesIO(text.encode()), can_rewind=True)
