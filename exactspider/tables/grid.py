"""A table of one quantity, and the forms in which it can be had."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, SupportsIndex, TypeVar, cast, overload

from exactspider.errors import InvalidValueError
from exactspider.model.answer import Answer
from exactspider.observables.catalogue import question_named
from exactspider.store.records import read_spider, spider_record
from exactspider.support.files.outputs import FilePath, Format, ending_of, output_file
from exactspider.support.numbers.inputs import one_of, whole_number
from exactspider.support.wording import counted
from exactspider.tables.cells import Cell
from exactspider.tables.layout import LATEX, MARKDOWN, PLAIN, Grid, Notation, csv_text
from exactspider.tables.of_answers import AnswerTable
from exactspider.tables.of_diffusion import DiffusionTable

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

Entry = TypeVar("Entry", bound=Cell | Answer)
_Contents = AnswerTable | DiffusionTable


def _as_grids(notation: Notation, write: Callable[[Grid], str]) -> Callable[[_Contents], str]:
    return lambda contents: "\n".join(map(write, contents.grids(notation)))


# Each format's ending, and its writer.
FORMATS: dict[str, tuple[str, Callable[[_Contents], str]]] = {
    "terminal": (".txt", _as_grids(PLAIN, Grid.terminal)),
    "csv": (".csv", lambda contents: csv_text(contents.columns, contents.rows)),
    "tsv": (".tsv", lambda contents: csv_text(contents.columns, contents.rows, "\t")),
    "json": (".json", lambda contents: json.dumps(contents.document, indent=2) + "\n"),
    "markdown": (".md", _as_grids(MARKDOWN, Grid.markdown)),
    "latex": (".tex", _as_grids(LATEX, Grid.latex)),
}
ANY_FORMAT = Format("a table", tuple(ending for ending, _ in FORMATS.values()))


def format_for(path: FilePath, format: str | None) -> str:
    """Return the format that is asked for, or else the one that the name says."""
    named = next((n for n, (ending, _) in FORMATS.items() if ending == ending_of(path)), "terminal")
    if format is not None and named not in ("terminal", one_of(format, "format", FORMATS)):
        raise InvalidValueError(f"cannot write {path} as {format}: its name says {named}")
    return format or named


@dataclass(frozen=True, repr=False)
class Table(Generic[Entry]):
    """The cells of a `quantity`, by leg count, span and parameter; `digits` is None for fractions.

    Index it by position, or by legs, span, r and the parameter's value, as far as it has those.

    Examples
    --------
    >>> from exactspider import table
    >>> bipeds = table(2, "1..3")
    >>> bipeds[2, 3], bipeds[0]
    (<Cell L = 2, S = 3: D = 5/12>, <Cell L = 2, S = 1: D = 1/4>)
    >>> table(2, 1, quantity="exit-time", radius="1..2")[2, 1, 2]
    <Answer mean_time = 569/128>
    """

    cells: tuple[Entry, ...]
    digits: int | None = None
    quantity: str = "diffusion"

    @property
    def _contents(self) -> _Contents:
        if self.quantity == "diffusion":
            return DiffusionTable(cast("tuple[Cell, ...]", self.cells), self.digits)
        return AnswerTable(question_named(self.quantity), cast("tuple[Answer, ...]", self.cells))

    def __iter__(self) -> Iterator[Entry]:
        return iter(self.cells)

    def __len__(self) -> int:
        return len(self.cells)

    @overload
    def __getitem__(self, key: SupportsIndex | tuple[Any, ...]) -> Entry: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[Entry, ...]: ...
    def __getitem__(
        self, key: SupportsIndex | tuple[Any, ...] | slice
    ) -> Entry | tuple[Entry, ...]:
        if not isinstance(key, tuple):
            return self.cells[key]
        settings, parameters = [*map(_setting, self.cells)], self._contents.parameters
        names: list[str] = [name for name in ("legs", "span") if name in settings[0]]
        names += [parameter.name for parameter in parameters]
        if len(key) != len(names):
            raise KeyError(f"this table is indexed by {', '.join(names)}")
        wanted = dict(zip(names, key, strict=True))
        wanted["legs"] = whole_number(wanted["legs"], "legs")
        if "span" in wanted:
            wanted["span"] = str(read_spider(settings[0] | wanted).span)
        for parameter in parameters:
            wanted[parameter.name] = parameter.read(wanted[parameter.name])
        for cell, setting in zip(self.cells, settings, strict=True):
            if wanted.items() <= setting.items():
                return cell
        rest = (f"{name} {wanted[name]}" for name in names[1:])
        raise KeyError(
            f"the table has no cell for {', '.join([counted(wanted['legs'], 'leg'), *rest])}"
        )

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        first, last = _setting(self.cells[0]), _setting(self.cells[-1])
        parts = [f"legs {first['legs']} to {last['legs']}"]
        parts += [f"spans {first['span']} to {last['span']}"] if "span" in first else []
        what = "" if self.quantity == "diffusion" else f" of {self.quantity}"
        listing = ", ".join(filter(None, [*parts, self._contents.setting]))
        return f"<Table of {counted(len(self), 'cell')}{what}: {listing}>"

    def _repr_html_(self) -> str:
        return _as_grids(MARKDOWN, Grid.html)(self._contents)

    def render(self, format: str = "terminal") -> str:
        """Write the table as text.

        Parameters
        ----------
        format
            "terminal", "markdown" or "latex" for a grid; "csv", "tsv" or "json" for whole
            fractions.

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
        return FORMATS[one_of(format, "format", FORMATS)][1](self._contents)

    def to_file(self, path: FilePath, format: str | None = None) -> None:
        """Write the table to a file.

        Parameters
        ----------
        path
            The file, or ``-`` for standard output.
        format
            As in `render`. By default the name tells: .csv, .tsv, .json, .md or .tex.

        Raises
        ------
        InvalidValueError
            If the name promises another format.
        StorageError
            If the file cannot be written.

        Examples
        --------
        >>> from exactspider import table
        >>> table(2, "1..3").to_file("bipeds.csv")
        """
        text = self.render(format_for(path, format))
        with output_file(path, ANY_FORMAT) as file:
            file.write(text)

    def to_pandas(self) -> pandas.DataFrame:
        """Return the table as a pandas frame, with the rows of the "csv" format.

        Returns
        -------
        pandas.DataFrame
            The column `D`, or `exact` for another quantity, holds the fractions that are known.
            `decimal`, the span and the parameter hold floats, as do the bounds, rounded outward.

        Examples
        --------
        >>> from exactspider import table
        >>> table(2, "1..2").to_pandas()["decimal"].tolist()
        [0.25, 0.375]
        """
        return self._contents.frame()

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the quantity against its parameter, or else the span, and return the figure.

        Parameters
        ----------
        path
            A .png, .svg or .pdf file to save it in.

        Raises
        ------
        InvalidValueError
            If the name has another ending.
        StorageError
            If the file cannot be written.

        Examples
        --------
        >>> from exactspider import table
        >>> figure = table("2..3", "2..4").plot("diffusion.png")
        """
        return self._contents.picture().saved(path)


def _setting(cell: Cell | Answer) -> dict[str, Any]:
    return spider_record(cell.spider) if isinstance(cell, Cell) else dict(cell.setting)
