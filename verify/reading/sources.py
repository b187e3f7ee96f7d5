"""Finding the files, telling each one's format by its first bytes, and handing it to its reader."""

import io
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from exactspider import InvalidDataError, InvalidValueError, StorageError, TooLargeError
from exactspider.support.storage import FilePath
from exactspider.support.text_tables.rows import read_table
from exactspider.support.text_tables.streams import Source, opened
from verify import limits
from verify.reading.blocks import table_from_arrays
from verify.reading.data_frames import is_content, read_json_lines, read_parquet, workbook_sheets
from verify.reading.foreign import refuse_foreign
from verify.reading.form import Form
from verify.reading.names import require_size, schema_for
from verify.reading.numpy_files import read_npy, read_npz
from verify.reading.records import Records
from verify.reading.runs import joined

Data = Records | dict[str, Any]
# Left in folders by Windows, and by Excel while a workbook is open.
_LITTER = re.compile(r"\..*|~\$.*|Thumbs\.db|desktop\.ini", re.IGNORECASE)


def _in_natural_order(path: Path) -> list[Any]:
    parts = re.split("([0-9]+)", path.name)
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _files_in(folder: Path) -> list[Path]:
    try:
        entries = [entry for entry in folder.iterdir() if not _LITTER.fullmatch(entry.name)]
    except OSError as error:
        raise StorageError(f"cannot read {folder}: {error.strerror}") from None
    if not entries:
        raise InvalidDataError(f"the folder {folder} is empty")
    if inner := [entry for entry in entries if entry.is_dir()]:
        raise InvalidDataError(
            f"{folder} holds the folder {min(inner).name}; name the files to check, "
            f"as in {folder / '*' / '*.csv'}"
        )
    return sorted(entries, key=_in_natural_order)


def list_files(paths: FilePath | Sequence[FilePath]) -> list[FilePath]:
    """Replace each folder by its files, and refuse a file that would count twice."""
    given = (
        list(paths) if isinstance(paths, Sequence | Iterator) and not _is_path(paths) else [paths]
    )
    files: dict[Any, Any] = {}
    for path in given:
        if not isinstance(path, str | os.PathLike):
            raise InvalidValueError(f"expected a file's path, not a {type(path).__name__}")
        for file in _files_in(Path(path)) if path != "-" and os.path.isdir(path) else [path]:
            if (real := os.path.realpath(file)) in files:
                raise InvalidValueError(f"{file} is given twice")
            files[real] = file
    if not files:
        raise InvalidValueError("no file is given")
    if len(files) > limits.MAX_FILES:
        raise TooLargeError(f"at most {limits.MAX_FILES:,} files are read; join them into fewer")
    return list(files.values())


def _is_path(value: object) -> bool:
    return isinstance(value, str | bytes)


def _rewound(source: Source) -> Any:
    """Return the bytes as a stream that can seek."""
    if source.can_rewind:
        source.stream.seek(0)
        return source.stream
    content = source.start + source.stream.read(limits.PIPED_ARCHIVE_BYTES)
    if len(content) > limits.PIPED_ARCHIVE_BYTES:
        raise TooLargeError(
            f"a piped or compressed binary file may have {limits.PIPED_ARCHIVE_BYTES:,} bytes; "
            "unpack it, and give its path"
        )
    return io.BytesIO(content)


@contextmanager
def _naming(name: str) -> Iterator[None]:
    try:
        yield
    except InvalidDataError as error:
        raise InvalidDataError(f"{name}: {error}") from None


@contextmanager
def _blaming_damage(file: str) -> Iterator[None]:
    try:
        yield
    except InvalidDataError:
        raise
    except (ValueError, RuntimeError) as error:
        raise InvalidDataError(f"the {file} file is damaged or cut short: {error}") from None


def _read_text(source: Source, dimension: int, form: Form) -> Records:
    return Records(**vars(read_table(source, schema_for(dimension, form), form.columns)))


def _read_workbook(archive: zipfile.ZipFile, stream: Any, dimension: int, form: Form) -> Records:
    sheets, notes = workbook_sheets(archive, stream)
    parts = {}
    for name, sheet in sheets.items():
        try:
            parts[f"sheet {name}"] = replace(_read_text(sheet, dimension, form), places=("row",))
        except InvalidDataError as error:
            in_rows = re.sub(r"\bline(?= [0-9])", "row", str(error))
            raise InvalidDataError(f"sheet {name}: {in_rows}") from None
    table = joined(parts, form, "sheets")
    return replace(table, notes=(*table.notes, *notes))


def _read_archive(stream: Any, dimension: int, form: Form) -> Data:
    with zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return _read_workbook(archive, stream, dimension, form)
        if any(name.endswith(".npy") for name in names):
            with _blaming_damage(".npz"):
                return read_npz(archive)
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise InvalidDataError("the file is an .ods or .xlsb workbook; save it as .xlsx or CSV")
    raise InvalidDataError("the file is a zip archive; unpack it, and give the folder")


def _read_file(path: FilePath, dimension: int, form: Form) -> Data:
    with opened(path) as source:
        start, text = source.start, source.opening
        if start.startswith(b"PK\x03\x04"):
            return _read_archive(_rewound(source), dimension, form)
        if start.startswith(b"\x93NUMPY"):
            with _blaming_damage(".npy"):
                return read_npy(_rewound(source), dimension, form)
        if start.startswith(b"PAR1\x15"):
            return read_parquet(_rewound(source), schema_for(dimension, form), form.columns)
        refuse_foreign(start, text)
        # A line of JSON may also be the title of a text table.
        lines = [line.lstrip() for line in text.splitlines() if is_content(line)][:2]
        if lines and all(line.startswith("{") for line in lines):
            return read_json_lines(source, schema_for(dimension, form), form.columns)
        return _read_text(source, dimension, form)


def read_source(
    paths: FilePath | Sequence[FilePath], dimension: int, form: Form | None = None
) -> Data:
    """Read files and folders into one table, or one file's arrays. ``-`` is standard input."""
    files, form = list_files(paths), form or Form()
    if len(files) == 1:
        return _read_file(files[0], dimension, form)
    parts, rows = {}, 0
    for file in files:
        with _naming(str(file)):
            data = _read_file(file, dimension, form)
            table = data if isinstance(data, Records) else table_from_arrays(data, dimension, form)
        parts[str(file)] = table
        rows += len(table)
        require_size(rows, rows * len(table.columns))
    return joined(parts, form, "files")
