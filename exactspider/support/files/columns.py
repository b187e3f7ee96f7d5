"""Named columns, with an account of where they came from and of what was left out."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from exactspider.errors import InvalidDataError
from exactspider.support.numbers.arrays import Floats, Integers
from exactspider.support.wording import listed

_MOST_LISTED = 8


def abridged(items: Sequence[str]) -> str:
    """Write "a, b and c", or the first few of many."""
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1:,} more"]
    return listed(items, "and")


def by_number(number: int) -> str:
    """Show a column that has no heading."""
    return f"column {number}"


def skipped_lines(lines: Collection[int]) -> tuple[str, ...]:
    """Say which lines were left out as titles or comments."""
    numbers = [str(line) for line in sorted(lines)]
    if len(numbers) > 1:
        return (f"titles or comments on lines {abridged(numbers)}",)
    return tuple(f"a title or comment on line {number}" for number in numbers)


@dataclass(frozen=True)
class Account:
    """What became of everything in a file.

    Attributes
    ----------
    origins
        The file's column behind each standard name.
    unused
        The file's other columns.
    skipped
        Whatever else was left out, such as lines or sheets, in words.
    assumed
        The columns' names, if the file has none.
    order, positions
        All the file's columns from left to right, and where among them each known one stands.
    """

    origins: dict[str, str] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    order: tuple[str, ...] = ()
    positions: dict[str, int] = field(default_factory=dict)

    def keeping(self, names: Collection[str]) -> "Account":
        """Count all but these columns as left out."""
        origins = {name: origin for name, origin in self.origins.items() if name in names}
        dropped = [origin for name, origin in self.origins.items() if name not in names]
        return replace(self, origins=origins, unused=(*dropped, *self.unused))

    @property
    def unused_headings(self) -> list[str]:
        """The columns that were left out although they have a heading."""
        return [c for n, c in enumerate(self.order, 1) if c in self.unused and c != by_number(n)]

    def lacking(self, name: str) -> str:
        """Say that a column is missing, and which of the others might be it."""
        others = f", and nothing was made of {abridged(self.unused)}" if self.unused else ""
        return f"the column {name} is missing{others}; name the columns with --columns"

    def sentence(self, kind: str) -> str:
        """Say what kind of data the file was read as, which column is what, and what is left."""
        if not self.origins:
            return ""
        columns = [
            name
            if origin == repr(name) or self.assumed
            else f"{name.replace('.', ' ')} from {origin}"
            for name, origin in self.origins.items()
        ]
        text = "The file has no header. " * bool(self.assumed)
        text += f"Read as {kind}: {abridged(columns)}."
        left = (abridged(self.unused), *self.skipped) if self.unused else self.skipped
        return f"{text} Left out: {'; '.join(left)}." if left else text


@dataclass(frozen=True)
class Columns:
    """Finite numbers by column.

    Attributes
    ----------
    labels
        The distinct entries of each column of text. The column itself holds indices into them.
    faults
        The first bad entry of each optional column that has one. Such a column is not to be used.
    notes
        What had to be assumed in reading the table.
    doubtful
        Names the last line if that has no line end, and so may have been cut short.
    where
        Names a row for a message. It keeps no column alive.
    breaks
        The rows that follow a blank line, a comment, a repeated header or another file.
    """

    columns: dict[str, Floats]
    labels: dict[str, list[str]] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    account: Account = field(default_factory=Account)
    notes: tuple[str, ...] = ()
    doubtful: str | None = None
    where: Callable[[int], str] = "row {}".format
    breaks: Integers = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def on_lines(self, lines: Integers) -> Self:
        """Say on which line of a text file each row stands."""
        breaks = np.flatnonzero(np.diff(lines) > 1) + 1
        return replace(self, where=lambda row: f"line {lines[row]}", breaks=breaks)

    def noting(self, note: str) -> Self:
        """Add a note on what was assumed."""
        return replace(self, notes=(*self.notes, note))

    def require(self, *names: str) -> list[Floats]:
        """Return columns, or say why one cannot be had."""
        if missing := [name for name in names if name not in self.columns]:
            raise InvalidDataError(self.account.lacking(missing[0]))
        if faults := [fault for name, fault in self.faults.items() if name in names]:
            raise InvalidDataError(faults[0])
        return [self.columns[name] for name in names]


def refuse_cut_short(place: str, doubtful: str | None, fault: str) -> None:
    """Blame the file, not the simulator, for a fault on a last line that has no line end."""
    if place == doubtful:
        raise InvalidDataError(f"{place} {fault} and has no line end; was the file cut short?")
