"""Data that are already in memory: arrays, data frames and mappings of columns."""

from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.arrays import Floats
from verify.reading.form import Form
from verify.reading.names import require_size, schema_for
from verify.reading.records import Records
from verify.values import AXES


class NamedColumns(Protocol):
    """A data frame, or a mapping of names to columns."""

    def keys(self) -> Iterable[Any]: ...

    def __getitem__(self, name: Any, /) -> Any: ...


def finite_array(values: Any, name: str) -> Floats:
    """Convert to floats, and refuse anything empty, ragged, masked or not finite."""
    try:
        # Dates and durations would turn into counts of some unit that the user never chose.
        if np.iscomplexobj(values) or getattr(getattr(values, "dtype", 0), "kind", "") in (
            "m",
            "M",
        ):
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


def table_from_columns(source: Any, dimension: int, form: Form | None = None) -> Records:
    """Read a data frame, a structured array or a mapping of names to columns."""
    keys = column_names(source) or []
    positions = schema_for(dimension, form).choose_columns([str(key) for key in keys], "the table")
    columns, labels = {}, {}
    for name, position in positions.items():
        values = source[keys[position]]
        if name == "walker" and all(isinstance(label, str | bytes) for label in np.ravel(values)):
            known, values = np.unique(np.asarray(values, dtype=str), return_inverse=True)
            labels[name] = known.tolist()
        columns[name] = finite_array(values, str(keys[position]))
    if "samples" in columns and columns["samples"].size == 1 and "time" in columns:
        columns["samples"] = np.full(columns["time"].shape, columns["samples"].item())
    if len({column.shape for column in columns.values()}) > 1 or columns[name].ndim != 1:
        shapes = ", ".join(f"{name} {column.shape}" for name, column in columns.items())
        raise InvalidDataError(f"the columns must be flat and of one length, not {shapes}")
    require_size(len(columns[name]), len(columns[name]) * len(columns))
    return Records(columns, labels=labels)
