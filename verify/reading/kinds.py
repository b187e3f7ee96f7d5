"""Telling which kind of data a table or a set of arrays holds."""

from typing import Any

import numpy as np

from exactspider import InvalidDataError, Spider
from verify.reading.arrays import finite_array
from verify.reading.names import standard_name
from verify.reading.records import Records
from verify.values import AXES

KINDS = ("positions", "events", "unbinding", "estimate")


def _holds_snapshots(table: Records, spider: Spider) -> bool:
    """Tell rows that list every leg at a few shared times from a log, which has one row a hop."""
    later = table.columns["time"][table.columns["time"] > 0]
    rows_per_time = len(table.codes("walker")[1]) * spider.legs
    # A log's first rows alone usually show too many different times.
    return all(len(later) > 0.9 * rows_per_time * len(np.unique(t)) for t in (later[:1000], later))


def kind_of(table: Records, spider: Spider) -> str:
    """Tell the kind from the columns. Unbinding times are known only by the user's word."""
    names = table.columns
    if "estimate" in names:
        return "estimate"
    if "dx" in names and "x" not in names:
        return "events"
    if "leg" in names and "time" in names:
        return "positions" if spider.legs > 1 and _holds_snapshots(table, spider) else "events"
    return "positions"


def gridded(arrays: dict[str, Any], dimension: int) -> tuple[Any, Any] | None:
    """Find times and a block of positions among the arrays of an .npz file."""
    named = {standard_name(str(name)) or str(name).casefold(): a for name, a in arrays.items()}
    blocks = [named[n] for n in ("positions", "position", "centres", "centers") if n in named]
    if not blocks and "x" in named and finite_array(named["x"], "x").ndim > 1:
        axes = [finite_array(named[axis], axis) for axis in AXES if axis in named]
        if len({axis.shape for axis in axes}) > 1 or len(axes) < dimension:
            raise InvalidDataError(f"the arrays {', '.join(AXES[:dimension])} must have one shape")
        blocks = [np.stack(axes, axis=-1)]
    if blocks and "time" not in named:
        raise InvalidDataError("the .npz file has positions but no array named times")
    return (named["time"], blocks[0]) if blocks else None
