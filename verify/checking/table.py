"""Columns of numbers under standard names, with the line that each row came from."""

import re
import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactspider import TooLargeError
from verify.checking.errors import InvalidDataError
from verify.checking.settings import Floats, Integers

MAX_ROWS = 20_000_000
MAX_VALUES = 100_000_000
AXES = "xyz"

_ALIASES = {
    "walker": "walkers walkerid id run runid trajectory traj particle replica spider sample trial",
    "time": "t times unbindingtime unbindingtimes lifetime",
    "leg": "legid legindex",
    "estimate": "",
    "error": "se stderr standarderror sem",
    **{a: f"c{a} {a}cm cm{a} {a}com com{a} pos{a} {a}pos to{a} {a}to new{a} {a}new" for a in AXES},
    **{f"d{axis}": "" for axis in AXES},
}
_STANDARD = {alias: name for name, text in _ALIASES.items() for alias in (name, *text.split())}
_LEG_COORDINATE = re.compile(r"([xyz])(?:leg)?([0-9]{1,6})|leg([0-9]{1,6})([xyz])")
UNIT = re.compile(r"\s*(\([^()]*\)|\[[^][]*\])")


@dataclass(frozen=True)
class Table:
    """Finite numbers by column. One leg's coordinates are named like ``x#2``.

    `lines` holds each row's line in a text file. `doubtful` names the last line if that
    has no line end, and so may have been cut short.
    """

    columns: dict[str, Floats]
    lines: Integers | None = None
    notes: tuple[str, ...] = ()
    doubtful: str | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def where(self) -> Callable[[int], str]:
        """The function that names a row for a message. It keeps no column alive."""
        lines = self.lines
        return lambda row: f"row {row}" if lines is None else f"line {lines[row]}"

    def require(self, *names: str) -> list[Floats]:
        """Return columns, or say which are missing."""
        if missing := [name for name in names if name not in self.columns]:
            raise InvalidDataError(
                f"the column {missing[0].replace('#', '')} is missing; the known columns found are "
                f"{', '.join(self.columns).replace('#', '')} (name others with --columns)"
            )
        return [self.columns[name] for name in names]

    def points(self, dimension: int, pattern: str = "{}") -> Floats:
        """Stack coordinate columns, and refuse motion along an axis that the lattice lacks."""
        for name in (pattern.format(axis) for axis in AXES[dimension:]):
            if name in self.columns and np.ptp(self.columns[name]) > 0:
                raise InvalidDataError(
                    f"the column {name.replace('#', '')} varies, but the lattice has {dimension} "
                    "dimension(s); choose it with --lattice"
                )
        return np.stack(self.require(*map(pattern.format, AXES[:dimension])), axis=1)

    def codes(self, name: str) -> tuple[Integers, Floats]:
        """Number a column's distinct values in order; a missing column counts as constant."""
        if name not in self.columns:
            return np.zeros(len(self), dtype=np.int64), np.zeros(1)
        import pandas as pd

        codes, values = pd.factorize(self.columns[name], sort=True)
        return codes, values

    @property
    def leg_labels(self) -> list[int]:
        """The legs that have columns of their own."""
        return sorted({int(name[2:]) for name in self.columns if "#" in name})


def standard_name(header: str) -> str | None:
    """Return the standard name of a column, whatever its case, punctuation and unit."""
    key = re.sub(r"[\W_]", "", UNIT.sub("", header).casefold())
    if match := _LEG_COORDINATE.fullmatch(key):
        return f"{match[1] or match[4]}#{int(match[2] or match[3])}"
    return _STANDARD.get(key)


def choose_columns(headers: Sequence[str], where: str) -> dict[str, int]:
    """Map standard names to positions. Of rival columns the closer spelling wins."""
    rivals: dict[str, list[tuple[int, int]]] = {}
    for position, header in enumerate(headers):
        if name := standard_name(header):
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
            f"{where}: none of the columns {reprlib.repr(list(headers))} is known; expected names "
            "such as walker,time,x,y (or name them with --columns)"
        )
    return {name: found[0][1] for name, found in rivals.items()}


def require_size(rows: int, values: int) -> None:
    """Refuse data past the limits."""
    if rows > MAX_ROWS or values > MAX_VALUES:
        raise TooLargeError(
            f"the data exceed the limit of {MAX_ROWS:,} rows or {MAX_VALUES:,} numbers; "
            "check fewer walkers or times"
        )


def finite_array(values: Any, name: str) -> Floats:
    """Convert to floats, and refuse anything empty, ragged, masked or not finite."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        require_size(0, int(np.size(values)))
        array: Floats = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    except (ValueError, TypeError, OverflowError):
        raise InvalidDataError(f"{name} must be a rectangular array of real numbers") from None
    array = np.atleast_1d(array)
    if array.size == 0:
        raise InvalidDataError(f"{name} is empty")
    if not (usable := np.abs(array) < 1e100).all():
        index = np.unravel_index(usable.argmin(), array.shape)
        raise InvalidDataError(f"{name}[{', '.join(map(str, index))}] is {array[index]}")
    return array


def column_names(source: Any) -> list[Any] | None:
    """Return the names in a data frame, a structured array or a mapping; otherwise None."""
    names = getattr(getattr(source, "dtype", None), "names", None)
    return list(names or source.keys()) if names or hasattr(source, "keys") else None


def event_columns(events: Any, dimension: int) -> Any:
    """Name the columns of a log that is given as plain rows."""
    if column_names(events) is not None:
        return events
    names = ("walker", "time", "leg", *AXES[:dimension])
    rows = finite_array(events, "events")
    if rows.shape[1:] != (len(names),):
        raise InvalidDataError(
            f"events must have named columns, or be rows of {', '.join(names)}; "
            f"these have the shape {rows.shape}"
        )
    return dict(zip(names, rows.T, strict=True))


def table_from_columns(source: Any) -> Table:
    """Read a data frame, a structured array or a mapping of names to columns."""
    keys = column_names(source) or []
    columns = {}
    for name, position in choose_columns([str(key) for key in keys], "the table").items():
        values = source[keys[position]]
        if name == "walker" and all(isinstance(label, str) for label in np.ravel(values)):
            values = np.unique(np.asarray(values, dtype=str), return_inverse=True)[1]
        columns[name] = finite_array(values, str(keys[position]))
    if len({column.shape for column in columns.values()}) > 1 or columns[name].ndim != 1:
        shapes = ", ".join(f"{name} {column.shape}" for name, column in columns.items())
        raise InvalidDataError(f"the columns must be flat and of one length, not {shapes}")
    require_size(len(columns[name]), len(columns[name]) * len(columns))
    return Table(columns)
