"""Giving the positions in a log the checks that recorded positions get."""

import math
from dataclasses import replace

import numpy as np

from exactspider import TooLargeError
from exactspider.support.arrays import Floats
from verify import limits
from verify.checks.events.waits import Waits
from verify.checks.positions.motion import Motion
from verify.checks.statistics import Comparison
from verify.options import Setup
from verify.predictions.expectations import Starts, require_at_most
from verify.predictions.rules import Rules
from verify.values import basis

_TIMES = 3
# A time must be this many steps of the rounding, for that to be without effect.
_STEPS_OF_ROUNDING = 100
# After this many mean waits, too few walkers are yet to hop for their absence to matter.
_WAITS_UNTIL_ALL_HOP = 10


def _horizon(waits: Waits) -> float:
    """Return a time up to which every walker was followed, whatever it did."""
    log = waits.log
    ends, rates = log.times[log.lasts], waits.rates[log.lasts]
    if not rates.any():
        return 0.0
    ends, rates = ends[rates > 0], rates[rates > 0]
    # If all stopped at one time, each one's last hop was an exponential wait before it.
    idle = rates * (ends.max() - ends)
    is_shared = idle.max() < math.log(len(idle)) + 8 and idle.mean() < 1 + 4 / math.sqrt(len(idle))
    return float(ends.max() if is_shared and waits.cutoff < math.inf else ends.min())


def _round_down(time: float) -> float:
    """Round down to 1, 2 or 5 times a power of ten."""
    unit = 10.0 ** math.floor(math.log10(time))
    return unit * max(digit for digit in (1, 2, 5) if digit == 1 or digit * unit <= time)


def _times(waits: Waits, setup: Setup) -> Floats:
    """Choose times from about one try of a hop to the horizon, in the user's unit."""
    log, last = waits.log, 0.95 * _horizon(waits)
    slowest = waits.rates[log.firsts + log.leg_count - 1].min()
    if last <= 0 or (not log.start_is_logged and last * slowest < _WAITS_UNTIL_ALL_HOP):
        return np.zeros(0)
    first = min(2 / Rules(setup.spider).attempt_rate, last)
    first = max(first, _STEPS_OF_ROUNDING * waits.precision.step * setup.hop_rate)
    times = np.unique([*map(_round_down, np.geomspace(first, last, _TIMES) / setup.hop_rate)])
    widths = waits.precision.at(times * setup.hop_rate)
    is_sharp = widths * _STEPS_OF_ROUNDING <= times * setup.hop_rate * (1 + 1e-9)
    return np.asarray(times[is_sharp & (times * setup.hop_rate <= last)])


def _moves(waits: Waits, times: Floats, setup: Setup) -> Floats:
    """Return the centres' Cartesian moves since time 0, of shape (walkers, times, dimension)."""
    log = waits.log
    sums = [log.starts.sum(axis=1)]
    for time in times[1:] * setup.hop_rate:
        rows = log.firsts - 1 + np.add.reduceat(log.times <= time, log.firsts, dtype=np.int32)
        sums.append(log.placements(rows).sum(axis=0).T)
    moves = np.stack(sums, axis=1)
    return np.asarray((moves - moves[:, :1]) @ basis(setup.spider) / log.leg_count)


def compare_snapshots(waits: Waits, setup: Setup) -> tuple[list[Comparison], list[str]]:
    """Test the positions at a few times; the notes say what could not be tested."""
    times = np.append(0, _times(waits, setup))
    if len(times) == 1:
        return [], ["Positions were not checked: the log does not follow all walkers long enough."]
    try:
        require_at_most(setup.spider, limits.PREDICTED_STATES)
        starts = Starts.declared(setup)
        starts = starts if starts.uniform else Starts.observed(setup.spider, waits.log.starts)
        motion = Motion(_moves(waits, times, setup), times, setup, starts, is_off_lattice=False)
        comparisons, notes = motion.comparisons()
    except TooLargeError as error:
        return [], [f"Positions were not checked: {str(error).partition(';')[0]}."]
    # The hops themselves say far more, so they alone decide whether there are enough data.
    return [replace(test, sensitivity=None) for test in comparisons], notes
