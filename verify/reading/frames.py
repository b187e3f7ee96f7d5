"""Times for tables that count frames, or have no clock at all."""

from dataclasses import replace

import numpy as np
import pandas as pd

from exactspider import InvalidDataError, InvalidValueError
from exactspider.support.arrays import Floats
from verify.reading.form import Form
from verify.reading.records import Records
from verify.values import Integers


def refuse_second_clock(form: Form) -> None:
    """Refuse the options that supply times, for data that have their own."""
    if form.frame_time or form.times:
        option = "--times" if form.times else "--frame-time"
        advice = "; if they count frames, name that column frame with --columns"
        raise InvalidValueError(f"the file has its own times, so {option} is not needed{advice}")


def times_of_frames(frames: Floats | Integers, form: Form) -> Floats:
    """Multiply by the frame time, or give each distinct frame in turn its listed time."""
    if form.frame_time:
        return np.asarray(frames * form.frame_time)
    distinct, which = np.unique(frames, return_inverse=True)
    times = np.array(form.times)
    if len(distinct) != len(times):
        raise InvalidDataError(
            f"--times lists {len(times):,} time(s), but a walker has {len(distinct):,} frame(s)"
        )
    return times[which]


def _counted_frames(table: Records) -> Floats:
    """Count the rows of each walker, or else of each block."""
    if "walker" in table.columns:
        runs = table.codes("walker")[0]
    else:
        runs = np.searchsorted(table.breaks, np.arange(len(table)), side="right")
    groups = pd.Series(runs).groupby([runs, table.codes("leg")[0]])
    return np.asarray(groups.cumcount().to_numpy(), dtype=float)


def with_times(table: Records, form: Form) -> Records:
    """Supply the column of times from the options, if the table lacks it."""
    if table.is_timed:
        return table
    columns = dict(table.columns)
    frames = columns.pop("frame", None)
    if any(name.startswith("time") for name in columns):
        refuse_second_clock(form)
    elif form.frame_time or form.times:
        frames = _counted_frames(table) if frames is None else frames
        columns["time"] = times_of_frames(frames, form)
    elif frames is not None:
        raise InvalidDataError(
            "the file counts frames, not time; give the time between frames with --frame-time"
        )
    return replace(table, columns=columns, is_timed=True)
