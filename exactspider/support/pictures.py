"""Drawing one set of axes into a file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from exactspider.errors import InvalidValueError, StorageError
from exactspider.support.storage import FilePath

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def check_picture_path(path: FilePath) -> None:
    """Refuse a path that cannot take a picture, before any work is spent on one."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InvalidValueError(f"the plot's name must end in .png, .svg or .pdf: {path}")
    if not Path(path).absolute().parent.is_dir():
        raise StorageError(f"the plot's folder does not exist: {Path(path).parent}")


@contextmanager
def picture(path: FilePath, title: str) -> Iterator[Axes]:
    """Give axes to draw on, then add the legend and save them."""
    from matplotlib.figure import Figure

    check_picture_path(path)
    figure = Figure(figsize=(7, 4.4), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set_title(title)
    axes.grid(alpha=0.25)
    yield axes
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    try:
        figure.savefig(path)
    except OSError as error:
        raise StorageError(f"cannot write {path} ({error.strerror})") from None
