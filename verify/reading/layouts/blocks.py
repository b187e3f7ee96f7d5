"""Arrays with an axis for the walkers and one for the times."""

from dataclasses import replace

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.numbers.arrays import Floats
from verify.reading.form import Form
from verify.reading.layouts.clocks import refuse_second_clock, times_of_frames
from verify.reading.records import Block, Records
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


def times_of_block(block: Block, form: Form) -> Floats:
    """Return the block's own times, or else those that the options supply."""
    if block.times is not None:
        refuse_second_clock(form)
        return block.times
    if not form.supplies_times:
        raise InvalidDataError(
            "the file has no array named times; list them with --times, "
            "or give the time between them with --frame-time"
        )
    values = np.atleast_2d(block.values)
    _refuse_time_first(values)
    is_lone_walker = values.ndim == 2 and form.dimension > 1 and block.positions is not None
    return times_of_frames(np.arange(values.shape[0 if is_lone_walker else 1]), form)


def table_of_block(data: Block, form: Form) -> Records:
    """Turn one of several files into rows. Its block of positions may be a single walker's."""
    times, block = times_of_block(data, form), data.values
    stems = AXES[: form.dimension] if data.positions is not None else ["visited"]
    dimension = len(stems)
    if block.shape in (times.shape, (len(times), dimension)):
        block = block.reshape(1, len(times), -1)
    block = block[..., None] if block.ndim == 2 else block
    if (
        times.ndim != 1
        or block.ndim > 4
        or (block.shape[1], block.shape[-1]) != (len(times), dimension)
    ):
        raise InvalidDataError(
            f"for times of shape {times.shape}, the arrays must have the shape "
            f"(walkers, {len(times)}, {dimension}), not {block.shape}"
        )
    labels = range(block.shape[2]) if block.ndim == 4 else [""]
    names = [f"{axis}{label}" for label in labels for axis in stems]
    columns = {
        "walker": np.repeat(np.arange(len(block), dtype=float), len(times)),
        "time": np.tile(times, len(block)),
        **dict(zip(names, block.reshape(-1, len(names)).T, strict=True)),
    }
    if data.visited is not None and data.positions is not None:
        if data.visited.shape != block.shape[:2]:
            raise InvalidDataError(f"the visited counts must have the shape {block.shape[:2]}")
        columns["visited"] = data.visited.ravel()
    origins = {name: data.account.origins.get(name, "the arrays") for name in columns}
    return Records(columns, account=replace(data.account, origins=origins))
