"""Telling from a log's times how finely they were written."""

import math
from dataclasses import dataclass

import numpy as np

from exactspider.support.arrays import Floats

_SAMPLE = 20_000
# Double precision cannot tell whether a longer number was rounded.
_MOST_DIGITS = 12
# Nine digits are enough to write any single-precision number.
_SINGLE_DIGITS = 9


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
