"""Arranging a table's rows as an `EventLog`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from exactspider import InvalidDataError, TooLargeError
from exactspider.support.numbers.arrays import Flags, Floats
from exactspider.support.numbers.inputs import quoted
from exactspider.support.wording import counted, listed
from verify import limits
from verify.options import Setup
from verify.reading.layouts.event_log import EventLog
from verify.reading.layouts.moves import one_row_per_leg, sites_reached
from verify.reading.layouts.snapping import snap
from verify.reading.records import Records
from verify.values import Integers, sites_text

_SAMPLE_HOPS, _TELLING_HOPS = 50_000, 20


def _leg_numbers(table: Records, count: int) -> tuple[Integers, int]:
    if "leg" not in table.columns and count == 1:
        return np.zeros(len(table), dtype=np.int32), 0
    (labels,) = table.require("leg")
    if names := table.labels.get("leg"):
        if len(names) != count:
            raise InvalidDataError(
                f"the column leg names {counted(len(names), 'leg')}, not {count}"
            )
        return np.argsort(np.argsort(names)).astype(np.int32)[labels.astype(int)], 1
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
    return replace(log.selected(kept), notes=(note, *log.notes))


def _require_first_moves(log: EventLog, setup: Setup) -> None:
    """Refuse a log whose legs' first moves alone are odd, since then its start was misread."""
    hops = np.flatnonzero(log.is_hop)[:_SAMPLE_HOPS]
    before = log.latest[log.legs[hops], hops - 1]
    steps, is_first = log.sites[hops] - log.sites[before], ~log.is_hop[before]
    stays = np.asarray(~steps.any(axis=1))
    leaps = ~np.logical_or.reduce(
        [stays, *((steps == hop).all(axis=1) for hop, _ in setup.spider.gait)]
    )

    def is_only_at_first(odd: Flags, share: float) -> bool:
        firsts, later = (odd[rows].mean() if rows.any() else 0 for rows in (is_first, ~is_first))
        return bool(firsts >= share and firsts > 10 * later)

    if not log.start_is_logged and is_only_at_first(leaps, 0.25):
        row = int(hops[(leaps & is_first).argmax()])
        raise InvalidDataError(
            f"{log.where(row)}: the log has no rows at time 0, and the first hop of leg "
            f"{log.legs[row] + log.first_leg_label} goes to {sites_text([log.sites[row]])}, not "
            f"next to its site in the start {sites_text(log.starts[0])}; give --start where they "
            "began, leg by leg, or add rows at time 0"
        )
    if np.sum(~is_first) > _TELLING_HOPS and is_only_at_first(stays, 1):
        raise InvalidDataError(
            f"{log.where(int(hops[0]))}: each leg's first row repeats its start, so the rows seem "
            "to give the site before the hop; write the new site, or add the step as dx,dy"
        )


def log_from_table(table: Records, setup: Setup) -> EventLog:
    """Arrange a table whose rows, in any order, give a leg's new position or its step."""
    spider, count = setup.spider, setup.spider.legs
    if count > limits.LOG_LEGS or count * len(table) > limits.LOG_LEGS_TIMES_ROWS:
        raise TooLargeError(
            f"a log may have at most {limits.LOG_LEGS} legs, "
            f"and legs times rows at most {limits.LOG_LEGS_TIMES_ROWS:,}"
        )
    if table.leg_labels and "x" not in table.columns:
        table = one_row_per_leg(table, setup.spider)
    times, walkers = table.not_negative("time"), table.codes("walker")[0]
    legs, first_label = _leg_numbers(table, count)
    are_steps = "x" not in table.columns and "dx" in table.columns
    notes: tuple[str, ...] = ()
    if are_steps:
        points = table.points(spider.dimension, "d{}")
    else:
        points, notes = sites_reached(table, setup, walkers, legs)
    if names := sorted(table.labels.get("leg", ())):
        notes += (
            f"The legs {listed(map(quoted, names), 'and')} are numbered from 1 in that order.",
        )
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
    elif len({name[:-1] for name in names}) > 1:
        raise InvalidDataError(
            "the legs' names do not say which of them starts where; "
            "number them, or add a row at time 0 for each leg"
        )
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
        notes,
    ).selected(_hop_order(walkers, np.where(is_hop, times, legs - float(count))))
    del walkers, legs, sites, rows
    if are_steps:
        return _without_idle_rows(_summed_steps(log))
    _require_first_moves(log, setup)
    return _without_idle_rows(log)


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
