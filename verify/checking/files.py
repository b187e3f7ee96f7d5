"""Checking a file: telling what it holds, and handing it to the right check."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from exactspider import InvalidValueError, Spider
from verify.checking.errors import InvalidDataError
from verify.checking.estimates import check_estimate
from verify.checking.event_log import log_from_table
from verify.checking.events import judge_log
from verify.checking.positions import judge_positions
from verify.checking.report import Report
from verify.checking.settings import FALSE_ALARM_RATE, TOLERANCE, Criteria, Setup
from verify.checking.sources import read_source
from verify.checking.table import AXES, Table, finite_array, standard_name, table_from_columns
from verify.checking.trajectories import trajectories_from_arrays, trajectories_from_table
from verify.checking.unbinding import judge_unbinding

KINDS = ("positions", "events", "unbinding", "estimate")


def _holds_snapshots(table: Table, spider: Spider) -> bool:
    """Tell rows that list every leg at a few shared times from a log, which has one row a hop."""
    later = table.columns["time"][table.columns["time"] > 0]
    rows_per_time = len(table.codes("walker")[1]) * spider.legs
    # A log's first rows alone usually show too many different times.
    return all(len(later) > 0.9 * rows_per_time * len(np.unique(t)) for t in (later[:1000], later))


def _kind_of(table: Table, spider: Spider) -> str:
    names = table.columns
    if "estimate" in names:
        return "estimate"
    if "dx" in names and "x" not in names:
        return "events"
    if "leg" in names and "time" in names:
        return "positions" if spider.legs > 1 and _holds_snapshots(table, spider) else "events"
    return "positions"


def _gridded(arrays: dict[str, Any], dimension: int) -> tuple[Any, Any] | None:
    """Find times and a block of positions among the arrays of an .npz file."""
    named = {standard_name(str(name)) or str(name).casefold(): a for name, a in arrays.items()}
    blocks = [named[n] for n in ("positions", "position", "centres", "centers") if n in named]
    if not blocks and "x" in named and finite_array(named["x"], "x").ndim > 1:
        axes = [finite_array(named[axis], axis) for axis in AXES if axis in named]
        if len({axis.shape for axis in axes}) > 1 or len(axes) < dimension:
            raise InvalidDataError(f"the arrays {', '.join(AXES[:dimension])} must have one shape")
        blocks = [np.stack(axes, axis=-1)]
    if blocks and "time" not in named:
        raise InvalidDataError("the .npz file has positions but no array named times")
    return (named["time"], blocks[0]) if blocks else None


def judge_data(
    load: Callable[[], Any],
    setup: Setup,
    criteria: Criteria,
    kind: str | None = None,
    **options: Any,
) -> Report:
    """Judge the `Table` or named arrays that `load` gives; they are freed once rearranged.

    `options` are `check_file`'s for the rarer kinds.
    """
    spider, table = setup.spider, load()
    may_be_grid = isinstance(table, dict) and kind in (None, "positions")
    if may_be_grid and (grid := _gridded(table, spider.dimension)):
        return judge_positions(trajectories_from_arrays(spider, *grid), setup, criteria)
    if not isinstance(table, Table):
        table = table_from_columns(table)
    if kind is None and options.get("rate") is not None and "estimate" not in table.columns:
        kind = "unbinding"
    kind, notes = kind or _kind_of(table, spider), table.notes
    if setup.r != 1 and kind in ("unbinding", "estimate"):
        raise InvalidValueError("memory (--r) can be checked only in an event log")
    if options.get("rate") is not None and kind in ("positions", "events"):
        raise InvalidValueError(f"the rate of attachment (--rate) does not go with {kind}")
    if kind == "positions":
        if not {"x", *(f"x#{leg}" for leg in table.leg_labels)} & set(table.columns):
            raise InvalidDataError(
                "the column x is missing (name it with --columns); for unbinding times give --rate"
            )
        trajectories = trajectories_from_table(spider, table)
        del table
        report = judge_positions(trajectories, setup, criteria)
    elif kind == "events":
        log = log_from_table(table, setup)
        del table
        report = judge_log(log, setup, criteria)
    elif kind == "unbinding":
        if options.get("rate") is None:
            raise InvalidValueError("unbinding times need the attachment rate, --rate")
        report = judge_unbinding(
            table, spider.legs, options["rate"], options["attached"], setup.hop_rate, criteria
        )
    else:
        report = _judge_estimate_row(table, setup, criteria, options)
    return replace(report, notes=(*notes, *report.notes))


def _judge_estimate_row(
    table: Table, setup: Setup, criteria: Criteria, options: dict[str, Any]
) -> Report:
    estimate, error = table.require("estimate", "error")
    if len(table) > 1:
        raise InvalidDataError(f"{table.where(1)}: a file of an estimate must have one row")
    if "time" in table.columns:
        options = {**options, "time": table.columns["time"][0]}
    return check_estimate(
        setup.spider,
        estimate[0],
        error[0],
        start="uniform" if setup.uniform_start else setup.start,
        spacing=setup.spacing,
        hop_rate=setup.hop_rate,
        tolerance=criteria.tolerance,
        false_alarm_rate=criteria.false_alarm_rate,
        **options,
    )


def check_file(
    spider: Spider,
    path: str | os.PathLike[str],
    *,
    start: object = None,
    kind: str | None = None,
    columns: str | Sequence[str] | None = None,
    spacing: object = 1,
    hop_rate: object = 1,
    r: object = 1,
    start_on: str = "substrates",
    rate: object = None,
    attached: object = None,
    tolerance: object = TOLERANCE,
    false_alarm_rate: object = FALSE_ALARM_RATE,
) -> Report:
    """Check a simulator's output file, or standard input if `path` is ``"-"``.

    Parameters
    ----------
    kind
        ``"positions"``, ``"events"``, ``"unbinding"`` or ``"estimate"``. By default the columns
        tell, and a `rate` means unbinding times.
    columns
        Names for the columns of a text file, in place of its header.
    start, spacing, hop_rate, tolerance, false_alarm_rate
        As in `check_positions`.
    r, start_on
        As in `check_events`.
    rate, attached
        As in `check_unbinding_times`; `hop_rate` is then the rate of detachment.

    Raises
    ------
    InvalidDataError
        If the file is malformed or ambiguous. The message names the line.
    TooLargeError
        Past 20 million rows or 100 million numbers.
    """
    setup = Setup.read(spider, start, spacing, hop_rate, r, start_on)
    criteria = Criteria.read(tolerance, false_alarm_rate)
    if kind not in (None, *KINDS):
        raise InvalidValueError(f"kind must be one of {', '.join(KINDS)}")
    if not isinstance(path, str | os.PathLike):
        raise InvalidValueError(f"expected a file's path, not a {type(path).__name__}")
    if isinstance(columns, str):
        columns = columns.split("," if "," in columns else None)
    names = None if columns is None else [str(name).strip() for name in columns]
    if names is not None and not any(names):
        raise InvalidValueError("columns must name the file's columns, as in walker,time,x,y")
    load = partial(read_source, path, spider.dimension, names)
    return judge_data(load, setup, criteria, kind, rate=rate, attached=attached)
