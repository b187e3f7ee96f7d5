"""Opening a file or standard input, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import stat
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from exactspider.errors import InvalidDataError, StorageError
from exactspider.support.files.outputs import FilePath
from exactspider.support.progress import Progress, silent

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_START_BYTES = 4096
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Source(io.RawIOBase):
    """A stream whose `start` can be looked at and then read again, even from a pipe."""

    def __init__(self, stream: Any, *, can_rewind: bool) -> None:
        self.stream, self.can_rewind = stream, can_rewind
        self.start: bytes = stream.read(_START_BYTES)
        self.unread = self.start
        self.report: Callable[[], None] = lambda: None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.unread[: len(buffer)] or self.stream.read(len(buffer))
        self.unread = self.unread[len(data) :]
        self.report()
        buffer[: len(data)] = data
        return len(data)

    @property
    def opening(self) -> str:
        """The `start` as text."""
        return self.start.decode(_encoding(self.start), "replace").lstrip("\ufeff")

    def as_text(self) -> io.TextIOWrapper:
        """Decode the bytes."""
        return io.TextIOWrapper(io.BufferedReader(self), _encoding(self.start), "backslashreplace")


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1:64:2]), ("utf-16-be", start[:64:2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    # Numbers and column names are ASCII, so an old code page can only affect titles and labels.
    return "utf-8"


def _is_regular_file(stream: Any) -> bool:
    """On Windows a pipe claims that it can seek, so the stream itself is not asked."""
    try:
        return stat.S_ISREG(os.fstat(stream.fileno()).st_mode) and stream.tell() == 0
    except OSError:
        return False


@contextmanager
def opened(path: FilePath, progress: Progress = silent) -> Iterator[Source]:
    """Open a file, or standard input for ``-``, and unpack it if it is compressed."""
    try:
        with ExitStack() as stack:
            stream = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            source = Source(stream, can_rewind=_is_regular_file(stream))
            if source.can_rewind:
                size = os.fstat(stream.fileno()).st_size
                source.report = lambda: progress("Reading", stream.tell(), size)
            for magic, unpack in _UNPACKERS.items():
                if source.start.startswith(magic):
                    source = Source(unpack(io.BufferedReader(source)), can_rewind=False)
                    break
            yield source
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise InvalidDataError(f"the compressed file is damaged or cut short: {error}") from None
    except OSError as error:
        raise StorageError(f"cannot read {path}: {error.strerror or error}") from None
