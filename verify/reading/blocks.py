"""Named arrays, which hold either a table's columns or a block of positions with its times."""

from typing import Any

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.arrays import Floats
from verify.reading.arrays import finite_array, table_from_columns
from verify.reading.form import Form
from verify.reading.frames import refuse_second_clock, times_of_frames
from verify.reading.names import standard_name
from verify.reading.records import Records
from verify.values import AXES


def _refuse_time_first(block: Floats) -> None:
    """Nothing but the data tells the two first axes apart if the times are only counted."""
    if block.ndim > 2 and min(block.shape[:2]) > 2:
        corner = block[:200, :200]
        between, along = (np.abs(np.diff(corner, axis=axis)).mean() for axis in (0, 1))
        if 1.3 * between < along and np.ptp(block[:, 0], axis=0).any():
            raise InvalidDataError(
                f"the array has the shape {block.shape}, and its first axis seems to be the time; "
                "save it as (walkers, times, axes), as by array.swapaxes(0, 1)"
            )


def gridded(arrays: dict[str, Any], dimension: int, form: Form) -> tuple[Any, Any] | None:
    """Find times and a block of positions, one walker a row."""
    named = {standard_name(str(name)) or str(name).casefold(): a for name, a in arrays.items()}
    blocks = [named[n] for n in ("positions", "position", "centres", "centers") if n in named]
    if not blocks and "x" in named and finite_array(named["x"], "x").ndim > 1:
        axes = [finite_array(named[axis], axis) for axis in AXES if axis in named]
        if len({axis.shape for axis in axes}) > 1 or len(axes) < dimension:
            raise InvalidDataError(f"the arrays {', '.join(AXES[:dimension])} must have one shape")
        blocks = [np.stack(axes, axis=-1)]
    if not blocks:
        return None
    if "time" in named:
        refuse_second_clock(form)
        return named["time"], blocks[0]
    if not form.frame_time and not form.times:
        raise InvalidDataError(
            "the file has positions but no array named times; list them with --times, "
            "or give the time between them with --frame-time"
        )
    block = np.atleast_2d(finite_array(blocks[0], "positions"))
    _refuse_time_first(block)
    frames = np.arange(block.shape[1] if block.ndim > 2 or dimension == 1 else len(block))
    return times_of_frames(frames, form), block


def table_from_arrays(arrays: Any, dimension: int, form: Form) -> Records:
    """Turn one of several files into rows. Its block of positions may be a single walker's."""
    if not (grid := gridded(arrays, dimension, form)):
        return table_from_columns(arrays, dimension, form)
    times, block = finite_array(grid[0], "times"), finite_array(grid[1], "positions")
    if block.shape in (times.shape, (len(times), dimension)):
        block = block.reshape(1, len(times), -1)
    block = block[..., None] if block.ndim == 2 else block
    if (
        times.ndim != 1
        or block.ndim > 4
        or (block.shape[1], block.shape[-1]) != (len(times), dimension)
    ):
        raise InvalidDataError(
            f"for times of shape {times.shape}, positions must have the shape "
            f"(walkers, {len(times)}, {dimension}), not {block.shape}"
        )
    labels = range(block.shape[2]) if block.ndim == 4 else [""]
    names = [f"{axis}{label}" for label in labels for axis in AXES[:dimension]]
    columns = {
        "walker": np.repeat(np.arange(len(block), dtype=float), len(times)),
        "time": np.tile(times, len(block)),
        **dict(zip(names, block.reshape(-1, len(names)).T, strict=True)),
    }
    return Records(columns, is_timed=True)
