"""Drawing one set of axes into a file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from exactspider.support.files.outputs import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@contextmanager
def picture(path: FilePath, title: str) -> Iterator[Axes]:
    """Give axes to draw on, then add the legend and save them."""
    from exactspider.support.figures import Picture

    figure = Picture()
    axes = figure.subplots()
    axes.set_title(title)
    axes.grid(alpha=0.25)
    yield axes
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    figure.saved(path)
