"""Values at a list of times."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self, TypeVar

from exactspider.model.bounds import Bounds
from exactspider.support.files.outputs import FilePath
from exactspider.support.pictures import Line, draw_lines, exponent_panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Point = TypeVar("Point", bound=Bounds | float)


class Curve(tuple[Point, ...]):
    """A tuple with one value for each of its `times`, which can draw itself."""

    times: tuple[Fraction, ...]
    _labels: tuple[str, str]
    _has_exponent: bool

    def __new__(
        cls,
        values: Iterable[Point],
        times: Iterable[Fraction] = (),
        title: str = "",
        name: str = "",
        has_exponent: bool = False,
    ) -> Self:
        curve = super().__new__(cls, values)
        curve.times, curve._labels = tuple(times), (title, name)
        curve._has_exponent = has_exponent
        return curve

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the values against time, and return the figure.

        A second panel shows the exponent with which a mean squared displacement grows.

        Parameters
        ----------
        path
            A .png, .svg or .pdf file to save it in.

        Examples
        --------
        >>> from exactspider import Spider, msd_curve
        >>> figure = msd_curve(Spider(2, 1), [1, 2, 4]).plot("msd.png")
        """
        values: list[Any] = [v.midpoint if isinstance(v, Bounds) else Fraction(v) for v in self]
        (title, name), line = self._labels, Line("", sorted(zip(self.times, values, strict=True)))
        panels = {name: [line]} | (exponent_panel([line]) if self._has_exponent else {})
        return draw_lines(title, "time $t$", panels).saved(path)
