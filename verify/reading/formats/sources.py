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

from exactspider import (
    ExactSpiderError,
    InvalidDataError,
    InvalidValueError,
    StorageError,
    TooLargeError,
)
from exactspider.support.files.outputs import FilePath
from exactspider.support.files.streams import Source, opened
from exactspider.support.progress import silent
from verify import limits
from verify.reading.form import Form
from verify.reading.formats.foreign import refuse_foreign
from verify.reading.formats.json_lines import is_json_lines, read_json_lines
from verify.reading.formats.numpy_files import read_npy, read_npz
from verify.reading.formats.parquet import read_parquet
from verify.reading.formats.text import read_text
from verify.reading.formats.workbooks import read_workbook
from verify.reading.names import require_size
from verify.reading.records import Data, Parts, naming, pieces_of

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
            f"as in {folder / '*' / '*'}"
        )
    return sorted(entries, key=_in_natural_order)


def list_files(paths: FilePath | Sequence[FilePath]) -> list[FilePath]:
    """Replace each folder by its files, and refuse a file that would count twice."""
    are_several = isinstance(paths, Sequence | Iterator) and not isinstance(paths, str | bytes)
    given: Any = paths if are_several else [paths]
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
def _blaming_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (ExactSpiderError, MemoryError):
        raise
    # The libraries behind these formats answer damage with errors of every kind.
    except Exception as error:
        raise InvalidDataError(f"the {file} is damaged or cut short: {error}") from None


def _read_archive(stream: Any, form: Form) -> Data:
    with _blaming_damage("zip file"), zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            with _blaming_damage("workbook"):
                return read_workbook(archive, stream, form)
        if any(name.endswith(".npy") for name in names):
            with _blaming_damage(".npz file"):
                return read_npz(archive, form)
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise InvalidDataError("the file is an .ods or .xlsb workbook; save it as .xlsx or CSV")
    raise InvalidDataError("the file is a zip archive; unpack it, and give the folder")


def _read_file(path: FilePath, form: Form) -> Data:
    with opened(path, form.progress) as source:
        if source.start.startswith(b"PK\x03\x04"):
            return _read_archive(_rewound(source), form)
        if source.start.startswith(b"\x93NUMPY"):
            with _blaming_damage(".npy file"):
                return read_npy(_rewound(source), form)
        if source.start.startswith(b"PAR1\x15"):
            with _blaming_damage("Parquet file"):
                return read_parquet(_rewound(source), form)
        refuse_foreign(source.start, source.opening)
        if is_json_lines(source.opening):
            return read_json_lines(source, form)
        return read_text(source, form)


def read_source(paths: FilePath | Sequence[FilePath], form: Form) -> Data:
    """Read files and folders. ``-`` is standard input."""
    files = list_files(paths)
    if len(files) == 1:
        return _read_file(files[0], form)
    parts, rows, values = {}, 0, 0
    for done, file in enumerate(files):
        form.progress("Reading files", done, len(files))
        with naming(str(file)):
            parts[str(file)] = data = _read_file(file, replace(form, progress=silent))
        for piece in pieces_of(data):
            rows, values = rows + piece.size[0], values + piece.size[1]
        require_size(rows, values)
    return Parts(parts, "files")
