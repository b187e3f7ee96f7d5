"""Centres that were written at every hop, and reading them off at fixed times."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from exactspider import InvalidDataError
from exactspider.support.numbers.arrays import Flags, Floats
from verify.options import Setup
from verify.reading.layouts.snapping import last_place
from verify.reading.layouts.trajectories import Trajectories, leg_points
from verify.reading.precision import time_precision
from verify.reading.records import Records
from verify.values import Integers, basis

# The share of the moves that must be single hops for a file to be taken as such unasked.
_LEAST_SHARE = 0.99
# Blocked hops may have rows too, but they leave at least this share for moves.
_LEAST_MOVING = 0.05
_TELLING_ROWS = 200_000
_MOST_TIES = 0.1
# Positions at fixed times may lack a few rows: this share of them must be there.
_LEAST_FILLED = 0.9
_FEWEST_TO_STOP_TOGETHER = 100
_MOST_IDLE_WAITS = 1.6
# In units of a leg's mean wait for one direction.
_EARLY_TIME = 0.1
_FINEST_STEP = 0.25
_MOST_STEPS = 128
_MOST_POINTS = 4_000_000


@dataclass(frozen=True)
class Hops:
    """Centres sorted by walker and time. `firsts` and `lasts` are each walker's end rows."""

    times: Floats
    points: Floats
    firsts: Integers
    lasts: Integers
    where: Callable[[int], str]
    doubtful: str | None
    moves: int
    # The rows that are further from the one before than one hop explains.
    leaps: Integers

    @property
    def are_single(self) -> bool:
        """Whether nearly every move is one hop, and not just because the times lie so close."""
        is_busy = self.moves > _LEAST_MOVING * (len(self.times) - len(self.firsts))
        return is_busy and len(self.leaps) <= (1 - _LEAST_SHARE) * self.moves


def _moves_and_leaps(points: Floats, setup: Setup) -> tuple[Flags, Flags]:
    """Mark the steps between rows that are not zero, and those of them that are no hop."""
    spider = setup.spider
    vectors = np.array([hop for hop, _ in spider.gait]) @ basis(spider)
    lengths = np.unique(np.linalg.norm(vectors, axis=1)) * setup.spacing / spider.legs
    rounding = last_place(points) * spider.dimension**0.5 + 2e-5 * np.abs(points).max()
    allowed = np.clip(rounding, lengths[0] / 1000, lengths[0] / 4)
    steps = np.sqrt(sum(np.diff(axis) ** 2 for axis in points.T))
    moves = steps > allowed
    return moves, moves & np.logical_and.reduce([abs(steps - size) > allowed for size in lengths])


def _centres(table: Records, setup: Setup) -> Floats:
    if "x" in table.columns or not table.leg_labels:
        return table.points(setup.spider.dimension)
    return np.asarray(leg_points(table, setup.spider).mean(axis=1))


def hops_from_table(table: Records, setup: Setup) -> Hops:
    """Sort the rows, keeping the table's order among equal times."""
    times, walkers = table.not_negative("time"), table.codes("walker")[0]
    order = np.argsort(walkers, kind="stable")
    is_within = np.diff(walkers[order]) == 0
    if is_shuffled := bool((is_within & (np.diff(times[order]) < 0)).any()):
        order = np.lexsort((times, walkers))
    del walkers
    times, points, where = times[order], _centres(table, setup)[order], table.where
    moves, leaps = (marks & is_within for marks in _moves_and_leaps(points, setup))
    if is_shuffled and (ties := np.diff(times) == 0).mean() < _MOST_TIES:
        # The order of hops at one printed time is lost, so the steps around them prove nothing.
        leaps &= np.convolve(ties, np.ones(3), "full")[1:-1] == 0
    firsts = np.r_[0, np.flatnonzero(~is_within) + 1]
    return Hops(
        times,
        points,
        firsts,
        np.r_[firsts[1:], len(times)] - 1,
        lambda row: where(order[row]),
        table.doubtful,
        int(moves.sum()),
        np.flatnonzero(leaps) + 1,
    )


def _moments(times: Floats) -> Integers:
    """Number the different times. Those that were summed differ in their last digits."""
    return np.asarray(pd.factorize(times.clip(-1e38, 1e38).astype(np.float32))[0])


def _has_own_times(table: Records) -> bool:
    """Tell whether each walker keeps its own times, or a lone walker uneven ones."""
    times, (walkers, labels) = table.columns["time"], table.codes("walker", sort=False)
    if len(labels) == 1:
        gaps = np.diff(np.unique(times))
        return len(gaps) > 1 and float(np.mean(abs(gaps / np.median(gaps) - 1) > 0.2)) > 0.25
    # Hashing millions of different times is slow, and the first rows often settle it.
    if len(table) < _LEAST_FILLED * len(labels) * (_moments(times[:_TELLING_ROWS]).max() + 1):
        return True
    if len(table) == len(labels) * len(pd.unique(times)):
        return False
    moments = _moments(times)
    count = moments.max() + 1
    return bool(len(pd.unique(walkers * count + moments)) < _LEAST_FILLED * len(labels) * count)


