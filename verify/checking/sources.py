"""Opening a file or standard input, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import sys
import zipfile
import zlib
from contextlib import ExitStack
from typing import Any

import numpy as np

from exactspider import StorageError
from verify.checking.errors import InvalidDataError
from verify.checking.table import Table, require_size
from verify.checking.text_rows import read_text_table

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MOST_PIPED_ARCHIVE_BYTES = 2**30


class _Replayed(io.RawIOBase):
    """A stream whose first bytes can be looked at and then read again, even from a pipe."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream
        self.start: bytes = stream.read(64)
        self.unread = self.start

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.unread[: len(buffer)] or self.stream.read(len(buffer))
        self.unread = self.unread[len(data) :]
        buffer[: len(data)] = data
        return len(data)


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    # Numbers and column names are ASCII, so an old code page can only affect titles and labels.
    return "utf-8"


def _read_archive(stream: Any) -> dict[str, Any]:
    arrays, values = {}, 0
    with zipfile.ZipFile(stream) as archive:
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if not names:
            raise InvalidDataError(
                "the file is a zip archive or a workbook, not an .npz file; save the table as CSV"
            )
        for name in names:
            with archive.open(name) as member:
                old = np.lib.format.read_magic(member) == (1, 0)
                read = (
                    np.lib.format.read_array_header_1_0
                    if old
                    else np.lib.format.read_array_header_2_0
                )
                shape, _, kind = read(member)
            values += int(np.prod(shape, dtype=object)) * -(-kind.itemsize // 8)
            require_size(0, values)
            if not kind.hasobject:
                with archive.open(name) as member:
                    arrays[name.removesuffix(".npy")] = np.lib.format.read_array(member)
    if not arrays:
        raise InvalidDataError("the .npz file holds only pickled objects; save plain arrays")
    return arrays


def _read_stream(stream: Any, dimension: int, columns: list[str] | None) -> Table | dict[str, Any]:
    source = _Replayed(stream)
    if source.start.startswith(b"PK\x03\x04"):
        if not stream.seekable():
            stream = io.BytesIO(source.start + stream.read(_MOST_PIPED_ARCHIVE_BYTES))
        try:
            return _read_archive(stream)
        except InvalidDataError:
            raise
        except (ValueError, RuntimeError) as error:
            raise InvalidDataError(f"the .npz file is damaged: {error}") from None
    for magic, unpack in _UNPACKERS.items():
        if source.start.startswith(magic):
            source = _Replayed(unpack(io.BufferedReader(source)))
            break
    if source.start.startswith(b"\x93NUMPY"):
        raise InvalidDataError("an .npy file names no columns; save named arrays with numpy.savez")
    text = io.TextIOWrapper(io.BufferedReader(source), _encoding(source.start), "backslashreplace")
    return read_text_table(text, dimension, columns)


def read_source(
    path: str | os.PathLike[str], dimension: int, columns: list[str] | None
) -> Table | dict[str, Any]:
    """Read a text table, or the arrays of an ``.npz`` file. The path ``-`` is standard input."""
    try:
        with ExitStack() as stack:
            stream = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            return _read_stream(stream, dimension, columns)
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise InvalidDataError(f"the compressed file is damaged or cut short: {error}") from None
    except OSError as error:
        raise StorageError(f"cannot read {path}: {error.strerror or error}") from None
