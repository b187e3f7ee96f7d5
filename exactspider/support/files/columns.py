"""Named columns, with an account of where they came from and of what was left out."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from exactspider.errors import InvalidDataError
from exactspider.support.files.headings import Naming, by_number
from exactspider.support.numbers.arrays import Floats, Integers
from exactspider.support.wording import listed

_MOST_LISTED = 8


def abridged(items: Sequence[str]) -> str:
    """Write "a, b and c", or the first few of many."""
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1:,} more"]
    return listed(items, "and")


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
    order
        All the file's columns, from left to right.
    """

    origins: dict[str, str] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    order: tuple[str, ...] = ()

    @classmethod
    def of(cls, naming: Naming, skipped: Sequence[str] = ()) -> "Account":
        """Begin the account of a table whose known columns are all read."""
        origins = {name: naming.shown[position] for name, position in naming.positions.items()}
        taken = set(naming.positions.values())
        unused = [shown for position, shown in enumerate(naming.shown) if position not in taken]
        return cls(origins, tuple(unused), tuple(skipped), naming.assumed, naming.shown)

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
    lines
        Each row's line, if the table came from a text file.
    labels
        The distinct entries of each column of text. The column itself holds indices into them.
    faults
        The first bad entry of each optional column that has one. Such a column is not to be used.
    notes
        What had to be assumed in reading the table.
    doubtful
        Names the last line if that has no line end, and so may have been cut short.
    """

    columns: dict[str, Floats]
    lines: Integers | None = None
    labels: dict[str, list[str]] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    account: Account = field(default_factory=Account)
    notes: tuple[str, ...] = ()
    doubtful: str | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def where(self) -> Callable[[int], str]:
        """The function that names a row for a message. It keeps no column alive."""
        lines = self.lines
        return lambda row: f"row {row}" if lines is None else f"line {lines[row]}"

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
