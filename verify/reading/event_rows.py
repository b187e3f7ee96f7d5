"""Arranging a table's rows as an `EventLog`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from exactspider import InvalidDataError, TooLargeError
from exactspider.support.arrays import Floats
from verify import limits
from verify.options import Setup
from verify.reading.event_log import EventLog
from verify.reading.records import Records
from verify.reading.snapping import snap
from verify.reading.trajectories import leg_points
from verify.values import Integers


def _leg_numbers(table: Records, count: int) -> tuple[Integers, int]:
    if "leg" not in table.columns and count == 1:
        return np.zeros(len(table), dtype=np.int32), 0
    (labels,) = table.require("leg")
    first = int(labels.min() > 0)
    if (wrong := (labels % 1 != 0) | (labels < first) | (labels >= first + count)).any():
        row = int(wrong.argmax())
        raise InvalidDataError(
            f"{table.where(row)}: leg is {labels[row]:g}, but {count} leg(s) are numbered "
            f"0 to {count - 1} or 1 to {count}"
        )
    if first and labels.max() < count:
        raise InvalidDataError(
            f"neither leg 0 nor leg {count} appears, so the numbering is unclear; "
            "add a row at time 0 for each leg"
        )
    return (labels - first).astype(np.int32), first


def _one_row_per_leg(table: Records, setup: Setup) -> Records:
    """Rewrite rows that list all legs after each hop as rows of the legs that moved."""
    points, (times,) = leg_points(table, setup.spider), table.require("time")
    walkers = table.codes("walker")[0]
    order = np.lexsort((times, walkers))
    moved = np.ones(points.shape[:2], dtype=bool)
    moved[1:] = np.diff(points[order], axis=0).any(axis=2) | (np.diff(walkers[order]) != 0)[:, None]
    place, legs = np.nonzero(moved)
    rows = order[place]
    columns = {
        "walker": walkers[rows].astype(float),
        "time": times[rows],
        "leg": legs.astype(float),
    }
    columns.update(zip("xyz", points[rows, legs].T, strict=False))
    lines = np.arange(len(table)) if table.lines is None else table.lines
    return replace(table, columns=columns, lines=lines[rows])


def _start_rows(table: Records, walkers: Integers, legs: Integers, count: int) -> Integers | None:
    """Find each walker's rows at time 0, of shape (walkers, legs); None if the log has none."""
    at_zero = np.flatnonzero(table.columns["time"] == 0)
    cells, first = np.unique(walkers[at_zero] * count + legs[at_zero], return_index=True)
    placed = np.bincount(cells // count, minlength=walkers.max() + 1)
    if placed.min() == count:
        return at_zero[first].reshape(-1, count)
    if 2 * np.count_nonzero(placed == count) < len(placed):
        return None
    row = int(np.argmax(placed[walkers] < count))
    raise InvalidDataError(f"the walker of {table.where(row)} lacks a row at time 0 for some leg")


def _lattice_sites(table: Records, points: Floats, origins: Floats, setup: Setup) -> Integers:
    sites, off = snap(points, origins, setup, 1)
    if off.any():
        raise InvalidDataError(
            f"{table.where(int(off.argmax()))}: the leg is not on a site of the lattice; a log "
            "gives the Cartesian position of the leg that hopped (see also --spacing)"
        )
    if max(sites.max(), -sites.min()) >= 2**30:
        row = int(np.abs(sites).max(axis=1).argmax())
        raise InvalidDataError(f"{table.where(row)}: the leg is over 10^9 sites from the origin")
    # Floor, not round: a lattice shifted by half a site must not be split between two neighbours.
    sites += 1e-3
    return np.floor(sites, out=sites).astype(np.int32)


def _without_idle_rows(log: EventLog) -> EventLog:
    """Refuse repeated rows, and drop those in which a leg stays where it is."""
    hops = np.flatnonzero(log.is_hop)
    before = log.latest[log.legs[hops], hops - 1]
    stays = (log.sites[hops] == log.sites[before]).all(axis=1)
    if (repeats := stays & (log.times[hops] == log.times[before])).any():
        first = int(repeats.argmax())
        raise InvalidDataError(f"{log.where(hops[first])} duplicates {log.where(before[first])}")
    if not stays.any():
        return log
    kept = np.ones(len(log), dtype=bool)
    kept[hops[stays]] = False
    note = f"{stays.sum():,} row(s) leave a leg where it was; they were read as blocked hops."
    return replace(log.selected(kept), notes=(note,))


def log_from_table(table: Records, setup: Setup) -> EventLog:
    """Arrange a table whose rows, in any order, give a leg's new position or its step."""
    spider, count = setup.spider, setup.spider.legs
    if count > limits.LOG_LEGS or count * len(table) > limits.LOG_LEGS_TIMES_ROWS:
        raise TooLargeError(
            f"a log may have at most {limits.LOG_LEGS} legs, "
            f"and legs times rows at most {limits.LOG_LEGS_TIMES_ROWS:,}"
        )
    if table.leg_labels and "x" not in table.columns:
        table = _one_row_per_leg(table, setup)
    (times,) = table.require("time")
    if times.min() < 0:
        raise InvalidDataError(f"{table.where(int(times.argmin()))}: the time is negative")
    walkers = table.codes("walker")[0]
    legs, first_label = _leg_numbers(table, count)
    are_steps = "x" not in table.columns and "dx" in table.columns
    points = table.points(spider.dimension, "d{}" if are_steps else "{}")
    start_rows = None if are_steps else _start_rows(table, walkers, legs, count)
    origins = np.zeros(points.shape) if start_rows is None else points[start_rows[walkers, 0]]
    sites = _lattice_sites(table, points, origins, setup)
    del points, origins
    rows, is_hop = np.arange(len(table), dtype=np.int32), np.ones(len(table), dtype=bool)
    if start_rows is not None:
        is_hop[start_rows] = False
    elif setup.start is None:
        remedy = "--start" if are_steps else "--start, or a row at time 0 for each leg"
        raise InvalidDataError(f"the log does not say where the legs start; give {remedy}")
    else:
        some_rows = np.unique(walkers, return_index=True)[1]
        added = len(some_rows) * count
        rows = np.concatenate([np.repeat(some_rows, count), rows])
        walkers, times = walkers[rows], np.concatenate([np.zeros(added), times])
        legs = np.concatenate([np.arange(added) % count, legs])
        sites = np.concatenate(
            [np.tile(np.array(setup.start, np.int32), (len(some_rows), 1)), sites]
        )
        is_hop = np.arange(len(rows)) >= added
    log = EventLog(
        count,
        walkers,
        times * setup.hop_rate,
        legs,
        sites,
        rows,
        table.where,
        first_label,
        start_rows is not None,
        table.doubtful,
    ).selected(_hop_order(walkers, np.where(is_hop, times, legs - float(count))))
    del walkers, legs, sites, rows
    return _without_idle_rows(_summed_steps(log) if are_steps else log)


def _summed_steps(log: EventLog) -> EventLog:
    """Turn each leg's start and steps into its sites."""
    columns = (log.walkers, log.times, log.legs, *log.sites.T)
    repeats = np.logical_and.reduce([np.diff(column) == 0 for column in columns]) & log.is_hop[:-1]
    if repeats.any():
        row = int(repeats.argmax())
        raise InvalidDataError(f"{log.where(row + 1)} duplicates {log.where(row)}")
    by_leg = pd.DataFrame(log.sites).groupby(log.walkers * log.leg_count + log.legs)
    return replace(log, sites=by_leg.cumsum().to_numpy())


def _hop_order(walkers: Integers, keys: Floats) -> Integers | slice:
    """Sort by walker and key, keeping the table's order among ties."""
    steps = np.diff(walkers)
    if ((steps > 0) | ((steps == 0) & (np.diff(keys) >= 0))).all():
        return slice(None)
    return np.lexsort((keys, walkers))
