"""Handing each kind of data to its check."""

from collections.abc import Callable
from dataclasses import replace

from exactspider import InvalidDataError, InvalidValueError
from verify.checks.curves.check import judge_curve
from verify.checks.durations.check import judge_durations
from verify.checks.estimates import judge_reported
from verify.checks.events.check import judge_log
from verify.checks.positions.check import judge_positions
from verify.checks.positions.recording import at_fixed_times, judge_leaps
from verify.checks.simulated.check import judge_visits
from verify.options import Setup
from verify.predictions.passage import Duration
from verify.reading.form import Form
from verify.reading.layouts.blocks import times_of_block
from verify.reading.layouts.clocks import with_regular_times
from verify.reading.layouts.curves import curve_from_table
from verify.reading.layouts.event_rows import log_from_table
from verify.reading.layouts.hops import hops_from_table
from verify.reading.layouts.joining import one_table
from verify.reading.layouts.kinds import DESCRIPTIONS, of_its_kind
from verify.reading.layouts.runs import with_walkers
from verify.reading.layouts.trajectories import trajectories_from_arrays, trajectories_from_table
from verify.reading.layouts.visits import visits_from_arrays, visits_from_table
from verify.reading.names import vocabulary
from verify.reading.records import Block, Data, Records, pieces_of
from verify.reporting.report import Report

# Of the options that describe a file, those that each kind of data takes.
_OPTIONS = {
    "positions": ("window",),
    "hops": ("window", "until"),
    "visited": ("quantity",),
    "curve": ("quantity", "samples"),
    "estimate": ("quantity", "samples"),
}


def _refuse_options(kind: str, setup: Setup, form: Form) -> None:
    """Refuse what the user says, if it does not go with this kind of data."""
    description = DESCRIPTIONS[kind]
    if kind not in ("positions", "curve", "estimate"):
        setup.refuse_network(description)
    if kind == "unbinding":
        setup.refuse_memory()
    elif kind != "estimate" and form.holds_durations:
        raise InvalidValueError(
            f"a rate of attachment (--rate, --site-rate) or a radius does not go with {description}"
        )
    if form.times_are_rounded and kind not in ("positions", "visited", "curve"):
        raise InvalidValueError(f"{description} allows for rounded times as it is")
    form.refuse_unused(description, *_OPTIONS.get(kind, ()))


def _idle_options(kind: str, form: Form, block: Block | None = None) -> tuple[str, ...]:
    """Say which options have no bearing. Scripts may pass them, so they are not refused."""
    arrays = block and len(block.account.origins) + len(block.account.unused)
    is_idle = {
        "columns": block and form.columns and len(form.columns) != arrays,
        "side-by-side": form.side_by_side and (block or kind in ("curve", "estimate", "unbinding")),
        "quantity": kind == "visited" and form.quantity not in (None, "visited"),
    }
    return tuple(f"--{name} has no effect on these data." for name in is_idle if is_idle[name])


def _judge_block(block: Block, setup: Setup, form: Form) -> Report:
    kind = "visited" if block.positions is None else "positions"
    if form.kind not in (None, kind):
        raise InvalidDataError(f"the arrays hold {DESCRIPTIONS[kind]}, not {form.kind}")
    _refuse_options(kind, setup, form)
    times = times_of_block(block, form)
    visits = None if block.visited is None else visits_from_arrays(times, block.visited)
    if visits and block.positions is None:
        report = judge_visits(visits, setup)
    else:
        data = trajectories_from_arrays(setup.spider, times, block.positions)
        report = judge_positions(data, setup, form.window, visits)
    notes = (*_idle_options(kind, form, block), *report.notes)
    return replace(report, notes=notes, reading=block.account.sentence(DESCRIPTIONS[kind]))


def _judge_hops(take: Callable[[], Records], setup: Setup, form: Form) -> Report:
    if len((hops := hops_from_table(take(), setup)).leaps):
        return judge_leaps(hops, setup)
    data, window, notes = at_fixed_times(hops, setup, form)
    del hops
    report = judge_positions(data, setup, window)
    return replace(report, notes=(*notes, *report.notes))


def _judge_fixed_times(take: Callable[[], Records], setup: Setup, form: Form) -> Report:
    table = with_regular_times(take(), form)
    data, visits = trajectories_from_table(setup.spider, table), None
    if "visited" in table.columns:
        visits = visits_from_table(table, data.points.shape[2] if "leg" in table.columns else None)
    del table
    return judge_positions(data, setup, form.window, visits)


def _judge_estimate(table: Records, setup: Setup, form: Form, duration: Duration | None) -> Report:
    estimate, error = table.require("estimate", "error")
    if len(table) > 1:
        raise InvalidDataError(f"{table.where(1)}: a file of an estimate must have one row")
    time, count = (table.columns.get(name, [None])[0] for name in ("time", "samples"))
    samples = form.samples or count
    return judge_reported(setup, duration, form.quantity, estimate[0], error[0], samples, time)


def _judge_table(
    kind: str, take: Callable[[], Records], setup: Setup, form: Form, duration: Duration | None
) -> Report:
    if kind == "positions":
        return _judge_fixed_times(take, setup, form)
    if kind == "hops":
        return _judge_hops(take, setup, form)
    if kind == "events":
        return judge_log(log_from_table(take(), setup), setup)
    if kind == "visited":
        return judge_visits(visits_from_table(with_regular_times(take(), form)), setup)
    if kind == "curve":
        return judge_curve(curve_from_table(take(), setup, form), setup)
    if kind == "estimate":
        return _judge_estimate(take(), setup, form, duration)
    if not duration:
        raise InvalidValueError("unbinding times need the attachment rate, --rate or --site-rate")
    return judge_durations(take(), duration, setup)


def judge_reading(
    take: Callable[[], Data], setup: Setup, form: Form, duration: Duration | None
) -> Report:
    """Judge the data under one reading, and say in the report what that reading was.

    Data are handed on by functions that give them up, so that each form of a large table is freed
    as soon as the next has been made.
    """
    data = take()
    if isinstance(data, Block):
        return _judge_block(data, setup, form)
    with vocabulary(form.dimension).explaining(next(pieces_of(data)).account.assumed):
        table = with_walkers(one_table(data, form), form, setup.spider.legs)
        del data
        kind, table = of_its_kind(table, setup, form)
        _refuse_options(kind, setup, form)
        notes, reading, held = table.notes, table.account.sentence(DESCRIPTIONS[kind]), [table]
        del table
        report = _judge_table(kind, held.pop, setup, form, duration)
    return replace(
        report, notes=(*notes, *_idle_options(kind, form), *report.notes), reading=reading
    )
