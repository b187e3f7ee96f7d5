"""Matching a table's headings with the names that its reader knows."""

import re
import reprlib
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from exactspider.errors import InvalidDataError, InvalidValueError
from exactspider.support.files.columns import Account, by_number

_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^][]*\])")
_UNIT_AFTER = re.compile(r"(?<=\w)\s*[/_]\s*([nµμup]m|ang|å|[mµμunpf]?s|[kmgt]?hz)$")


def without_units(heading: str) -> str:
    """Cut out what stands in brackets, as in ``time (s)``."""
    return _UNIT.sub("", heading)


def bare_name(heading: str) -> str:
    """Strip a heading of its case, punctuation and unit."""
    return re.sub(r"[\W_]", "", _UNIT_AFTER.sub("", without_units(heading).casefold()))


def read_column_names(columns: str | Sequence[str] | None) -> list[str] | None:
    """Read a `columns` argument."""
    if isinstance(columns, str):
        columns = columns.split("," if "," in columns else None)
    names = None if columns is None else [str(name).strip() for name in columns]
    if names is not None and not any(names):
        raise InvalidValueError("columns must name the file's columns, separated by commas")
    return names


@dataclass(frozen=True)
class Vocabulary:
    """The columns that a reader knows.

    Attributes
    ----------
    standard_name
        Gives the reader's name for a heading, or None for an unknown one.
    example
        A header to show in messages.
    labels
        The columns that hold text, even where it is made of digits.
    maybe_labels
        The columns that hold text unless most of their first entries are numbers.
    exact
        The columns of numbers that are kept as text, so that no digit is lost. They may hold
        fractions such as 1/3, and come back in a spelling that `fractions.Fraction` reads.
    optional
        The columns in which a bad entry matters only if the column is used.
    require_size
        Called with the numbers of rows and of values read so far. It raises to stop the reading.
    takes_formulas
        Whether the `exact` columns may also hold expressions such as k*c, which stay as they are.
    formula_advice
        Where they may not, what to add to a refusal of a table that holds some.
    """

    standard_name: Callable[[str], str | None]
    example: str
    labels: Collection[str] = ()
    maybe_labels: Collection[str] = ()
    exact: Collection[str] = ()
    optional: Collection[str] = ()
    require_size: Callable[[int, int], None] = lambda rows, values: None
    takes_formulas: bool = False
    formula_advice: str = ""

    @property
    def advice(self) -> str:
        """How to name the columns, for a message."""
        return f"a header such as {self.example} or give --columns"

    def match(
        self, names: Sequence[str], header: Sequence[str], where: str, *, assumed: bool = False
    ) -> Account:
        """Find the known columns among `names`, which stand for the file's own `header`.

        Of two columns that mean the same, the one with the closer spelling is taken.
        """
        rivals: dict[str, list[tuple[int, int]]] = {}
        for position, given in enumerate(names):
            if name := self.standard_name(given):
                # R calls a row-number column X, and may write it beside x.
                remoteness = (given != name) + (given.casefold() != name)
                rivals.setdefault(name, []).append((remoteness, position))
        for name, found in rivals.items():
            found.sort()
            if len(found) > 1 and found[0][0] == found[1][0]:
                one, other = (reprlib.repr(names[position]) for _, position in found[:2])
                raise InvalidDataError(
                    f"{where}: the columns {one} and {other} both mean {name}; "
                    "choose with --columns"
                )
        if not rivals:
            raise InvalidDataError(
                f"{where}: none of the columns {reprlib.repr(list(names))} is known; "
                f"use {self.advice}"
            )
        headings = [*header, *[""] * (len(names) - len(header))]
        # A name that the user gave and that means nothing may be a typing error, so it is shown.
        for position, given in enumerate(names if not assumed else ()):
            if given and not self.standard_name(given):
                headings[position] = headings[position] or given
        order = tuple(reprlib.repr(h) if h else by_number(n) for n, h in enumerate(headings, 1))
        positions = {name: found[0][1] for name, found in rivals.items()}
        origins, taken = {name: order[at] for name, at in positions.items()}, {*positions.values()}
        unused = tuple(column for at, column in enumerate(order) if at not in taken)
        return Account(origins, unused, (), tuple(names) if assumed else (), order, positions)

    @contextmanager
    def explaining(self, assumed: Sequence[str]) -> Iterator[None]:
        """Add to a refusal which names were `assumed`, since that may be its real cause."""
        try:
            yield
        except InvalidDataError as error:
            if not assumed:
                raise
            stop = "" if str(error).endswith("?") else "."
            shown = ",".join([*assumed[:7], "..."] if len(assumed) > 8 else assumed)
            raise InvalidDataError(
                f"{error}{stop} The file has no header; its columns were read as {shown}. "
                f"If that is not their order, add {self.advice}"
            ) from None
