"""The walkers' times, and their tests against a predicted law."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from exactspider import InvalidDataError
from exactspider.support.numbers.arrays import Floats
from verify.checks.statistics.comparisons import (
    Comparison,
    SkewedMean,
    compare_by_bennett,
    compare_share,
)
from verify.predictions.passage import Prediction
from verify.reading.formats.arrays import finite_array
from verify.reading.layouts.snapping import last_place
from verify.reading.precision import time_precision
from verify.reading.records import Records


def table_of_times(times: ArrayLike) -> Records:
    """Read a user's flat array."""
    values = finite_array(times, "times")
    if values.ndim != 1:
        raise InvalidDataError(f"times must be flat, not of shape {values.shape}")
    return Records({"time": values})


def one_time_each(table: Records) -> Floats:
    """Return the column ``time``, and refuse a walker that has two."""
    (times,) = table.require("time")
    if times.min() < 0:
        raise InvalidDataError(f"{table.where(int(times.argmin()))}: the time is negative")
    if "walker" in table.columns:
        walkers = table.codes("walker")[0]
        firsts = np.unique(walkers, return_index=True)[1][walkers]
        if (repeats := firsts != np.arange(len(table))).any():
            row = int(repeats.argmax())
            raise InvalidDataError(
                f"{table.where(row)} duplicates the walker of {table.where(firsts[row])}"
            )
    return times


def compare_times(times: Floats, exact: Prediction, unit: float) -> Iterator[Comparison]:
    """Test the mean and each point of a law whose unit of time is `unit`."""
    # The most that rounding moves the times, on average.
    blur = float(time_precision(times).at(times).mean()) / 2 if exact.transform else 0.0
    low, high = (mean * unit for mean in exact.mean)
    summary = SkewedMean.of(times, 0, exact.dispersion)
    yield summary.compare("mean time", (max(low - blur, 0), high + blur))
    for point in exact.transform:
        s = point.s / unit
        allowed = (point.mean[0] - s * blur, point.mean[1] + s * blur)
        name, floor = f"mean of exp(-T/{1 / s:.4g})", point.variance + 4 * s * blur
        yield compare_by_bennett(name, np.exp(-s * times), allowed, 1, floor)
    rounding = last_place(times) / 2 if exact.survival else 0.0
    for time, chance in exact.survival:
        # A time that was rounded to near the threshold may have been on either side of it.
        near = np.isclose(times, time * unit, rtol=1e-9, atol=rounding)
        above = int(((times > time * unit) & ~near).sum())
        hits = int(np.clip(round(chance * len(times)), above, above + near.sum()))
        name = f"share attached at t = {time * unit:.4g}"
        yield compare_share(name, hits, len(times), chance)
