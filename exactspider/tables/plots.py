"""Pictures of tables."""

from collections.abc import Sequence
from itertools import groupby

from exactspider.model.results import ClassBounds
from exactspider.support.files.outputs import FilePath
from exactspider.support.pictures import picture
from exactspider.tables.cells import Cell

_MARKERS = "osD^v"


def plot_table(cells: Sequence[Cell], path: FilePath) -> None:
    """Draw D of the largest class against span, one line per leg count."""
    with picture(path, cells[0].spider.setting) as axes:
        solved = (cell for cell in cells if cell.classes)
        for index, (legs, group) in enumerate(groupby(solved, lambda cell: cell.spider.legs)):
            spans, values = zip(*map(_point, group), strict=True)
            marker = _MARKERS[index // 10 % len(_MARKERS)]
            axes.plot(
                spans, values, marker=marker, markersize=3.5, linewidth=1, label=f"L = {legs}"
            )
        several = any(len(cell.classes) > 1 and cell.classes[0].kind == "mobile" for cell in cells)
        axes.set(xlabel="span S", ylabel="D of the largest class" if several else "D")
        axes.locator_params(axis="x", integer=True)


def _point(cell: Cell) -> tuple[float, float]:
    largest = cell.classes[0]
    value = largest.bounds.midpoint if isinstance(largest, ClassBounds) else largest.value
    return float(cell.spider.span), float(value)
