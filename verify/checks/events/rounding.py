"""Undoing the rounding of a log's times.

Given the number of hops within a short interval, their times are as good as uniform in it. So a
rounded time is replaced by a random one that would be written the same way.
"""

from dataclasses import replace

import numpy as np

from verify.reading.layouts.event_log import EventLog
from verify.reading.precision import Precision, time_precision

# A step of this many mean waits is too small for any test to see.
_NEGLIGIBLE = 2e-5
# Rounding that should have made this many ties, and made none, is no rounding.
_TELLING_TIES = 20
_JUDGED_ROWS = 200_000


def log_precision(log: EventLog, hop_rate: float, fastest: float) -> Precision:
    """Find how the times were rounded, if that matters at total rates up to `fastest`.

    A clock with fixed steps gives round times too, but it never lets a leg hop twice at once.
    """
    precision, head = time_precision(log.times, hop_rate), slice(_JUDGED_ROWS)
    again = (np.diff(log.legs[head]) == 0) & log.is_hop[head][1:] & log.is_hop[head][:-1]
    waits = np.diff(log.times[head])[again]
    if len(waits) and waits.min() > 0:
        widths = precision.at(log.times[head][1:][again])
        if (widths / (2 * waits.mean() + widths)).sum() > _TELLING_TIES:
            return Precision()
    ends = log.times[log.lasts]
    fastest = max(fastest, np.count_nonzero(log.is_hop) / max(ends.sum(), 1e-200))
    return precision if precision.at(ends).max() * fastest > _NEGLIGIBLE else Precision()


def unrounded(log: EventLog, precision: Precision) -> EventLog:
    """Spread each hop's time over the interval that it stands for, keeping the hops' order."""
    if precision == Precision():
        return log
    ties = np.cumsum(np.append(True, (np.diff(log.times) != 0) | ~log.is_hop[:-1]))
    shifts = np.sort(ties + np.random.default_rng(0).random(len(log))) - ties
    # The interval of time 0 has only its later half.
    shifts = np.where(log.times > 0, shifts - 0.5, shifts / 2) * log.is_hop
    return replace(log, times=log.times + shifts * precision.at(log.times))
