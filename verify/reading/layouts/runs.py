"""Telling the runs apart by the order of the rows, where no column numbers them."""

from dataclasses import replace

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.numbers.arrays import Floats, Integers
from verify.reading.form import Form
from verify.reading.records import Records


def _run_starts(table: Records, falls: Integers) -> Integers | None:
    """Find the rows that begin a run, given those at which the time `falls`."""
    times, breaks = table.columns["time"], table.breaks
    begin_alike = bool((times[falls] == times[0]).all())
    if np.isin(falls, breaks).all():
        if begin_alike:
            return np.asarray(breaks[times[breaks] == times[0]])
        # Runs that are written from their first hop on can follow each other with no fall.
        return breaks if len(breaks) <= 2 * len(falls) else falls
    if begin_alike:
        return falls if "leg" in table.columns else np.flatnonzero(times == times[0])[1:]
    # In shuffled rows the time falls at every other one.
    if "leg" not in table.columns and 3 * len(falls) < len(table):
        row = falls[~np.isin(falls, breaks)][0]
        raise InvalidDataError(
            f"{table.where(row)}: the time falls back to {times[row]:g}, and the column walker is "
            "missing; add it, or leave a blank line between runs"
        )
    return None


def _are_single_legs(legs: Floats, starts: Integers) -> bool:
    """Tell whether the blocks hold one leg each, and so belong to one run."""
    edges = np.r_[0, starts]
    is_single = np.minimum.reduceat(legs, edges) == np.maximum.reduceat(legs, edges)
    return bool(is_single.all() and np.ptp(legs) > 0)


def _walkers_of_snapshots(table: Records) -> Integers | None:
    """Number the rows of blocks that each hold one time, as a loop over times writes them."""
    times = table.columns["time"]
    changes = np.flatnonzero(np.diff(times)) + 1
    size = len(table) // (len(changes) + 1)
    is_regular = size > 1 and np.array_equal(changes, np.arange(size, len(table), size))
    if "leg" in table.columns or not is_regular or not np.isin(changes, table.breaks).all():
        return None
    return np.arange(len(table)) % size


def with_walkers(table: Records, form: Form, legs: int | None = None) -> Records:
    """Add the column of walkers, if it is missing and the order of the rows shows the runs."""
    columns = table.columns
    if "walker" in columns or "time" not in columns or len(columns) == 1 or form.holds_durations:
        return table
    falls = np.flatnonzero(np.diff(columns["time"]) < 0) + 1
    if not len(falls):
        if (walkers := _walkers_of_snapshots(table)) is None:
            return table
        if walkers[-1] + 1 == legs and "x" in columns:
            raise InvalidDataError(
                f"each time has {legs} rows, which may be legs or walkers; "
                "add a column leg or walker"
            )
        note = f"Each time has {walkers[-1] + 1:,} rows; they were read as the walkers, in order."
    else:
        starts = _run_starts(table, falls)
        if starts is None or ("leg" in columns and _are_single_legs(columns["leg"], starts)):
            return table
        walkers = np.repeat(np.arange(len(starts) + 1), np.diff(np.r_[0, starts, len(table)]))
        note = f"The rows form {len(starts) + 1:,} blocks; each was read as one run."
    columns = {**columns, "walker": walkers.astype(float)}
    return replace(table, columns=columns, names_walkers=False).noting(note)
