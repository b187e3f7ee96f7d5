"""Drawing on one set of axes, or on a few above each other."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactspider.support.figures import Picture

_TITLE_WIDTH, _PANEL_HEIGHT = 75, 2.8
_MARKERS = "osD^v"
# Values that spread over this factor get a logarithmic axis.
_WIDE = 100
_LARGEST_DRAWN = 10**300
_EXPONENT = "exponent: log-log slope\nbetween neighbouring times"


class Line(NamedTuple):
    """Points to mark and join. With a `path`, the line follows that between them."""

    label: str
    points: Sequence[tuple[Fraction, Fraction]]
    path: Sequence[tuple[Fraction, Fraction]] = ()


@contextmanager
def picture(title: str, panels: int = 1) -> Iterator[tuple[Picture, Axes]]:
    """Give a figure and the first of its `panels` to draw on, and then add the legend."""
    from exactspider.support.figures import Picture

    figure = Picture() if panels == 1 else Picture((7, _PANEL_HEIGHT * panels))
    axes = figure.subplots(panels, sharex=True, squeeze=False)[0, 0]
    axes.set_title(
        textwrap.fill(title, _TITLE_WIDTH, break_on_hyphens=False),
        parse_math=False,
        fontsize="medium",
    )
    for panel in figure.axes:
        panel.grid(alpha=0.25)
    yield figure, axes
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def log10(value: Fraction) -> float:
    """Take the logarithm of a number that may be past the range of floats."""
    return math.log10(value.numerator) - math.log10(value.denominator)


def is_wide(values: Sequence[Fraction]) -> bool:
    """Tell whether values call for a logarithmic axis."""
    return 0 < _WIDE * min(values, default=0) <= max(values, default=0)


def spread_logarithmically(first: Fraction, last: Fraction, count: int) -> list[Fraction]:
    """Return short decimals that lie between two positive numbers, evenly on a log scale."""
    low, high = log10(first), log10(last)
    logs = (low + (high - low) * step / (count + 1) for step in range(1, count + 1))
    return [Fraction(f"{10 ** (x % 1):.4f}") * Fraction(10) ** math.floor(x) for x in logs]


def exponent_panel(lines: Sequence[Line]) -> dict[str, list[Line]]:
    """Return a panel with each line's slope on logarithmic axes, from one point to the next.

    That is the mean exponent between the two, however far apart, and is marked halfway.
    """
    slopes = []
    for line in lines:
        # Points closer than floats can tell apart count once.
        logs = {log10(x): (x, log10(y)) for x, y in line.path or line.points if x > 0 and y > 0}
        marks = [
            (spread_logarithmically(x, further, 1)[0], Fraction((later - log_y) / (end - begin)))
            for (begin, (x, log_y)), (end, (further, later)) in pairwise(logs.items())
        ]
        slopes += [Line(line.label, marks)] * (len(marks) > 1)
    return {_EXPONENT: slopes} if slopes else {}


def _scale(values: Sequence[Fraction]) -> str:
    """Choose "linear" or "log", or "exponent" where only the logarithms are floats."""
    sizes = [abs(value) for value in values if value] or [Fraction(1)]
    if max(sizes) > _LARGEST_DRAWN or max(sizes) * _LARGEST_DRAWN < 1:
        return "exponent"
    return "log" if is_wide(values) else "linear"


def _drawn(values: Sequence[Fraction], scale: str) -> list[float]:
    if scale == "exponent":
        return [log10(value) if value > 0 else math.nan for value in values]
    return [*map(float, values)]


def _label(text: str, scale: str) -> str:
    return f"log₁₀ of {text}" if scale == "exponent" else text


def draw_lines(title: str, x_label: str, panels: Mapping[str, Sequence[Line]]) -> Picture:
    """Draw lines of exact points, on axes that suit their range. A panel's key is its label."""
    every = [line for lines in panels.values() for line in lines]
    labels = [*dict.fromkeys(line.label for line in every)]
    marked = (lines for label, lines in panels.items() if label is not _EXPONENT)
    xs = [x for lines in marked for line in lines for x, _ in line.points]
    x_scale = _scale(xs)
    with picture(title, len(panels)) as (figure, first):
        for axes, (y_label, lines) in zip(figure.axes, panels.items(), strict=True):
            y_scale = _scale([y for line in lines for _, y in line.points])
            if y_label is _EXPONENT:
                y_scale = "linear"
                # Diffusion has the exponent 1, and mere rounding errors must not fill the panel.
                axes.axhline(1, color="black", linewidth=0.6, linestyle=":")
                axes.update_datalim([(1, 0.9), (1, 1.1)], updatex=False)
            for line in lines:
                index = labels.index(line.label)
                for points, style in (
                    (line.path or line.points, {"lw": 1}),
                    (line.points, _marks(index)),
                ):
                    x, y = zip(*points, strict=True)
                    axes.plot(_drawn(x, x_scale), _drawn(y, y_scale), color=f"C{index}", **style)
            axes.set(
                ylabel=_label(y_label, y_scale), yscale="log" if y_scale == "log" else "linear"
            )
        # The one legend names the lines of every panel.
        for index, label in enumerate(labels):
            first.plot([], [], color=f"C{index}", label=label, **_marks(index))
        axes.set(xlabel=_label(x_label, x_scale), xscale="log" if x_scale == "log" else "linear")
        if x_scale == "linear" and all(x.denominator == 1 for x in xs):
            axes.locator_params(axis="x", integer=True)
    return figure


def _marks(index: int) -> dict[str, Any]:
    # The colours repeat after ten lines.
    return {"marker": _MARKERS[index // 10 % len(_MARKERS)], "markersize": 3.5, "linewidth": 0}
