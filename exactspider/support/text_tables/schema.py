"""What a caller expects of a table, and matching a header against it."""

import re
import reprlib
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from exactspider.errors import InvalidDataError

_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^][]*\])")
_NO_HEADER = "The file has no header; its columns were read as "


def without_units(header: str) -> str:
    """Cut out what stands in brackets, as in ``time (s)``."""
    return _UNIT.sub("", header)


def bare_name(header: str) -> str:
    """Strip a column's name of its case, punctuation and unit."""
    return re.sub(r"[\W_]", "", without_units(header).casefold())


@dataclass(frozen=True)
class Schema:
    """The columns that a caller knows.

    Attributes
    ----------
    standard_name
        Gives the caller's name for a column's heading, or None for a column to be left out.
    defaults
        The columns of files without a header, told apart by their number. Messages show the first.
    text
        The columns that are kept as text, even where they hold numbers.
    maybe_text
        The columns that are kept as text unless most of their first entries are numbers.
    exact
        The columns of numbers that are kept as text, so that no digit is lost. They may hold
        fractions such as 1/3, and come back in the spelling that `fractions.Fraction` reads.
    option
        The command option with which a user can name the columns, if there is one.
    require_size
        Called with the numbers of rows and of values read so far. It raises to stop the reading.
    tidy
        Rewrites a whole header before it is matched, where a heading's sense depends on the others.
    unnamed
        Names so many columns of a file without a header, or returns None to leave it to `defaults`.
    """

    standard_name: Callable[[str], str | None]
    defaults: Sequence[Sequence[str]]
    text: Collection[str] = ()
    maybe_text: Collection[str] = ()
    exact: Collection[str] = ()
    option: str = ""
    require_size: Callable[[int, int], None] = lambda rows, values: None
    tidy: Callable[[Sequence[str]], Sequence[str]] = lambda headers: headers
    unnamed: Callable[[int], list[str] | None] = lambda width: None

    @property
    def advice(self) -> str:
        """How to name the columns, for a message."""
        other_way = f" or give {self.option}" if self.option else ""
        return f"a header such as {','.join(self.defaults[0])}{other_way}"

    def assumed_names(self, width: int) -> list[str] | None:
        """Name the columns of a file without a header, if their number allows it."""
        fitting = (list(names) for names in self.defaults if len(names) == width)
        return self.unnamed(width) or next(fitting, None)

    @staticmethod
    def assumption(names: Sequence[str]) -> str:
        """Say how the columns of a file without a header were read."""
        shown = [*names[:7], "..."] if len(names) > 8 else names
        return f"{_NO_HEADER}{','.join(shown)}."

    @contextmanager
    def explaining(self, notes: Sequence[str]) -> Iterator[None]:
        """Add to a refusal what the `notes` say was assumed, since that may be its real cause."""
        try:
            yield
        except InvalidDataError as error:
            assumed = next((note for note in notes if _NO_HEADER in note), None)
            if assumed is None or _NO_HEADER in str(error):
                raise
            stop = "" if str(error).endswith("?") else "."
            raise InvalidDataError(
                f"{error}{stop} {assumed} If that is not their order, add {self.advice}"
            ) from None

    def default_names(self, width: int, line: int) -> list[str]:
        """Name the columns of a file without a header, or refuse it."""
        if names := self.assumed_names(width):
            return names
        raise InvalidDataError(
            f"line {line} has {width} fields and no header above names them; add {self.advice}"
        )

    def choose_columns(self, headers: Sequence[str], where: str) -> dict[str, int]:
        """Map standard names to positions. Of rival columns the closer spelling wins."""
        rivals: dict[str, list[tuple[int, int]]] = {}
        for position, header in enumerate(self.tidy(headers)):
            if name := self.standard_name(header):
                # R calls a row-number column X, and may write it beside x.
                remoteness = (header != name) + (header.strip().casefold() != name)
                rivals.setdefault(name, []).append((remoteness, position))
        for name, found in rivals.items():
            found.sort()
            if len(found) > 1 and found[0][0] == found[1][0]:
                one, other = (reprlib.repr(headers[position]) for _, position in found[:2])
                raise InvalidDataError(f"{where}: the columns {one} and {other} both mean {name}")
        if not rivals:
            raise InvalidDataError(
                f"{where}: none of the columns {reprlib.repr(list(headers))} is known; "
                f"use {self.advice}"
            )
        return {name: found[0][1] for name, found in rivals.items()}
