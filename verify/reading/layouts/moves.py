"""Finding where each leg went, in a log that does not simply give its new site."""

import numpy as np
import pandas as pd

from exactspider import Spider
from exactspider.support.numbers.arrays import Flags, Floats
from verify.options import Setup
from verify.reading.keys import packed
from verify.reading.layouts.trajectories import leg_points
from verify.reading.records import Records
from verify.values import AXES, Integers

_SAMPLE_ROWS = 20_000


def sites_reached(
    table: Records, setup: Setup, walkers: Integers, legs: Integers
) -> tuple[Floats, tuple[str, ...]]:
    """Return each row's new site, and notes. Beside a step, x may come before or after it."""
    dimension = setup.spider.dimension
    sites = table.points(dimension)
    if not all(f"d{axis}" in table.columns for axis in AXES[:dimension]):
        return sites, ()
    steps = table.points(dimension, "d{}")
    rows = np.flatnonzero(walkers <= walkers.max() * _SAMPLE_ROWS // len(table))[:_SAMPLE_ROWS]
    rows = rows[np.lexsort((table.columns["time"][rows], legs[rows], walkers[rows]))]
    is_pair = (np.diff(walkers[rows]) == 0) & (np.diff(legs[rows]) == 0)
    earlier, later = rows[:-1][is_pair], rows[1:][is_pair]
    by_earlier, by_later = (
        np.sum(np.abs(sites[later] - sites[earlier] - steps[own]).max(axis=1) < setup.spacing / 4)
        for own in (earlier, later)
    )
    if by_earlier <= by_later:
        return sites, ("The positions were read as each leg's site after its step.",)
    return sites + steps, ("The positions were read as each leg's site before its step.",)


def _surplus(points: Floats, others: Floats) -> Flags:
    """Mark the legs whose site occurs more often in their row of `points` than in `others`."""

    def count(among: Floats) -> Integers:
        matches = ((points == among[:, [leg]]).all(axis=2) for leg in range(points.shape[1]))
        return np.asarray(sum(matches))

    return count(points) > count(others)


def _traced_legs(points: Floats, firsts: Flags) -> tuple[Integers, Integers, Integers] | None:
    """Follow legs that each row lists in any order; None if some row is not one leg's move.

    Return, for each start and each move, its row, its column there, and the number of its leg.
    """
    rows, count = np.flatnonzero(~firsts), points.shape[1]
    before, after = points[rows - 1], points[rows]
    left, reached = _surplus(before, after), _surplus(after, before)
    moves = np.flatnonzero(left.any(axis=1))
    targets = reached[moves].argmax(axis=1)
    old, new = before[moves, left[moves].argmax(axis=1)], after[moves, targets]
    if not np.allclose((after - before)[moves].sum(axis=1), new - old, 0, 1e-9 * np.ptp(points)):
        return None
    starts = np.flatnonzero(firsts)
    rows = np.r_[np.repeat(starts, count), rows[moves]]
    columns = np.r_[np.tile(np.arange(count), len(starts)), targets]
    # A leg leaves the site that the latest arrival there reached, and so is that arrival's leg.
    arrivals, begun = len(rows), len(starts) * count
    times, sites = np.r_[rows, rows[begun:]], np.r_[points[rows, columns], old]
    walkers = np.cumsum(firsts.astype(np.int64))
    keys = packed([walkers[times], *(pd.factorize(axis)[0] for axis in sites.T)])
    order = np.lexsort((times, keys))
    latest = order[np.maximum.accumulate(np.where(order < arrivals, np.arange(len(order)), 0))]
    if (keys[latest] != keys[order]).any():
        return None
    origins = np.arange(arrivals)
    origins[order[order >= arrivals] - arrivals + begun] = latest[order >= arrivals]
    while (origins >= begun).any():
        origins = origins[origins]
    return rows, columns, columns[origins]


def one_row_per_leg(table: Records, spider: Spider) -> Records:
    """Rewrite rows that list all legs after each hop as rows of the legs that moved."""
    (times,), walkers = table.require("time"), table.codes("walker")[0]
    order = np.lexsort((times, walkers))
    points, firsts = leg_points(table, spider)[order], np.diff(walkers[order], prepend=-1) != 0
    moved = np.ones(points.shape[:2], dtype=bool)
    moved[1:] = np.diff(points, axis=0).any(axis=2) | firsts[1:, None]
    traced = _traced_legs(points, firsts) if (moved[~firsts].sum(axis=1) > 1).any() else None
    if traced:
        places, columns, legs = traced
        table = table.noting("The legs change columns, so they were told apart by their sites.")
    else:
        places, legs = np.nonzero(moved)
        columns = legs
    rows = order[places]
    found = {"walker": walkers[rows].astype(float), "time": times[rows], "leg": legs.astype(float)}
    found.update(zip(AXES, points[places, columns].T, strict=False))
    return table.rearranged(found, rows)
