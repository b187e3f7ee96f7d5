"""Drawing one set of axes into a file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exactspider.support.files.outputs import PICTURE, FilePath, binary_output, check_output

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def save_figure(figure: Figure, path: FilePath, **options: Any) -> None:
    """Write a figure in the format that the name says."""
    check_output(path, PICTURE)
    with binary_output(path) as file:
        figure.savefig(file, format=Path(path).suffix[1:].lower(), **options)


@contextmanager
def picture(path: FilePath, title: str) -> Iterator[Axes]:
    """Give axes to draw on, then add the legend and save them."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.4), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set_title(title)
    axes.grid(alpha=0.25)
    yield axes
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    save_figure(figure, path)