def holds_hops(table: Records, setup: Setup) -> bool:
    """Tell rows that were written at every hop from positions at fixed times."""
    if not _has_own_times(table):
        return False
    # The first walkers, or the first part of a lone one, are enough to tell.
    walkers, times = table.codes("walker")[0], table.columns["time"]
    share = min(_TELLING_ROWS / len(table), 1)
    kept = walkers <= share * walkers.max()
    if np.count_nonzero(kept) > 2 * _TELLING_ROWS:
        kept &= times <= np.quantile(times[kept], _TELLING_ROWS / np.count_nonzero(kept))
    columns = {name: column[kept] for name, column in table.columns.items()}
    return hops_from_table(table.rearranged(columns, np.flatnonzero(kept)), setup).are_single


def _stop_together(hops: Hops) -> bool:
    """Tell whether the runs went on to one time, so that each last hop came one wait before it.

    After a fixed number of hops, or the first hop past a time, the ends lie further apart.
    """
    ends, waits = hops.times[hops.lasts], int((hops.lasts - hops.firsts).sum())
    if len(ends) < _FEWEST_TO_STOP_TOGETHER or waits < 3 * len(ends):
        return False
    mean_wait = (ends - hops.times[hops.firsts]).sum() / waits
    return bool(ends.max() - ends.mean() < _MOST_IDLE_WAITS * mean_wait)


def known_until(hops: Hops, until: float | None) -> float:
    """Return the time up to which every walker's position is known."""
    ends = hops.times[hops.lasts]
    if until is None and _stop_together(hops):
        return float(ends.max())
    if until is None:
        if ends.min() == 0:
            raise InvalidDataError(
                f"the walker of {hops.where(hops.lasts[ends.argmin()])} has no hop, so the file "
                "does not show how long the runs went on; give that time with --until"
            )
        return float(ends.min())
    # One wait is as long as another, so the last may not dwarf all the rest.
    waits = np.diff(hops.times)
    if len(waits) > 100 and until - ends.min() > 5 * max(waits.max(), 0) > 0:
        raise InvalidDataError(
            f"the walker of {hops.where(hops.lasts[ends.argmin()])} ends at time {ends.min():g}, "
            f"long before {until:g}; leave --until out if the runs stop after a number of hops"
        )
    return until


def reading_times(hops: Hops, end: float, setup: Setup, window: float | None) -> Floats:
    """Choose even times up to `end`; unless they are for windows, also 0 and an early one."""
    walkers, unit = len(hops.firsts), 1 / setup.hop_rate
    begin = float(hops.times[hops.firsts].max()) if window else 0.0
    most = max(_MOST_POINTS // walkers, 4)
    if window:
        step = max(min(_FINEST_STEP * unit, window / 8), (end - begin) / most)
    else:
        step = end / np.clip(end // (_FINEST_STEP * unit), 4, min(most, _MOST_STEPS))
    step, early, shift = float(f"{step * 0.995:.3g}"), min(_EARLY_TIME * unit, step / 2), 0.0
    # Halfway between printed values, a rounded time falls on the same side as the true one.
    place = float(time_precision(hops.times).at(np.array([end]))[0])
    if 1e-4 * early < place < end / 4:
        step, begin = max(step // place, 1) * place, np.ceil(begin / place) * place
        early, shift = (early // place + 0.5) * place, place / 2
    times = begin + shift + step * np.arange((end - begin - shift) // step + 1)
    return times if window else np.unique(np.r_[0, early, times[1:]])


def read_off(hops: Hops, times: Floats, origin: Floats | None) -> Trajectories:
    """Give each walker's centre at `times`; before its first row it stands on the `origin`."""
    rows = np.full((len(hops.firsts), len(times) + 1), -1)
    walkers = np.repeat(np.arange(len(rows)), hops.lasts - hops.firsts + 1)
    moments = np.searchsorted(times, hops.times)
    if times[0] == 0:
        # A hop so early that its time is printed as 0 still comes after the start.
        np.maximum(moments, 1, out=moments)
        moments[hops.firsts] = np.where(origin is None, 0, moments[hops.firsts])
    np.maximum.at(rows.ravel(), walkers * rows.shape[1] + moments, np.arange(len(moments)))
    rows = np.maximum.accumulate(rows[:, :-1], axis=1)
    points, where, firsts = hops.points[rows], hops.where, hops.firsts
    if origin is not None:
        points[rows < 0] = origin
    return Trajectories(
        times,
        points[:, :, None],
        False,
        lambda walker, time: where(max(rows[walker, time], firsts[walker])),
        hops.doubtful,
    )
