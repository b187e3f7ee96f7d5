"""Data that are already in memory: arrays, data frames and mappings of columns."""

import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Protocol

import numpy as np
import pandas as pd

from exactspider import InvalidDataError
from exactspider.support.files.columns import Account
from exactspider.support.files.text_tables.numbers import LARGEST
from exactspider.support.numbers.arrays import Floats
from verify.reading.form import Form
from verify.reading.names import name_columns, require_size, standard_name, vocabulary
from verify.reading.records import Block, Records
from verify.values import AXES

_POSITIONS = ("positions", "position", "pos", "centres", "centers")
# Larger whole numbers may round to the same float.
_EXACT_FLOATS = 2**53
# Gives a column by its position.
_ColumnAt = Callable[[int], Any]


class NamedColumns(Protocol):
    """A data frame, or a mapping of names to columns."""

    def keys(self) -> Iterable[Any]: ...

    def __getitem__(self, name: Any, /) -> Any: ...


def finite_array(values: Any, name: str) -> Floats:
    """Convert to floats, and refuse anything empty, ragged, masked or not finite."""
    try:
        # Dates and durations would turn into counts of some unit that the user never chose.
        if np.iscomplexobj(values) or _type_of(values) in "mM":
            raise TypeError
        require_size(0, int(np.size(values)))
        array: Floats = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    except (ValueError, TypeError, OverflowError):
        raise InvalidDataError(f"{name} must be a rectangular array of real numbers") from None
    array = np.atleast_1d(array)
    if array.size == 0:
        raise InvalidDataError(f"{name} is empty")
    if not (usable := np.abs(array) < LARGEST).all():
        index = np.unravel_index(usable.argmin(), array.shape)
        raise InvalidDataError(f"{name}[{', '.join(map(str, index))}] is {array[index]}")
    return array


def _type_of(values: Any) -> str:
    """Return NumPy's letter for the type of the entries; a list holds objects."""
    return str(getattr(getattr(values, "dtype", None), "kind", "O"))


def _fault_of(entry: Any) -> str | None:
    """Say what keeps one entry from being a number."""
    if isinstance(entry, list | tuple | dict | np.ndarray):
        return "a list; write one row for each walker and time, and one column for each axis"
    if entry is np.ma.masked or pd.isna(entry):
        return "missing"
    with suppress(ValueError, TypeError, OverflowError):
        if abs(float(entry)) < LARGEST:
            return None
    shown = "too large" if isinstance(entry, int) else reprlib.repr(str(entry))
    return f"{shown}, not a finite number"


def _numbers(values: Any, name: str, where: Callable[[int], str]) -> Floats:
    if _type_of(values) in "mMbc":
        raise InvalidDataError(f"{name} is of the type {values.dtype}; save it as plain numbers")
    with suppress(ValueError, TypeError, OverflowError):
        kind = np.ma.asarray if np.ma.isMaskedArray(values) else np.asarray
        column: Floats = np.ma.filled(kind(values, dtype=np.float64), np.nan)
        if column.ndim == 1 and (np.abs(column) < LARGEST).all():
            return column
    for row, entry in enumerate(values):
        if fault := _fault_of(entry):
            raise InvalidDataError(f"{where(row)}: {name} is {fault}")
    raise InvalidDataError(f"{name} must be a flat array of real numbers")


class ColumnReader:
    """Converts the named columns of a table to numbers, all at once or some rows at a time."""

    def __init__(self, naming: Account, form: Form) -> None:
        self.naming, self.vocabulary = naming, vocabulary(form.dimension)
        self.parts: dict[str, list[Floats]] = {name: [] for name in naming.positions}
        self.labels: dict[str, dict[str, int]] = {}
        self.faults: dict[str, str] = {}
        self.rows = 0

    def _holds_labels(self, name: str, values: Any) -> bool:
        if name not in self.vocabulary.maybe_labels or self.rows:
            return name in self.labels
        first = next(iter(values))
        is_huge = isinstance(first, int | np.integer) and int(first) >= _EXACT_FLOATS
        return is_huge or (
            isinstance(first, str | bytes) and not (name == "leg" and first.isdigit())
        )

    def _converted(self, name: str, values: Any, where: Callable[[int], str]) -> Floats:
        if isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
            # Each distinct entry is looked at once, however long it is.
            codes, used = pd.factorize(values.cat.codes)
            entries = [values.cat.categories[code] if code >= 0 else None for code in used]
            distinct = self._converted(name, entries, lambda n: where(int(np.argmax(codes == n))))
            return np.asarray(distinct[codes])
        if not self._holds_labels(name, values):
            return _numbers(values, name, where)
        try:
            codes, found = pd.factorize(pd.Series(values, dtype=getattr(values, "dtype", object)))
        except TypeError:
            raise InvalidDataError(f"the column {name} holds lists among its names") from None
        if codes.min() < 0:
            raise InvalidDataError(f"{where(int(codes.argmin()))}: {name} is missing")
        known = self.labels.setdefault(name, {})
        texts = (text.decode(errors="replace") if type(text) is bytes else text for text in found)
        numbers = [known.setdefault(str(text), len(known)) for text in texts]
        return np.asarray(np.array(numbers, dtype=float)[codes])

    def take(self, column_at: _ColumnAt, rows: int, where: Callable[[int], str]) -> None:
        """Read so many more `rows` of each column."""
        require_size(self.rows + rows, (self.rows + rows) * len(self.parts))
        for name, position in self.naming.positions.items():
            try:
                self.parts[name].append(self._converted(name, column_at(position), where))
            except InvalidDataError as error:
                if name not in self.vocabulary.optional:
                    raise
                self.faults.setdefault(name, str(error))
                self.parts[name].append(np.zeros(rows))
        self.rows += rows

    def records(self) -> Records:
        """Return all that was read."""
        if not self.rows:
            raise InvalidDataError("the table has no rows")
        columns = {n: p[0] if len(p) == 1 else np.concatenate(p) for n, p in self.parts.items()}
        labels = {name: list(known) for name, known in self.labels.items()}
        return Records(columns, labels, self.faults, self.naming)


