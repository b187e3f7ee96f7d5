"""The files that exactspider keeps for itself: versioned, checksummed documents."""

import hashlib
import json
import os
import warnings
from pathlib import Path
from typing import Any

from exactspider.errors import StorageError, StorageWarning
from exactspider.support.files.outputs import binary_output, naming_failures


def cache_folder() -> Path:
    """Return the folder named by EXACTSPIDER_CACHE, or else the platform's user cache."""
    if named := os.environ.get("EXACTSPIDER_CACHE"):
        return Path(os.path.expanduser(named))
    from platformdirs import user_cache_path

    return user_cache_path("exactspider", appauthor=False)


def sha256(content: bytes) -> str:
    """Return the SHA-256 digest in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def write_in_folder(path: Path, content: bytes) -> None:
    """Write a file, and first make its folder if that is missing."""
    with naming_failures(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    with binary_output(path) as file:
        file.write(content)


def warn_of_storage(message: str) -> None:
    """Issue a `StorageWarning`."""
    warnings.warn(message, StorageWarning, stacklevel=3)


def _checksum(content: object) -> str:
    return sha256(json.dumps(content, sort_keys=True).encode())


def save_document(path: Path, version: int, content: dict[str, Any]) -> bool:
    """Store `content` as JSON with its version and checksum; on failure warn and return False."""
    document = {"format": version, "sha256": _checksum(content), "content": content}
    try:
        write_in_folder(path, json.dumps(document).encode())
    except StorageError as error:
        reason = getattr(error.__cause__, "strerror", error)
        warn_of_storage(f"could not write to {path.parent} ({reason}); going on without")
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
