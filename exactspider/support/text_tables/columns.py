"""Named columns, with the line that each row came from."""

from collections.abc import Callable
from dataclasses import dataclass, field

from exactspider.errors import InvalidDataError
from exactspider.support.arrays import Floats, Integers


@dataclass(frozen=True)
class Columns:
    """Finite numbers by column.

    Attributes
    ----------
    lines
        Each row's line, if the table came from a text file.
    notes
        What was assumed in reading it.
    doubtful
        Names the last line if that has no line end, and so may have been cut short.
    labels
        The distinct entries of each column of text, in order of appearance. The column itself
        holds indices into them.
    header, preamble
        The names that the file gives its columns, and all its lines above the rows.
    """

    columns: dict[str, Floats]
    lines: Integers | None = None
    notes: tuple[str, ...] = ()
    doubtful: str | None = None
    labels: dict[str, list[str]] = field(default_factory=dict)
    header: tuple[str, ...] = ()
    preamble: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def where(self) -> Callable[[int], str]:
        """The function that names a row for a message. It keeps no column alive."""
        lines = self.lines
        return lambda row: f"row {row}" if lines is None else f"line {lines[row]}"

    def text(self, name: str) -> list[str]:
        """Return each row's entry in a column of text."""
        labels = self.labels[name]
        return [labels[index] for index in self.columns[name].astype(int).tolist()]


def refuse_cut_short(place: str, doubtful: str | None, fault: str) -> None:
    """Blame the file, not the simulator, for a fault on a last line that has no line end."""
    if place == doubtful:
        raise InvalidDataError(f"{place} {fault} and has no line end; was the file cut short?")
