"""Checking a file: telling what it holds, and handing it to the right check."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Unpack

from exactspider import InvalidDataError, InvalidValueError, Spider
from exactspider.support.inputs import Number, WholeNumber, one_of
from exactspider.support.storage import FilePath
from verify.checks.estimates import Reported, judge_estimate, read_unbinding
from verify.checks.events.check import judge_log
from verify.checks.positions.check import judge_positions
from verify.checks.unbinding import judge_unbinding
from verify.options import CheckOptions, Setup
from verify.predictions.unbinding import Unbinding
from verify.reading.arrays import table_from_columns
from verify.reading.event_rows import log_from_table
from verify.reading.kinds import KINDS, gridded, kind_of
from verify.reading.records import Records
from verify.reading.sources import read_source
from verify.reading.trajectories import trajectories_from_arrays, trajectories_from_table
from verify.reporting.report import Report


def _kind_to_judge(
    table: Records, setup: Setup, kind: str | None, unbinding: Unbinding | None
) -> str:
    """Settle the kind of data, and refuse options that do not go with it."""
    if kind is None and unbinding and "estimate" not in table.columns:
        kind = "unbinding"
    kind = kind or kind_of(table, setup.spider)
    if kind in ("unbinding", "estimate"):
        setup.refuse_memory()
    elif unbinding:
        raise InvalidValueError(f"the rate of attachment (--rate) does not go with {kind}")
    coordinates = {"x", *(f"x{leg}" for leg in table.leg_labels)}
    if kind == "positions" and coordinates.isdisjoint(table.columns):
        raise InvalidDataError(
            "the column x is missing (name it with --columns); for unbinding times give --rate"
        )
    return kind


def _reported_in(table: Records, quantity: str) -> Reported:
    estimate, error = table.require("estimate", "error")
    if len(table) > 1:
        raise InvalidDataError(f"{table.where(1)}: a file of an estimate must have one row")
    time = table.columns["time"][0] if "time" in table.columns else None
    return Reported.read(quantity, estimate[0], error[0], None, time)


def judge_data(
    load: Callable[[], Any],
    setup: Setup,
    kind: str | None = None,
    unbinding: Unbinding | None = None,
) -> Report:
    """Judge the `Records` or named arrays that `load` gives; they are freed once rearranged."""
    spider, table = setup.spider, load()
    may_be_grid = isinstance(table, dict) and kind in (None, "positions")
    if may_be_grid and (grid := gridded(table, spider.dimension)):
        return judge_positions(trajectories_from_arrays(spider, *grid), setup)
    if not isinstance(table, Records):
        table = table_from_columns(table, spider.dimension)
    kind, notes = _kind_to_judge(table, setup, kind, unbinding), table.notes
    if kind == "positions":
        trajectories = trajectories_from_table(spider, table)
        del table
        report = judge_positions(trajectories, setup)
    elif kind == "events":
        log = log_from_table(table, setup)
        del table
        report = judge_log(log, setup)
    elif kind == "estimate":
        reported = _reported_in(table, "unbinding" if unbinding else "D")
        report = judge_estimate(reported, setup, unbinding)
    elif unbinding:
        report = judge_unbinding(table, unbinding, setup.hop_rate, setup.criteria)
    else:
        raise InvalidValueError("unbinding times need the attachment rate, --rate")
    return replace(report, notes=(*notes, *report.notes))


def check_file(
    spider: Spider,
    path: FilePath,
    *,
    kind: Literal["positions", "events", "unbinding", "estimate"] | None = None,
    columns: str | Sequence[str] | None = None,
    rate: Number | None = None,
    attached: WholeNumber | None = None,
    **options: Unpack[CheckOptions],
) -> Report:
    """Check a simulator's output file.

    Parameters
    ----------
    spider
        The spider that was simulated.
    path
        A text table, which may be compressed, or an ``.npz`` file; ``"-"`` is standard input.
    kind
        What the file holds. By default the columns tell, and a `rate` means unbinding times.
    columns
        Names for the columns of a text file, in place of its header.
    rate, attached
        As in `check_unbinding_times`; `hop_rate` is then the rate of detachment.
    **options
        `start`, `spacing`, `hop_rate`, `tolerance` and the other keywords of `CheckOptions`.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If the file is malformed or ambiguous. The message names the line.
    StorageError
        If the file cannot be read.
    TooLargeError
        Past 20 million rows or 100 million numbers.

    Examples
    --------
    >>> with open("result.csv", "w") as file:
    ...     print("estimate,error", "0.1872,0.0002", sep="\\n", file=file)
    >>> check_file(Spider(legs=3, span=2), "result.csv").verdict
    'pass'
    """
    setup = Setup.read(spider, **options)
    if kind is not None:
        one_of(kind, "kind", KINDS)
    if not isinstance(path, str | os.PathLike):
        raise InvalidValueError(f"expected a file's path, not a {type(path).__name__}")
    if isinstance(columns, str):
        columns = columns.split("," if "," in columns else None)
    names = None if columns is None else [str(name).strip() for name in columns]
    if names is not None and not any(names):
        raise InvalidValueError("columns must name the file's columns, as in walker,time,x,y")
    load = partial(read_source, path, spider.dimension, names)
    return judge_data(load, setup, kind, read_unbinding(setup, rate, attached))
