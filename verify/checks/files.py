"""Checking files: telling what they hold, and handing it to the right check."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Literal, Unpack

from exactspider import InvalidDataError, InvalidValueError, Network, Spider
from exactspider.model import SpanLike
from exactspider.support.inputs import Number, WholeNumber
from exactspider.support.storage import FilePath
from verify.checks.curves import judge_curve
from verify.checks.estimates import judge_reported
from verify.checks.events.check import judge_log
from verify.checks.passage import judge_passage
from verify.checks.positions.check import judge_positions
from verify.checks.positions.recording import at_fixed_times, judge_leaps
from verify.checks.simulated.check import judge_visits
from verify.checks.unbinding import judge_unbinding
from verify.options import CheckOptions, Setup
from verify.predictions.passage import Duration, Passage, read_duration
from verify.reading.arrays import table_from_columns
from verify.reading.blocks import gridded
from verify.reading.curves import curve_from_table
from verify.reading.event_rows import log_from_table
from verify.reading.form import Form
from verify.reading.frames import with_times
from verify.reading.hops import has_own_times, hops_from_table
from verify.reading.kinds import kind_of
from verify.reading.names import schema_for
from verify.reading.records import Records
from verify.reading.runs import with_walkers
from verify.reading.side_by_side import one_walker_a_row
from verify.reading.sources import read_source
from verify.reading.trajectories import (
    Trajectories,
    trajectories_from_arrays,
    trajectories_from_table,
)
from verify.reading.visits import Visits, visits_among, visits_from_table
from verify.reporting.report import Report

# Gives up its table when called, so that a large one is freed as soon as it has been rearranged.
_Take = Callable[[], Records]


def _kind_to_judge(table: Records, setup: Setup, form: Form) -> str:
    """Settle the kind of data, and refuse options that do not go with it."""
    is_times = form.holds_durations and "estimate" not in table.columns
    kind = form.kind or ("unbinding" if is_times else kind_of(table, setup.spider, form))
    if kind not in ("positions", "curve", "estimate"):
        setup.refuse_network(f"data of the kind {kind}")
    if kind == "unbinding":
        setup.refuse_memory()
    elif kind != "estimate" and form.holds_durations:
        raise InvalidValueError(
            f"a rate of attachment (--rate, --site-rate) or a radius does not go with {kind}"
        )
    coordinates = {"x", *(f"x{leg}" for leg in table.leg_labels)}
    if kind == "positions" and coordinates.isdisjoint(table.columns):
        raise InvalidDataError(
            "the column x is missing (name it with --columns); for unbinding times give --rate "
            "or --site-rate, and for exit times --radius"
        )
    return kind


def _judge_estimate(table: Records, setup: Setup, form: Form, duration: Duration | None) -> Report:
    estimate, error = table.require("estimate", "error")
    if len(table) > 1:
        raise InvalidDataError(f"{table.where(1)}: a file of an estimate must have one row")
    time, count = (table.columns.get(name, [None])[0] for name in ("time", "samples"))
    samples = form.samples or count
    return judge_reported(setup, duration, form.quantity, estimate[0], error[0], samples, time)


def _visits_beside(table: Records, data: Trajectories) -> Visits | None:
    """Arrange the counts of visited sites, if the table of these positions has them."""
    if "visited" not in table.columns:
        return None
    is_long = {"leg", "x"} <= table.columns.keys()
    return visits_from_table(table, data.points.shape[2] if is_long else None)


def _judge_centres(take: _Take, setup: Setup, form: Form) -> Report:
    """Judge positions, whether they were written at fixed times or at every hop."""
    table, hops = take(), None
    are_centres = {"time", "x"} <= table.columns.keys() and "leg" not in table.columns
    if form.kind == "hops" or (not form.kind and are_centres and has_own_times(table)):
        hops = hops_from_table(table, setup)
    if hops is None or not (form.kind or hops.are_single):
        form.refuse_unused("positions at fixed times", "window")
        data = trajectories_from_table(setup.spider, table)
        visits = _visits_beside(table, data)
        del table, hops
        return judge_positions(data, setup, form.window, visits)
    setup.refuse_network("its centres at each hop")
    form.refuse_unused("centres at each hop", "window", "until")
    if len(hops.leaps):
        return judge_leaps(hops, setup)
    del table
    data, window, notes = at_fixed_times(hops, setup, form)
    del hops
    report = judge_positions(data, setup, window)
    return replace(report, notes=(*notes, *report.notes))


def _judge_kind(
    kind: str, take: _Take, setup: Setup, form: Form, duration: Duration | None
) -> Report:
    if kind in ("positions", "hops"):
        return _judge_centres(take, setup, form)
    if kind == "events":
        form.refuse_unused("an event log")
        return judge_log(log_from_table(take(), setup), setup)
    if kind == "visited":
        form.refuse_unused("each walker's visited sites", "quantity")
        return judge_visits(visits_from_table(take()), setup)
    if kind == "curve":
        form.refuse_unused("a curve", "quantity", "samples")
        return judge_curve(curve_from_table(take(), setup.spider.dimension, form), setup)
    if kind == "estimate":
        form.refuse_unused("an estimate", "quantity", "samples")
        return _judge_estimate(take(), setup, form, duration)
    if isinstance(duration, Passage):
        form.refuse_unused(f"{duration.quantity} times")
        return judge_passage(take(), duration, setup)
    if not duration:
        raise InvalidValueError("unbinding times need the attachment rate, --rate or --site-rate")
    form.refuse_unused("unbinding times")
    return judge_unbinding(take(), duration, setup.hop_rate, setup.criteria)


def judge_data(
    load: Callable[[], Any],
    setup: Setup,
    form: Form,
    duration: Duration | None = None,
) -> Report:
    """Judge the `Records` or named arrays that `load` gives; they are freed once rearranged."""
    spider, table = setup.spider, load()
    may_be_grid = isinstance(table, dict) and form.kind in (None, "positions")
    if may_be_grid and (grid := gridded(table, spider.dimension, form)):
        form.refuse_unused("positions at fixed times", "window")
        data, visits = trajectories_from_arrays(spider, *grid), visits_among(table, grid[0])
        return judge_positions(data, setup, form.window, visits)
    if isinstance(table, dict) and not form.kind and (visits := visits_among(table, form.times)):
        form.refuse_unused("each walker's visited sites", "quantity")
        return judge_visits(visits, setup)
    if not isinstance(table, Records):
        table = table_from_columns(table, spider.dimension, form)
    with schema_for(spider.dimension).explaining(table.notes):
        table = with_walkers(with_times(table, form), form, spider.legs)
        held = [one_walker_a_row(table, setup, form)]
        del table
        kind, notes = _kind_to_judge(held[0], setup, form), held[0].notes
        report = _judge_kind(kind, held.pop, setup, form, duration)
    return replace(report, notes=(*notes, *report.notes))


def check_file(
    spider: Spider | Network,
    path: FilePath | Sequence[FilePath],
    *,
    kind: Literal["positions", "hops", "events", "curve", "unbinding", "estimate"] | None = None,
    columns: str | Sequence[str] | None = None,
    side_by_side: Literal["walkers", "legs"] | None = None,
    times: Number | Sequence[Number] | None = None,
    frame_time: Number | None = None,
    window: Number | None = None,
    until: Number | None = None,
    quantity: Literal["D", "msd", "visited", "unbinding"] | None = None,
    samples: WholeNumber | None = None,
    rate: Number | None = None,
    attached: WholeNumber | None = None,
    site_rate: Number | None = None,
    radius: SpanLike | None = None,
    **options: Unpack[CheckOptions],
) -> Report:
    """Check a simulator's output files.

    Parameters
    ----------
    spider
        The spider that was simulated, or the `Network` of any other walker.
    path
        A file, a folder, or a list of them; ``"-"`` is standard input. A file is a text table,
        JSON Lines, ``.npy``, ``.npz``, Parquet or ``.xlsx``, and may be compressed.
    kind
        What the files hold; ``"hops"`` is the centre at every hop. By default the data tell, and
        a `rate`, `site_rate` or `radius` means one time for each walker.
    columns
        Names for the columns, in place of the header.
    side_by_side
        Whether columns such as x1, y1, x2, y2 belong to different walkers or to one walker's legs.
    times, frame_time
        For data that have no times: the time of each frame, or the time between frames.
    window
        Cut the runs into windows of this duration. A few long runs are cut without it.
    until
        For centres at every hop: the time until which every run went on.
    quantity
        What the column ``estimate`` holds, or which curve to check if the file has both.
    samples
        The number of walkers behind a curve, or of values behind its standard errors.
    rate, attached
        As in `check_unbinding_times`; `hop_rate` is then the rate of detachment.
    site_rate
        In place of `rate`, for unbinding on the lattice: the `rate` of
        `check_lattice_unbinding_times`.
    radius
        For exit times, as in `check_exit_times`.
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
    MissingExtraError
        For Parquet or ``.xlsx`` without the extra ``formats``.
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
    setup = Setup.read_walker(spider, **options)
    duration = read_duration(setup, rate, site_rate, radius, attached)
    form = Form.read(
        kind=kind,
        columns=columns,
        side_by_side=side_by_side,
        quantity=quantity,
        samples=samples,
        times=times,
        frame_time=frame_time,
        window=window,
        until=until,
        holds_durations=duration is not None,
    )
    load = partial(read_source, path, spider.dimension, form)
    return judge_data(load, setup, form, duration)