def read_columns(naming: Account, column_at: _ColumnAt, rows: int, form: Form) -> Records:
    """Read a table whose columns can be had whole."""
    reader = ColumnReader(naming, form)
    with reader.vocabulary.explaining(naming.assumed):
        if rows:
            reader.take(column_at, rows, "row {}".format)
    return reader.records()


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


def _length(values: Any) -> int | None:
    """Count a column's entries; None for a single value."""
    try:
        return None if isinstance(values, str | bytes) else len(values)
    except TypeError:
        return None


def table_from_columns(source: Any, form: Form) -> Records:
    """Read a data frame with its named index, a structured array or a mapping of columns."""
    if isinstance(source, pd.DataFrame):
        if levels := [n for n in source.index.names if n is not None and n not in source.columns]:
            source = source.reset_index(levels)
        naming = name_columns([*map(str, source.columns)], source.shape[1], form, "the table")
        return read_columns(naming, lambda at: source.iloc[:, at], len(source), form)
    keys = column_names(source) or []
    naming = name_columns([*map(str, keys)], len(keys), form, "the table")
    lengths = {name: _length(source[keys[at]]) for name, at in naming.positions.items()}
    rows = max(1 if length is None else length for length in lengths.values())

    def column_at(position: int) -> Any:
        length = _length(column := source[keys[position]])
        # One number of walkers serves for a whole curve.
        if length in (None, 1) and (rows == 1 or position == naming.positions.get("samples")):
            return np.resize(column, rows)
        if length != rows:
            sizes = ", ".join(f"{name} {length or 1}" for name, length in lengths.items())
            raise InvalidDataError(f"the columns must be flat and of one length, not {sizes}")
        return column

    return read_columns(naming, column_at, rows, form)


def read_named(arrays: Mapping[Any, Any], form: Form) -> Records | Block:
    """Read named arrays: a table's columns, or times and arrays with an axis for the walkers."""
    names = form.columns if len(form.columns or ()) == len(arrays) else None
    spelled = zip(names or map(str, arrays), arrays, strict=True)
    keys = {standard_name(name) or name.casefold(): key for name, key in spelled}
    wanted = next(([name] for name in _POSITIONS if name in keys), None)
    if wanted is None and "x" in keys and _is_block(arrays[keys["x"]]):
        wanted = [axis for axis in AXES if axis in keys]
    if "visited" in keys and _is_block(arrays[keys["visited"]]):
        wanted = [*(wanted or []), "visited"]
    if wanted is None:
        return table_from_columns(arrays, form)
    taken = {name: keys[name] for name in ("time", *wanted) if name in keys}
    found = {name: finite_array(arrays[key], str(key)) for name, key in taken.items()}
    times, visited = found.pop("time", None), found.pop("visited", None)
    positions = next(iter(found.values()), None)
    if "x" in found:
        if len({axis.shape for axis in found.values()}) > 1 or len(found) < form.dimension:
            axes = ", ".join(AXES[: form.dimension])
            raise InvalidDataError(f"the arrays {axes} must have one shape")
        positions = np.stack([*found.values()], axis=-1)
    origins = {"positions" if n in _POSITIONS else n: repr(str(key)) for n, key in taken.items()}
    unused = tuple(reprlib.repr(str(key)) for key in arrays if key not in taken.values())
    return Block(times, positions, visited, Account(origins, unused))


def _is_block(values: Any) -> bool:
    """Tell whether an array, or a list of lists, has more than one axis."""
    if hasattr(values, "shape"):
        return len(values.shape) > 1
    return isinstance(values, Sequence) and _length(next(iter(values), 0)) is not None
