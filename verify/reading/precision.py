"""Telling from printed times how finely they were written."""

import math
from dataclasses import dataclass

import numpy as np

from exactspider.support.numbers.arrays import Floats

_SAMPLE = 20_000
# Double precision cannot tell whether a longer number was rounded.
_MOST_DIGITS = 12
# Nine digits are enough to write any single-precision number.
_SINGLE_DIGITS = 9
# No sample that is taken can show so small a relative change of a time.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Precision:
    """Times are multiples of `step`, have so many significant `digits`, or are `single` floats.

    The defaults mean exact times. A log's time is the written one times `unit`.
    """

    step: float = 0.0
    digits: float = math.inf
    single: bool = False
    unit: float = 1.0

    def at(self, times: Floats) -> Floats:
        """Return the width of the interval that is written as each of the times."""
        widths, written = np.full(times.shape, self.step), times / self.unit
        if self.digits < math.inf:
            widths = np.maximum(widths, _leading_place(written) * 10.0 ** (1 - self.digits))
        if self.single:
            widths = np.maximum(widths, np.spacing(written.astype(np.float32)))
        return np.asarray(widths * self.unit)


def _leading_place(values: Floats) -> Floats:
    places: Floats = 10.0 ** np.floor(np.log10(np.maximum(values, 1e-200)) + 1e-13)
    return places


def _are_whole(values: Floats, error: float = 2e-15) -> bool:
    return bool((np.abs(values - np.rint(values)) <= error * values).all())


def _digits(scaled: Floats) -> float:
    """Count the digits that numbers below 10 use."""
    used = (count for count in range(1, _MOST_DIGITS + 1) if _are_whole(scaled * 10 ** (count - 1)))
    return next(used, math.inf)


def _common_step(written: Floats, sample: Floats) -> float:
    """Find a step that is no power of ten, as when times were rounded and then converted."""
    waits = np.diff(written[:_SAMPLE])
    if not ((waits == 0) & (written[1:_SAMPLE] > 0)).any() or not (waits > 0).any():
        return 0.0
    step = float(waits[waits > 0].min())
    return step if sample.max() < 1e6 * step and _are_whole(sample / step, 1e-9) else 0.0


def time_precision(times: Floats, unit: float = 1.0) -> Precision:
    """Find the coarsest precision that fits a spread of the times, which are in a log's order."""
    sample = times[:: max(1, len(times) // _SAMPLE) | 1] / unit
    sample = sample[sample > 0]
    if not len(sample):
        return Precision()
    largest = _leading_place(sample).max()
    step = float(largest * 10.0 ** (1 - _digits(sample / largest)))
    step = max(step, _common_step(times[:_SAMPLE] / unit, sample))
    digits = _digits(sample / _leading_place(sample))
    single = sample.min() > 1e-30 and sample.max() < 1e30
    if single and digits > _SINGLE_DIGITS:
        misses = np.abs(sample - sample.astype(np.float32))
        single = bool((misses <= 0.51 * Precision(step, digits).at(sample) + 1e-15 * sample).all())
    return Precision(step, digits, bool(single), unit)


def look_rounded(times: Floats) -> bool:
    """Tell rising positive times that printing has moved from ones that were chosen as they stand.

    A chosen time is a round number, or midway between its neighbours on an even or a log scale.
    """
    if len(times) < 3 or times[0] < 1e-100:
        return False
    if (time_precision(times).at(times) < _NEGLIGIBLE * times).all():
        return False
    quarters = 4 * times / _leading_place(times)
    before, middle, after = times[:-2], times[1:-1], times[2:]
    is_midway = np.isclose(2 * middle, before + after, 1e-9, 0) | np.isclose(
        middle**2, before * after, 1e-9, 0
    )
    return not (np.isclose(quarters, np.rint(quarters)) | np.pad(is_midway, 1, "edge")).all()


def regular_times(times: Floats) -> Floats | None:
    """Find evenly or logarithmically spaced times that would be printed as these."""
    half = np.maximum(time_precision(times).at(times) / 2, 1e-12 * times)
    steps = np.arange(len(times))
    even = np.polyval(np.polyfit(steps, times, 1, w=1 / half), steps)
    logarithmic = np.exp(np.polyval(np.polyfit(steps, np.log(times), 1, w=times / half), steps))
    ends = times[0], times[-1], len(times)
    for grid in (times[-1] * (steps + 1) / len(times), np.geomspace(*ends), even, logarithmic):
        if (np.abs(grid - times) <= 1.1 * half).all():
            return np.asarray(grid, dtype=float)
    return None
