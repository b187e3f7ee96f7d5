"""Positions at shared times, arranged by walker."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactspider import InvalidDataError, Spider
from exactspider.support.files.columns import abridged
from exactspider.support.numbers.arrays import Floats
from verify.reading.formats.arrays import finite_array
from verify.reading.records import Records
from verify.values import Integers

# Times this close, relative to their size, are one time that was summed or printed differently.
_SAME_TIME = 1e-9


@dataclass(frozen=True)
class Trajectories:
    """Cartesian `points` of shape (walkers, times, legs or 1, dimension), in the user's units.

    `where` names the place of a walker's point at a time, and `doubtful` is the place that may
    have been cut short. The times rise, and the first need not be 0.
    """

    times: Floats
    points: Floats
    per_leg: bool
    where: Callable[[int, int], str]
    doubtful: str | None = None


def trajectories_from_arrays(spider: Spider, times: Any, positions: Any) -> Trajectories:
    """Validate times and an array of centres or legs."""
    times, points = finite_array(times, "times"), finite_array(positions, "positions")
    given, dimension = points.shape, spider.dimension
    if dimension == 1 and (points.ndim == 2 or (points.ndim == 3 and given[2] > 1)):
        points = points[..., None]
    shapes = [(len(times), dimension), (len(times), spider.legs, dimension)]
    if times.ndim != 1 or points.shape[1:] not in shapes:
        raise InvalidDataError(
            f"for times of shape {times.shape}, positions must have the shape (walkers, "
            f"{len(times)}, {dimension}) or (walkers, {len(times)}, {spider.legs}, {dimension}), "
            f"not {given}"
        )
    order = np.argsort(times)
    if len(repeated := np.flatnonzero(np.diff(times[order]) == 0)):
        raise InvalidDataError(f"the time {times[order][repeated[0]]:g} is given twice")
    return Trajectories(
        times[order],
        (points if points.ndim == 4 else points[:, :, None])[:, order],
        points.ndim == 4,
        lambda walker, time: f"positions[{walker}, {order[time]}]",
    )


def _time_codes(table: Records) -> tuple[Integers, Floats]:
    table.require("time")
    codes, values = table.codes("time")
    is_new = np.r_[True, np.diff(values) > _SAME_TIME * np.abs(values[1:])]
    return (np.cumsum(is_new) - 1)[codes], values[is_new]


def _refuse_ragged(
    table: Records, cells: Integers, shape: tuple[int, int, int], times: Floats
) -> None:
    """Name a repeated or a missing row."""
    order = np.argsort(cells, kind="stable")
    ordered = cells[order]
    if len(repeats := np.flatnonzero(ordered[1:] == ordered[:-1])):
        first = repeats[order[repeats + 1].argmin()]
        hint = "" if "walker" in table.columns else "; the column walker is missing"
        if unused := table.account.unused:
            hint += f". If {abridged(unused)} tells the rows apart, name it with --columns"
        raise InvalidDataError(
            f"{table.where(order[first + 1])} duplicates the walker and time of "
            f"{table.where(order[first])}{hint}"
        )
    walkers, moments = np.divmod(cells // shape[2], shape[1])
    shared = np.bincount(moments) / (shape[0] * shape[2])
    if shared.min() < 0.5:
        row = int(np.argmax(shared[moments] < 0.5))
        raise InvalidDataError(
            f"{table.where(row)}: most walkers have no row at time {times[moments[row]]:.12g}. "
            "Record every walker at the same fixed times, or at every hop; for the latter give "
            "--kind hops if the rows hold centres, and --kind events if they hold all legs"
        )
    cell = int(np.argmax(np.r_[ordered, -1] != np.arange(len(ordered) + 1)))
    walker, moment, _ = np.unravel_index(cell, shape)
    row = int(np.flatnonzero(walkers == walker)[-1])
    hint = "; was the file cut short?" if row == len(table) - 1 else ""
    raise InvalidDataError(
        f"the walker of {table.where(row)} lacks a row at time {times[moment]:g}{hint}"
    )


def leg_points(table: Records, spider: Spider) -> Floats:
    """Stack the columns x1, y1, x2, ... to the shape (rows, legs, dimension)."""
    if len(table.leg_labels) != spider.legs:
        raise InvalidDataError(
            f"the columns give the coordinates of {len(table.leg_labels)} leg(s), not {spider.legs}"
        )
    legs = [table.points(spider.dimension, f"{{}}{leg}") for leg in table.leg_labels]
    return np.stack(legs, axis=1)


def rows_by_walker(table: Records, legs: int | None = None) -> tuple[Floats, Integers]:
    """Return the shared times, and the rows in the shape (walkers, times, `legs` or 1)."""
    moments, times = _time_codes(table)
    walkers, labels = table.codes("walker")
    shape = (len(labels), len(times), legs or 1)
    cells = (walkers * len(times) + moments) * shape[2]
    del walkers, moments
    if legs:
        numbers, names = table.codes("leg")
        if len(names) != legs:
            raise InvalidDataError(f"the column leg names {len(names)} leg(s), not {legs}")
        cells += numbers
    if len(cells) != shape[0] * shape[1] * shape[2] or np.bincount(cells).max() > 1:
        _refuse_ragged(table, cells, shape, times)
    rows = np.empty_like(cells)
    rows[cells] = np.arange(len(cells))
    return times, rows.reshape(shape)


def trajectories_from_table(spider: Spider, table: Records) -> Trajectories:
    """Arrange rows, given in any order, of centres, of single legs or of all legs."""
    is_wide = "x" not in table.columns
    is_long = "leg" in table.columns and not is_wide
    times, rows = rows_by_walker(table, spider.legs if is_long else None)
    points = leg_points(table, spider) if is_wide else table.points(spider.dimension)
    where, last_rows = table.where, rows.max(axis=2)
    return Trajectories(
        times,
        points[rows.ravel()].reshape(*rows.shape[:2], -1, spider.dimension),
        is_wide or is_long,
        lambda walker, time: where(last_rows[walker, time]),
        table.doubtful,
    )
