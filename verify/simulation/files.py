"""Writing a simulation as CSV."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider.support.files.outputs import CSV, FilePath, output_file, separator_for
from verify.simulation.results import Simulation
from verify.simulation.walk import Walk

_ROWS_AT_ONCE = 2**16


def write_positions(run: Simulation, path: FilePath) -> None:
    """Write the centre of mass as ``walker,time,x,y``, with one column per axis."""
    axes = run.spider.dimension
    names = "xyz"[:axes] if axes <= 3 else [f"axis{number + 1}" for number in range(axes)]
    _write(_tables(run.times, run.positions, names), path)


def write_visited(run: Simulation, path: FilePath) -> None:
    """Write the number of visited sites as ``walker,time,visited``."""
    _write(_tables(run.times, run.visited_counts()[:, :, None], ["visited"]), path)


def write_durations(samples: Mapping[str, NDArray[Any]], path: FilePath) -> None:
    """Write one row for each walker."""
    import pandas as pd

    _write([pd.DataFrame(samples).rename_axis("walker")], path)


def write_walk(walk: Walk, path: FilePath) -> None:
    """Write the event log ``walker,time,leg,x,y``: each leg at time 0, then a row for each hop."""
    has_moved = np.diff(walk.sites, axis=0, prepend=walk.sites[:1] + 1).any(axis=2)
    moments, legs = np.nonzero(has_moved)
    rows = np.column_stack([0 * legs, walk.times[moments], legs, walk.positions[moments, legs]])
    separator = separator_for(path)
    header = separator.join(["walker", "time", "leg", *"xyz"[: walk.spider.dimension]])
    with output_file(path, CSV) as file:
        np.savetxt(file, rows, "%.17g", separator, header=header, comments="")


def _tables(times: NDArray[Any], values: NDArray[Any], names: Iterable[str]) -> Iterator[Any]:
    import pandas as pd

    step = max(1, _ROWS_AT_ONCE // len(times))
    for first in range(0, len(values), step):
        part = values[first : first + step]
        walkers = range(first, first + len(part))
        index = pd.MultiIndex.from_product([walkers, times], names=["walker", "time"])
        yield pd.DataFrame(part.reshape(len(index), -1), index=index, columns=list(names))


def _write(tables: Iterable[Any], path: FilePath) -> None:
    with output_file(path, CSV) as file:
        for index, table in enumerate(tables):
            file.write(table.to_csv(sep=separator_for(path), header=not index, lineterminator="\n"))
