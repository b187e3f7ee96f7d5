"""Files that survive crashes: atomic writes, and versioned, checksummed documents."""

import gzip
import hashlib
import json
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TextIO, TypeAlias

from exactspider.errors import StorageError, StorageWarning

FilePath: TypeAlias = str | os.PathLike[str]


def cache_folder() -> Path:
    """Return the folder named by EXACTSPIDER_CACHE, or else the platform's user cache."""
    if named := os.environ.get("EXACTSPIDER_CACHE"):
        return Path(os.path.expanduser(named))
    from platformdirs import user_cache_path

    return user_cache_path("exactspider", appauthor=False)


def sha256(content: bytes) -> str:
    """Return the SHA-256 digest in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """Give a file to fill, which replaces `path` in one step unless the block fails."""
    draft = path.with_name(f"{path.name}.{os.urandom(8).hex()}.partial")
    try:
        yield draft
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def write_atomically(path: Path, content: bytes) -> None:
    """Write so that readers and concurrent writers see the old file or the new, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _draft_of(path) as draft:
        draft.write_bytes(content)


@contextmanager
def output_file(name: FilePath) -> Iterator[TextIO]:
    """Open `name` for text: ``-`` is standard output, and ``.gz`` is compressed.

    A file is replaced only once it is complete, so a failed run leaves the old one.
    """
    if name == "-":
        yield sys.stdout
        return
    path = Path(name)
    is_stream = path.exists() and not path.is_file()
    opener: Any = gzip.open if path.suffix.lower() == ".gz" else open
    with nullcontext(path) if is_stream else _draft_of(path.resolve()) as target:
        try:
            file = opener(target, "wt", encoding="utf-8", newline="")
        except OSError as error:
            raise StorageError(f"cannot write {name}: {error.strerror}") from None
        with file:
            yield file


def warn_of_storage(message: str) -> None:
    """Issue a `StorageWarning`."""
    warnings.warn(message, StorageWarning, stacklevel=3)


def _checksum(content: object) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode())


def save_document(path: Path, version: int, content: dict[str, Any]) -> bool:
    """Store `content` as JSON with its version and checksum; on failure warn and return False."""
    document = {"format": version, "sha256": _checksum(content), "content": content}
    try:
        write_atomically(path, json.dumps(document).encode())
    except OSError as error:
        warn_of_storage(f"could not write to {path.parent} ({error.strerror}); going on without")
        return False
    return True


def read_document(path: Path, version: int) -> dict[str, Any] | None:
    """Read what `save_document` stored, or None if there is no such file.

    Raises
    ------
    StorageError
        If the file is unreadable, damaged or of another version.
    """
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != version:
            raise StorageError(f"{path} is not in format {version}")
        content: dict[str, Any] = document["content"]
        if document["sha256"] != _checksum(content):
            raise StorageError(f"{path} fails its checksum")
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise StorageError(f"{path} cannot be read ({error.strerror})") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise StorageError(f"{path} is damaged") from None
    return content
