"""Saving a long lifting, so that it resumes after Ctrl-C or a kill."""

import base64
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from exactspider.errors import StorageError
from exactspider.solvers.symmetric.lifting import Lifting, State
from exactspider.support.files.documents import read_document, save_document, warn_of_storage

FORMAT = 1
SAVE_EVERY_SECONDS = 5.0


class Checkpoints:
    """The checkpoint files of one computation in `folder`; with no folder, nothing is kept."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._paths: set[Path] = set()

    @contextmanager
    def guarding(self, lifting: Lifting) -> Iterator[Callable[[], None]]:
        """Resume `lifting` if it was saved, and give a function to call after each step."""
        if self._folder is None:
            yield lambda: None
            return
        path = self._folder / f"{lifting.system.fingerprint}.json"
        self._resume(path, lifting)
        saved_at = time.monotonic()

        def save(after_seconds: float) -> None:
            nonlocal saved_at
            if self._folder is not None and time.monotonic() - saved_at >= after_seconds:
                self._save(path, lifting)
                saved_at = time.monotonic()

        try:
            yield lambda: save(SAVE_EVERY_SECONDS)
        except KeyboardInterrupt:
            save(0)
            raise
        # Kept until the whole computation ends, which may take several liftings.
        save(0 if path in self._paths else SAVE_EVERY_SECONDS)

    def discard(self) -> None:
        """Delete the files, once the result they led to is in hand."""
        for path in self._paths:
            with suppress(OSError):
                path.unlink()
                path.parent.rmdir()

    def _save(self, path: Path, lifting: Lifting) -> None:
        residual, bits, total = lifting.state
        packed = zlib.compress(residual.astype("<i8").tobytes(), 1)
        content = {
            "system": lifting.system.fingerprint,
            "bits": bits,
            "total": hex(total),
            "residual": base64.b64encode(packed).decode(),
        }
        if save_document(path, FORMAT, content):
            self._paths.add(path)
        else:
            self._folder = None

    def _resume(self, path: Path, lifting: Lifting) -> None:
        try:
            content = read_document(path, FORMAT)
            if content is None:
                return
            if content.get("system") != lifting.system.fingerprint:
                raise StorageError(f"{path} belongs to another system")
        except StorageError as error:
            warn_of_storage(f"{error}; solving from the start")
        else:
            packed = zlib.decompress(base64.b64decode(content["residual"]))
            residual = np.frombuffer(packed, dtype="<i8").astype(np.int64)
            lifting.state = State(residual, content["bits"], int(content["total"], 16))
        self._paths.add(path)
