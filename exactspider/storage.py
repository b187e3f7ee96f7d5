"""Files that survive crashes: atomic writes, and versioned, checksummed documents."""

import hashlib
import json
import os
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from exactspider.errors import StorageError, StorageWarning

PARTIAL_SUFFIX = ".partial"


def cache_folder() -> Path:
    """Return the folder named by EXACTSPIDER_CACHE, or else the platform's user cache."""
    if named := os.environ.get("EXACTSPIDER_CACHE"):
        return Path(os.path.expanduser(named))
    from platformdirs import user_cache_path

    return user_cache_path("exactspider", appauthor=False)


def sha256(content: bytes) -> str:
    """Return the SHA-256 digest in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def write_atomically(path: Path, content: bytes) -> None:
    """Write so that readers and concurrent writers see the old file or the new, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.urandom(8).hex()}{PARTIAL_SUFFIX}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)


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
