"""Pictures of tables."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from exactspider.errors import InvalidValueError, StorageError
from exactspider.model.spider import Spider
from exactspider.observables.results import ClassBounds
from exactspider.tables.cells import Cell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactspider.tables.large_span import LargeSpan

FilePath = str | os.PathLike[str]

_MARKERS = "osD^v"


def check_picture_path(path: FilePath) -> None:
    """Refuse a path that cannot take a picture, before any work is spent on one."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InvalidValueError(f"the plot's name must end in .png, .svg or .pdf: {path}")
    if not Path(path).absolute().parent.is_dir():
        raise StorageError(f"the plot's folder does not exist: {Path(path).parent}")


@contextmanager
def _picture(path: FilePath, spider: Spider) -> Iterator[Axes]:
    from matplotlib.figure import Figure

    check_picture_path(path)
    figure = Figure(figsize=(7, 4.4), dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.set_title(f"{spider.metric} metric {spider.metric_formula}, {spider.lattice} lattice")
    axes.grid(alpha=0.25)
    yield axes
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    try:
        figure.savefig(path)
    except OSError as error:
        raise StorageError(f"cannot write {path} ({error.strerror})") from None


def plot_table(cells: Sequence[Cell], path: FilePath) -> None:
    """Draw D of the largest class against span, one line per leg count."""
    with _picture(path, cells[0].spider) as axes:
        solved = (cell for cell in cells if cell.classes)
        for index, (legs, group) in enumerate(groupby(solved, lambda cell: cell.spider.legs)):
            spans, values = zip(*map(_point, group), strict=True)
            marker = _MARKERS[index // 10 % len(_MARKERS)]
            axes.plot(
                spans, values, marker=marker, markersize=3.5, linewidth=1, label=f"L = {legs}"
            )
        several = any(len(cell.classes) > 1 and cell.classes[0].kind == "mobile" for cell in cells)
        axes.set(xlabel="span S", ylabel="D" + " of the largest class" * several)
        axes.locator_params(axis="x", integer=True)


def _point(cell: Cell) -> tuple[float, float]:
    largest = cell.classes[0]
    value = largest.bounds.midpoint if isinstance(largest, ClassBounds) else largest.value
    return float(cell.spider.span), float(value)


def plot_large_spans(series: Sequence[LargeSpan], path: FilePath) -> None:
    """Draw S·(1/L - D) against 1/S, with each extrapolated amplitude at 1/S = 0."""
    with _picture(path, series[0].rows[0].spider) as axes:
        for each in series:
            inverse = [1 / float(row.span) for row in each.rows]
            scaled = [float(row.scaled.midpoint) for row in each.rows]
            (line,) = axes.plot(
                inverse, scaled, "o", markersize=3, label=f"L = {each.legs}, proven"
            )
            axes.errorbar(
                0,
                each.amplitude_estimate,
                each.amplitude_error,
                fmt="s",
                markerfacecolor="none",
                capsize=3,
                color=line.get_color(),
                label=f"estimate {each.amplitude_text}",
            )
        axes.set(xlabel="1/S", ylabel="S (1/L − D)")
