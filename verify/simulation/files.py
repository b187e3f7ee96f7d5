"""Writing a simulation as CSV."""

import gzip
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from exactspider import StorageError
from verify.simulation.results import Simulation

_ROWS_AT_ONCE = 2**16


@contextmanager
def output_file(name: str) -> Iterator[TextIO]:
    """Open `name` for text: ``-`` is standard output, and ``.gz`` is compressed.

    A file is replaced only once it is complete, so a failed run leaves the old one.
    """
    if name == "-":
        yield sys.stdout
        return
    is_stream = Path(name).exists() and not Path(name).is_file()
    path = Path(name) if is_stream else Path(name).resolve()
    draft = path if is_stream else path.with_name(f"{path.name}.{os.getpid()}.part")
    opener: Any = gzip.open if name.lower().endswith(".gz") else open
    try:
        file = opener(draft, "wt", encoding="utf-8", newline="")
    except OSError as error:
        raise StorageError(f"cannot write {name}: {error.strerror}") from None
    try:
        with file:
            yield file
        if not is_stream:
            draft.replace(path)
    finally:
        if not is_stream:
            draft.unlink(missing_ok=True)


def write_positions(run: Simulation, file: TextIO) -> None:
    """Write the centre of mass as ``walker,time,x,y``, with one column per axis."""
    _write(run.times, run.positions, "xyz"[: run.spider.dimension], file)


def write_visited(run: Simulation, file: TextIO) -> None:
    """Write the number of visited sites as ``walker,time,visited``."""
    _write(run.times, run.visited_counts()[:, :, None], ["visited"], file)


def _write(times: NDArray[Any], values: NDArray[Any], names: str | list[str], file: TextIO) -> None:
    import pandas as pd

    step = max(1, _ROWS_AT_ONCE // len(times))
    for first in range(0, len(values), step):
        part = values[first : first + step]
        index = pd.MultiIndex.from_product(
            [np.arange(first, first + len(part)), times], names=["walker", "time"]
        )
        table = pd.DataFrame(part.reshape(len(index), -1), index=index, columns=list(names))
        table.to_csv(file, header=first == 0, lineterminator="\n")
