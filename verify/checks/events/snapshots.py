"""Giving the positions in a log the checks that recorded positions get."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from exactspider import TooLargeError
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.checks.events.waits import Waits
from verify.checks.positions.increments import FEWEST_WALKERS_FOR_SUMS
from verify.checks.positions.motion import Motion
from verify.checks.simulated.reference import work_per_walker
from verify.checks.simulated.sample import Sample
from verify.checks.statistics.comparisons import Comparison
from verify.options import Setup
from verify.predictions.expectations import Starts, require_at_most
from verify.predictions.rules import Rules
from verify.reading.layouts.event_log import EventLog
from verify.reading.layouts.windows import window_length
from verify.values import Integers, basis

_Results = tuple[list[Comparison], list[str]]
_TOO_SHORT = "Positions were not checked: the log's times are too early or too coarse."
_TIMES = 3
_MOST_WINDOWS = 100_000
_FEWEST_SIMULATED = 600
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


def _times(waits: Waits, setup: Setup, last: float, offset: float = 0.0) -> Floats:
    """Choose times from about one try of a hop to `last`, and give them in the user's unit.

    They must stay sharp although the log's clock may be ahead of them by `offset`.
    """
    log = waits.log
    slowest = waits.rates[log.firsts + log.leg_count - 1].min()
    if last <= 0 or (not log.start_is_logged and (offset + last) * slowest < _WAITS_UNTIL_ALL_HOP):
        return np.zeros(0)
    first = min(2 / Rules(setup.spider).attempt_rate, last)
    first = max(first, _STEPS_OF_ROUNDING * waits.precision.step * setup.hop_rate)
    times = np.unique([*map(_round_down, np.geomspace(first, last, _TIMES) / setup.hop_rate)])
    scaled = times * setup.hop_rate
    is_sharp = waits.precision.at(offset + scaled) * _STEPS_OF_ROUNDING <= scaled * (1 + 1e-9)
    return np.asarray(times[is_sharp & (scaled <= last)])


def _rows_at(log: EventLog, times: Floats) -> Integers:
    """Return the row that holds at each of the log's own times, by walker and time."""
    counts = [np.add.reduceat(log.times <= time, log.firsts, dtype=np.int32) for time in times[1:]]
    counts.insert(0, np.full(len(log.firsts), log.leg_count))
    return np.asarray(log.firsts[:, None] - 1 + np.column_stack(counts))


def _window_rows(log: EventLog, times: Floats, horizon: float) -> Integers:
    """Cut each walker into windows that end at the last of the times; return rows as `_rows_at`."""
    count = min(int(horizon / times[-1]), _MOST_WINDOWS // len(log.firsts))
    moments = np.arange(count)[:, None] * times[-1] + times
    return np.concatenate(
        [
            first - 1 + np.searchsorted(log.times[first : last + 1], moments, side="right")
            for first, last in zip(log.firsts, log.lasts, strict=True)
        ]
    )


def _read_off(log: EventLog, rows: Integers, setup: Setup) -> tuple[Floats, Integers]:
    """Return the centres' Cartesian moves since the first of the `rows`, and the legs there."""
    sums = np.stack([log.placements(column).sum(axis=0).T for column in rows.T], axis=1)
    moves = (sums - sums[:, :1]) @ basis(setup.spider) / log.leg_count
    return moves, log.placements(rows[:, 0]).transpose(2, 0, 1)


def _against_exact(waits: Waits, setup: Setup) -> _Results:
    require_at_most(setup.spider, limits.PREDICTED_STATES)
    log, horizon, notes = waits.log, 0.95 * _horizon(waits), []
    window = window_length(len(log.firsts), horizon / setup.hop_rate, setup, None)
    span = (window * setup.hop_rate, horizon) if window else (horizon, 0.0)
    if len(times := np.append(0, _times(waits, setup, *span))) == 1:
        return [], [_TOO_SHORT]
    if window:
        rows = _window_rows(log, times * setup.hop_rate, horizon)
        notes.append(f"Positions were checked in {len(rows):,} windows of length {times[-1]:g}.")
    else:
        rows = _rows_at(log, times * setup.hop_rate)
    (moves, legs), starts = _read_off(log, rows, setup), Starts.declared(setup)
    if window or not starts.uniform:
        starts = Starts.observed(setup.spider, legs)
    tests, untested = Motion(moves, times, setup, starts, is_off_lattice=False).comparisons()
    return tests, notes + untested


def _against_simulation(waits: Waits, setup: Setup) -> _Results:
    """Test positions and visited sites as far as a brief simulation reaches."""
    log, work = waits.log, work_per_walker(setup, 1 / setup.hop_rate)
    if len(log.firsts) < FEWEST_WALKERS_FOR_SUMS:
        return [], ["Positions were not checked: a simulated reference needs more walkers."]
    fewest, last = setup.reference_walkers or _FEWEST_SIMULATED, 0.95 * _horizon(waits)
    if setup.reference_walkers is None:
        last = min(last, limits.LOG_REFERENCE_WORK / (fewest * work))
    if len(times := np.append(0, _times(waits, setup, last))) == 1:
        return [], [_TOO_SHORT]
    rows = _rows_at(log, times * setup.hop_rate)
    moves, legs = _read_off(log, rows, setup)
    sample = Sample(times, moves, starts=legs)
    if setup.r != 1:
        found = np.cumsum(log.is_fresh, dtype=np.int32)[rows]
        sample = replace(sample, visited=found - found[:, :1] + float(log.leg_count))
    affordable = limits.LOG_REFERENCE_WORK / work_per_walker(setup, times[-1])
    size = setup.reference_walkers or int(max(fewest, min(affordable, 3 * len(sample))))
    reference = sample.reference(replace(setup, reference_walkers=size))
    return [*sample.comparisons(reference, setup)], [reference.notes[0]]


def compare_snapshots(waits: Waits, setup: Setup) -> _Results:
    """Test the positions at a few times; the notes say how, or what could not be tested."""
    results = None
    if setup.r == 1:
        with suppress(TooLargeError):
            results = _against_exact(waits, setup)
    try:
        tests, notes = results or _against_simulation(waits, setup)
    except TooLargeError as error:
        return [], [f"Positions were not checked: {error.cause}."]
    # The hops themselves say far more, so they alone decide whether there are enough data.
    return [replace(test, sensitivity=None) for test in tests], notes
