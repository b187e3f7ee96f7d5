"""Times for tables that count frames, list waits, or have no clock at all."""

from dataclasses import replace

import numpy as np
import pandas as pd

from exactspider import InvalidDataError, InvalidValueError
from exactspider.support.numbers.arrays import Floats
from verify.reading.form import Form
from verify.reading.layouts.snapping import last_place
from verify.reading.names import is_coordinate
from verify.reading.precision import regular_times
from verify.reading.records import Records
from verify.values import Integers


def refuse_second_clock(form: Form) -> None:
    """Refuse the options that supply times, for data that have their own."""
    if form.supplies_times:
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


def _runs(table: Records) -> Integers:
    """Number the rows' walkers, or else their blocks."""
    if "walker" in table.columns:
        return table.codes("walker")[0]
    return np.searchsorted(table.breaks, np.arange(len(table)), side="right")


def counts_rows(table: Records, form: Form) -> bool:
    """Tell whether the order of the rows is all that says which frame each one is."""
    has_clock = any(name.startswith(("time", "frame")) for name in table.columns)
    return bool(form.frame_time) and not has_clock


def sums_waits(table: Records, form: Form) -> bool:
    """Tell whether the times are sums of waits. Beside a mean, or alone, dt is itself the time."""
    names = table.columns.keys()
    if "wait" not in names or "time" in names or form.supplies_times or form.holds_durations:
        return False
    is_curve = "msd" in names and names.isdisjoint(("walker", "leg"))
    return any(map(is_coordinate, names)) and not is_curve and form.kind != "curve"


def _summed_waits(table: Records, form: Form) -> Floats:
    waits, runs = table.not_negative("wait"), _runs(table)
    times = pd.Series(waits).groupby(runs).cumsum()
    if form.waits_follow:
        times = times.groupby(runs).shift(fill_value=0)
    # The sums must show the same rounding as the waits.
    place = last_place(waits)
    is_rounded = place and np.allclose(waits / place, np.rint(waits / place), rtol=0, atol=1e-6)
    return np.asarray(times.round(-round(np.log10(place))) if is_rounded else times, dtype=float)


def with_regular_times(table: Records, form: Form) -> Records:
    """Put times that are taken to be rounded back on an even or a logarithmic grid."""
    if not form.times_are_rounded:
        return table
    codes, times = table.codes("time")
    if (grid := regular_times(times[times > 0])) is None:
        raise InvalidDataError("the times fit no regular grid")
    restored = np.r_[times[times <= 0], grid]
    return replace(table, columns={**table.columns, "time": restored[codes]})


def with_times(table: Records, form: Form) -> Records:
    """Supply the column of times, if the table lacks it."""
    columns, origins = table.columns, table.account.origins
    if any(name.startswith("time") for name in columns):
        refuse_second_clock(form)
        return table
    if form.supplies_times and "frame" in columns:
        times = times_of_frames(table.require("frame")[0], form)
        return table.deriving("time", times, f"the frames in {origins['frame']}", "frame")
    if form.supplies_times:
        groups = [_runs(table), table.codes("leg")[0]]
        frames = pd.Series(groups[0]).groupby(groups).cumcount().to_numpy() + form.first_frame
        return table.deriving("time", times_of_frames(frames, form), "the order of the rows")
    if sums_waits(table, form):
        origin = f"the waits in {origins['wait']}"
        return table.deriving("time", _summed_waits(table, form), origin, "wait")
    if "wait" in columns:
        return table.deriving("time", table.require("wait")[0], origins["wait"], "wait")
    if "frame" in columns:
        raise InvalidDataError(
            "the file counts frames, not time; give the time between frames with --frame-time"
        )
    return table
