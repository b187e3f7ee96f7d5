"""Writing a file: whole or not at all, with its permissions kept, in the format of its name."""

import bz2
import errno
import gzip
import io
import lzma
import os
import re
import shutil
import signal
import stat
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, TextIO, TypeAlias

from exactspider.errors import InvalidValueError, StorageError
from exactspider.support.wording import listed

FilePath: TypeAlias = str | os.PathLike[str]

_PACKERS: dict[str, Callable[[IO[bytes]], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", fileobj=file, mtime=0),
    ".bz2": lambda file: bz2.BZ2File(file, "wb"),
    ".xz": lambda file: lzma.LZMAFile(file, "wb"),  # noqa: SIM115
}
# The endings that promise a format. Any other, such as .dat or none, may hold any text.
_FORMAT_ENDINGS = re.compile(
    r"\.(csv|tsv|jsonl?|ndjson|ya?ml|toml|xml|graphml|html?|md|tex|png|svg|pdf|jpe?g|gif|eps|docx?"
    r"|xls[xmb]?|ods|parquet|pq|feather|arrow|np[yz]|h5|hdf5?|nc|mat|rds|pkl|pickle|sqlite3?|db"
    r"|zip|tar|tgz|7z|zst|lz4|lzma|gz|bz2|xz)"
)
_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/([0-9]+)")
_STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}
# With its ending, the name of a draft must fit in 255 bytes.
_LONGEST_STEM = 200
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Format(NamedTuple):
    """What a file holds, and the `endings` that say so. Text may also have a neutral name."""

    noun: str
    endings: tuple[str, ...]
    is_text: bool = True


CSV = Format("a text table", (".csv", ".tsv"))
PICTURE = Format("a plot", (".png", ".svg", ".pdf"), is_text=False)
ANIMATION = Format("an animation", (".gif",), is_text=False)


def ending_of(name: FilePath) -> str:
    """Return the ending that names the format, which comes before that of a compression."""
    path = Path(name)
    return (path.with_suffix("") if path.suffix.lower() in _PACKERS else path).suffix.lower()


def separator_for(name: FilePath) -> str:
    """Return what divides the fields in a text table of this name."""
    return "\t" if ending_of(name) == ".tsv" else ","


def descriptor_of(name: FilePath) -> int | None:
    """Return the open file that a name such as /dev/stdout stands for, even through a link."""
    path = os.path.abspath(name)
    for _ in range(8):
        if match := _DESCRIPTOR.fullmatch(path):
            return int(match[1])
        if path in _STANDARD_STREAMS or not os.path.islink(path):
            break
        path = os.path.abspath(os.path.join(os.path.dirname(path), os.readlink(path)))
    return _STANDARD_STREAMS.get(path)


@contextmanager
def naming_failures(name: FilePath) -> Iterator[None]:
    """Turn a failure to write into an error that names the file."""
    try:
        yield
    except OSError as error:
        raise StorageError(f"cannot write {name}: {error.strerror or error}") from error


def _existing(name: FilePath) -> os.stat_result | None:
    """Look at the file that would be replaced, and raise if it may not be written."""
    try:
        status = os.stat(name)
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(status.st_mode):
        raise OSError(errno.EISDIR, "it is a folder")
    # The second test keeps root, too, from a file that was made read-only.
    if not os.access(name, os.W_OK) or not status.st_mode & 0o222:
        raise OSError(errno.EACCES, "it is read-only")
    return status


def check_output(name: FilePath, format: Format) -> None:
    """Refuse a name that cannot take this format, before any work is spent on the file."""
    ending = ending_of(name) if format.is_text else Path(name).suffix.lower()
    if ending not in format.endings and (not format.is_text or _FORMAT_ENDINGS.fullmatch(ending)):
        packed = f", perhaps followed by {listed(_PACKERS)}" * format.is_text
        raise InvalidValueError(
            f"cannot write {name}: it is {format.noun}, so end its name in "
            f"{listed(format.endings)}{packed}"
        )
    if name == "-" or descriptor_of(name) is not None:
        return
    with naming_failures(name):
        if not os.path.basename(name):
            raise OSError(errno.EISDIR, "that is the name of a folder")
        folder = Path(os.path.realpath(name)).parent
        if _existing(name) is None and not os.access(folder, os.W_OK | os.X_OK):
            fault = "is read-only" if folder.is_dir() else "does not exist"
            raise OSError(errno.EACCES, f"its folder {fault}")


@contextmanager
def _removed_at_last(draft: Path) -> Iterator[None]:
    """Remove the draft after the block, and also if a signal ends the process within it."""

    def end(number: int, _frame: object) -> None:
        draft.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    is_main = threading.current_thread() is threading.main_thread()
    taken = [n for n in _ENDING_SIGNALS if is_main and signal.getsignal(n) is signal.SIG_DFL]
    for number in taken:
        signal.signal(number, end)
    try:
        yield
    finally:
        with suppress(OSError):
            draft.unlink()
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def _replacing(path: Path, old: os.stat_result | None) -> Iterator[IO[bytes]]:
    """Give a draft beside `path`, which takes its place in one step unless the block fails."""
    stem = os.fsencode(path.name)[:_LONGEST_STEM].decode(errors="ignore")
    draft = path.with_name(f"{stem}.{os.urandom(8).hex()}.partial")
    mode = 0o666 if old is None else 0o600
    with _removed_at_last(draft):
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
        if old is not None:
            with suppress(AttributeError, OSError):
                os.chown(draft, old.st_uid, old.st_gid)
            draft.chmod(stat.S_IMODE(old.st_mode))
        draft.replace(path)


@contextmanager
def _overwriting(path: Path) -> Iterator[IO[bytes]]:
    """Give a draft elsewhere, which is copied into `path` once it is complete."""
    with tempfile.TemporaryFile() as draft:
        yield draft
        draft.seek(0)
        with path.open("wb") as file:
            shutil.copyfileobj(draft, file)


def _destination(name: FilePath) -> AbstractContextManager[IO[bytes]]:
    descriptor = 1 if name == "-" else descriptor_of(name)
    if descriptor == 1 and hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        return nullcontext(sys.stdout.buffer)
    if descriptor is not None:
        # Opening it anew would cut off a file that the shell has opened for appending.
        return open(descriptor, "wb", closefd=False)
    old, path = _existing(name), Path(os.path.realpath(name))
    if old is not None and not stat.S_ISREG(old.st_mode):
        return open(name, "wb")
    # A new file would part from the old one's other names, and needs a folder that may be written.
    if old is not None and (old.st_nlink > 1 or not os.access(path.parent, os.W_OK)):
        return _overwriting(path)
    return _replacing(path, old)


@contextmanager
def binary_output(name: FilePath) -> Iterator[IO[bytes]]:
    """Open `name` for bytes; ``-`` is standard output. A failed block leaves the old file."""
    with naming_failures("standard output" if name == "-" else name), _destination(name) as file:
        yield file
        file.flush()


@contextmanager
def output_file(name: FilePath, format: Format) -> Iterator[TextIO]:
    """Open `name` for text in UTF-8, compressed if its ending says so; see `binary_output`."""
    check_output(name, format)
    if name == "-" and not hasattr(sys.stdout, "buffer"):
        yield sys.stdout
        return
    pack = _PACKERS.get(Path(name).suffix.lower(), nullcontext)
    with binary_output(name) as file, pack(file) as packed:
        text = io.TextIOWrapper(packed, "utf-8", "backslashreplace", newline="", write_through=True)
        try:
            yield text
            text.flush()
        finally:
            # Closing the wrapper would close standard output with it.
            with suppress(OSError, StorageError):
                text.detach()
