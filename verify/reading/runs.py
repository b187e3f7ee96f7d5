"""Telling the runs apart where no column numbers them: in blocks of rows, and in several files."""

from collections import Counter
from dataclasses import replace

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.arrays import Floats
from verify.reading.form import Form
from verify.reading.frames import with_times
from verify.reading.records import FILE_STRIDE, Records
from verify.values import Integers

_MOST_NOTES = 5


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


def _require_same_columns(parts: dict[str, Records]) -> None:
    (first, model), *others = parts.items()
    for name, table in others:
        if odd := table.columns.keys() ^ model.columns.keys():
            has, lacks = (name, first) if min(odd) in table.columns else (first, name)
            raise InvalidDataError(f"{has} has the column {min(odd)}, which {lacks} lacks")


def _in_order_of_time(parts: dict[str, Records]) -> dict[str, Records] | None:
    """Sort the parts if each takes up where another ends, and so continues the same runs."""
    spans = sorted(
        (table.columns["time"].min(), table.columns["time"].max(), name)
        for name, table in parts.items()
    )
    firsts, lasts = (np.array([span[end] for span in spans]) for end in (0, 1))
    if (firsts[1:] >= lasts[:-1]).all() and (np.diff(firsts) > 0).all():
        return {name: parts[name] for *_, name in spans}
    return None


def _same_walkers(tables: list[Records]) -> list[Floats]:
    """Number the walkers alike in all tables, though each has its own numbers for their names."""
    if not any("walker" in table.labels for table in tables):
        return [table.columns["walker"] for table in tables]
    known: dict[str, int] = {}
    numbered = []
    for table in tables:
        codes, values = table.codes("walker")
        labels = table.labels.get("walker")
        names = [labels[int(value)] if labels else f"{value:.15g}" for value in values]
        numbered.append(np.array([known.setdefault(n, len(known)) for n in names], float)[codes])
    return numbered


def _other_walkers(tables: list[Records]) -> list[Floats]:
    """Number the walkers on from one table to the next."""
    numbered, count = [], 0.0
    for table in tables:
        codes, values = table.codes("walker")
        numbered.append(codes.astype(np.float64) + count)
        count += len(values)
    return numbered


def _notes(parts: dict[str, Records]) -> list[str]:
    counts = Counter(note for table in parts.values() for note in table.notes)
    homes = {note: name for name, table in parts.items() for note in table.notes}
    notes = [
        note if count == len(parts) else f"{homes[note]}{' and others' * (count > 1)}: {note}"
        for note, count in counts.most_common()
    ]
    return notes[:_MOST_NOTES] + ["More such notes are left out."] * (len(notes) > _MOST_NOTES)


def _stacked(parts: dict[str, Records], walkers: list[Floats] | None) -> Records:
    places: list[str] = []
    lines, doubtful = [], None
    for name, table in parts.items():
        own = np.arange(len(table)) if table.lines is None else table.lines
        lines.append(own + len(places) * FILE_STRIDE)
        places += [f"{name}, {p}" for p in (("row",) if table.lines is None else table.places)]
        doubtful = doubtful or (table.doubtful and f"{name}, {table.doubtful}")
    tables = list(parts.values())
    columns = {
        # Each column is freed as it is copied.
        name: np.concatenate([table.columns.pop(name) for table in tables])
        for name in [*tables[0].columns]
        if name != "walker"
    }
    if walkers:
        columns["walker"] = np.concatenate(walkers)
    return Records(columns, np.concatenate(lines), doubtful=doubtful, places=tuple(places))


def joined(parts: dict[str, Records], form: Form, noun: str) -> Records:
    """Join named tables, which hold either runs of their own or the same runs at later times."""
    if len(parts) == 1:
        return next(iter(parts.values()))
    _require_same_columns(parts)
    parts = {name: with_times(table, form) for name, table in parts.items()}
    model = next(iter(parts.values()))
    if "estimate" in model.columns and "time" not in model.columns:
        raise InvalidDataError(f"the {noun} hold an estimate each; check them one at a time")
    model.require("time")
    names_walkers, walkers = "walker" in model.columns, None
    if form.holds_durations:
        walkers = _other_walkers([*parts.values()]) if names_walkers else None
        reading = "were joined"
    elif ordered := _in_order_of_time(parts):
        parts, reading = ordered, "follow each other in time, and were read as the same run(s)"
        walkers = _same_walkers([*parts.values()]) if names_walkers else None
    else:
        for name, table in parts.items():
            try:
                parts[name] = with_walkers(table, form)
            except InvalidDataError as error:
                raise InvalidDataError(f"{name}: {error}") from None
        walkers, reading = _other_walkers([*parts.values()]), "were read as separate runs"
    notes = (f"The {len(parts):,} {noun} {reading}.", *_notes(parts))
    return replace(
        _stacked(parts, walkers), notes=notes, names_walkers=names_walkers, is_timed=True
    )
