"""A table of D, and the forms in which it can be had."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, SupportsIndex, overload

from exactspider.model.span import SpanLike
from exactspider.model.spider import Spider
from exactspider.support.files.outputs import FilePath
from exactspider.support.inputs import WholeNumber
from exactspider.support.wording import counted
from exactspider.tables import export
from exactspider.tables.cells import Cell
from exactspider.tables.plots import plot_table

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, repr=False)
class Table:
    """The cells of a sweep, by leg count and then span; `digits` is None for fractions.

    Index it by legs and span, or by position.

    Examples
    --------
    >>> from exactspider import table
    >>> bipeds = table(2, "1..3")
    >>> bipeds[2, 3], bipeds[0]
    (<Cell L = 2, S = 3: D = 5/12>, <Cell L = 2, S = 1: D = 1/4>)
    """

    cells: tuple[Cell, ...]
    digits: int | None = None

    def __iter__(self) -> Iterator[Cell]:
        return iter(self.cells)

    def __len__(self) -> int:
        return len(self.cells)

    @overload
    def __getitem__(self, key: SupportsIndex | tuple[WholeNumber, SpanLike]) -> Cell: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[Cell, ...]: ...
    def __getitem__(
        self, key: SupportsIndex | tuple[WholeNumber, SpanLike] | slice
    ) -> Cell | tuple[Cell, ...]:
        if not isinstance(key, tuple):
            return self.cells[key]
        legs, span = key
        like = self.cells[0].spider
        wanted = Spider(legs, span, like.metric, like.lattice, centipede=like.centipede)
        for cell in self.cells:
            if cell.spider == wanted:
                return cell
        raise KeyError(f"the table has no cell for {wanted}")

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        first, last = self.cells[0].spider, self.cells[-1].spider
        return (
            f"<Table of {counted(len(self), 'cell')}: legs {first.legs} to {last.legs}, "
            f"spans {first.span} to {last.span}, {first.setting}>"
        )

    def _repr_html_(self) -> str:
        return export.html(self.cells, self.digits)

    def render(self, format: str = "terminal") -> str:
        """Write the table as text.

        Parameters
        ----------
        format
            "terminal", "markdown" or "latex" for a grid; "csv" or "json" for whole fractions.

        Returns
        -------
        str
            The text.

        Raises
        ------
        InvalidValueError
            If there is no such format.

        Examples
        --------
        >>> from exactspider import table
        >>> print(table(2, 1).render("markdown"))
        |     | S=1 |
        | --- | --- |
        | L=2 | 1/4 |
        ...
        """
        return export.renderer(format)(self.cells, self.digits)

    def to_pandas(self) -> pandas.DataFrame:
        """Return the table as a pandas frame, with one row for each closed class.

        Returns
        -------
        pandas.DataFrame
            The columns of the "csv" format. `D` holds the exact fractions where they are known, and
            `decimal` and `span` hold floats.

        Examples
        --------
        >>> from exactspider import table
        >>> table(2, "1..2").to_pandas()["decimal"].tolist()
        [0.25, 0.375]
        """
        return export.data_frame(self.cells, self.digits)

    def plot(self, path: FilePath) -> None:
        """Draw D against the span, with one line for each number of legs.

        Parameters
        ----------
        path
            The file to write: .png, .svg or .pdf.

        Raises
        ------
        InvalidValueError
            If the name has another ending.
        StorageError
            If the file cannot be written.

        Examples
        --------
        >>> from exactspider import table
        >>> table("2..3", "2..4").plot("diffusion.png")
        """
        plot_table(self.cells, path)
