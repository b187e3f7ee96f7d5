"""Standard streams whose troubles cost a command neither its files nor its exit status."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from exactspider.errors import StorageError


class _Outlet(io.FileIO):
    """Drops what is written once the reader has left, as `head` does, or a write has failed."""

    has_ended = False

    def write(self, data: Any, /) -> int:
        if not self.has_ended:
            try:
                return super().write(data)
            except OSError as error:
                self.has_ended = True
                if self.fileno() == 1 and not isinstance(error, BrokenPipeError):
                    raise StorageError(f"cannot write standard output: {error.strerror}") from None
        return len(data)


def _steady(stream: Any) -> Any:
    with suppress(AttributeError, OSError):
        # A console without λ or ± must not cost the user a result.
        stream.reconfigure(errors="backslashreplace")
        if not stream.isatty():
            outlet = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
            return io.TextIOWrapper(outlet, stream.encoding, stream.errors, line_buffering=True)
    return stream


@contextmanager
def steady_streams() -> Iterator[None]:
    """Within the block, a pipe that is closed early does not stop the program."""
    before = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = map(_steady, before)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before
