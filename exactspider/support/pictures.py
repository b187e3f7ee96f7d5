"""Drawing one set of axes."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactspider.support.figures import Picture

_TITLE_WIDTH = 75
_MARKERS = "osD^v"
# Values that spread over more than this factor get a logarithmic axis.
_WIDE = 300
_LARGEST_DRAWN = 10**300


class Line(NamedTuple):
    """Points to mark and join. With a `path`, the line follows that between them."""

    label: str
    points: Sequence[tuple[Fraction, Fraction]]
    path: Sequence[tuple[Fraction, Fraction]] = ()


@contextmanager
def picture(title: str) -> Iterator[tuple[Picture, Axes]]:
    """Give a figure and its axes to draw on, and then add the legend."""
    from exactspider.support.figures import Picture

    figure = Picture()
    axes = figure.subplots()
    axes.set_title(
        textwrap.fill(title, _TITLE_WIDTH, break_on_hyphens=False),
        parse_math=False,
        fontsize="medium",
    )
    axes.grid(alpha=0.25)
    yield figure, axes
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def log10(value: Fraction) -> float:
    """Take the logarithm of a number that may be past the range of floats."""
    return math.log10(value.numerator) - math.log10(value.denominator)


def is_wide(values: Sequence[Fraction]) -> bool:
    """Tell whether values call for a logarithmic axis."""
    return 0 < _WIDE * min(values, default=0) < max(values, default=0)


def spread_logarithmically(first: Fraction, last: Fraction, count: int) -> list[Fraction]:
    """Return short decimals that lie between two positive numbers, evenly on a log scale."""
    low, high = log10(first), log10(last)
    logs = (low + (high - low) * step / (count + 1) for step in range(1, count + 1))
    return [Fraction(f"{10 ** (x % 1):.4f}") * Fraction(10) ** math.floor(x) for x in logs]


def _scale(values: Sequence[Fraction]) -> str:
    """Choose "linear" or "log", or "exponent" where only the logarithms are floats."""
    sizes = [abs(value) for value in values if value] or [Fraction(1)]
    if max(sizes) > _LARGEST_DRAWN or max(sizes) * _LARGEST_DRAWN < 1:
        return "exponent"
    return "log" if is_wide(values) else "linear"


def draw_lines(title: str, x_label: str, y_label: str, lines: Sequence[Line]) -> Picture:
    """Draw lines of exact points, on axes that suit their range."""
    marked = [point for line in lines for point in line.points]
    scales = [_scale([point[axis] for point in marked]) for axis in (0, 1)]

    def drawn(points: Sequence[tuple[Fraction, Fraction]]) -> list[list[float]]:
        return [
            [float(p[axis]) for p in points]
            if scale != "exponent"
            else [log10(p[axis]) if p[axis] > 0 else math.nan for p in points]
            for axis, scale in enumerate(scales)
        ]

    with picture(title) as (figure, axes):
        for index, line in enumerate(lines):
            style: dict[str, Any] = {
                "color": f"C{index}",
                "marker": _MARKERS[index // 10 % len(_MARKERS)],
            }
            axes.plot(*drawn(line.path or line.points), color=style["color"], linewidth=1)
            axes.plot(*drawn(line.points), **style, markersize=3.5, linewidth=0, label=line.label)
        for name, label, scale in zip("xy", (x_label, y_label), scales, strict=True):
            text = f"log₁₀ of {label}" if scale == "exponent" else label
            axes.set(
                **{f"{name}label": text, f"{name}scale": "log" if scale == "log" else "linear"}
            )
        if scales[0] == "linear" and all(x.denominator == 1 for x, _ in marked):
            axes.locator_params(axis="x", integer=True)
    return figure
