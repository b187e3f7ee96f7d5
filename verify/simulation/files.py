"""Writing a simulation as CSV."""

from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from verify.simulation.results import Simulation

_ROWS_AT_ONCE = 2**16


def write_positions(run: Simulation, file: TextIO) -> None:
    """Write the centre of mass as ``walker,time,x,y``, with one column per axis."""
    axes = run.spider.dimension
    names = "xyz"[:axes] if axes <= 3 else [f"axis{number + 1}" for number in range(axes)]
    _write(run.times, run.positions, names, file)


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
