"""The commands of the declared questions.

A question needs nothing here. These functions add what a command has beyond its declaration: keys
of its JSON from before `numbers`, or further options.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, cast

import click

from exactspider.cli import unbinding
from exactspider.cli.asking import Reply, question_command
from exactspider.cli.common import formula_options, wants_formula
from exactspider.errors import InvalidValueError
from exactspider.model.answer import Answer
from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.gait import vector_text
from exactspider.model.question import Missing, R
from exactspider.model.radius import squared_radius
from exactspider.model.spider import given_state
from exactspider.observables.catalogue import QUESTIONS, question_named
from exactspider.observables.memory.question import AFTER_HOPS, TIME_TO_VISIT
from exactspider.observables.msd.question import OFFSET
from exactspider.store.records import Record, bounds_record
from exactspider.support.commands import times_option
from exactspider.support.numbers.inputs import positive_float, read_times
from exactspider.support.numbers.rational import decimal_text
from exactspider.support.numbers.records import estimate_record

if TYPE_CHECKING:
    from exactspider.support.figures import Picture

_AMPLITUDE_DIGITS = 15


def _value_keys(answer: Answer, name: str) -> Record | None:
    value = answer.numbers[name]
    if isinstance(value, Bounds):
        return {"exact": None, "decimal": None, **bounds_record(value, answer.digits or 1)}
    if isinstance(value, Missing | Approximation):
        return None
    return {"exact": str(value), "decimal": decimal_text(value), **bounds_record(None, 0)}


def _curve_rows(answers: list[Answer]) -> list[Record]:
    return [
        {"time": a.setting["time"], **bounds_record(cast(Bounds, a.value), a.digits or 1)}
        for a in answers
    ]


@question_command(question_named("count"), has_plot=True)
@click.option("--rates", is_flag=True, help="List each configuration with its total hop rate.")
def _count(reply: Reply, rates: bool) -> None:
    import exactspider

    reply.keys["configurations"] = count = int(cast(int, reply.ask()[0].value))
    reply.text = [f"Configurations: {count:,}"]
    reply.draw = lambda: cast("Picture", exactspider.configuration_gallery(reply.walker))
    if rates:
        listed = exactspider.hop_rates(reply.walker, **reply.options)
        reply.keys["rates"] = [{"legs": legs, "rate": str(rate)} for legs, rate in listed.items()]
        reply.lines = [
            f"{' '.join(map(vector_text, k))}  rate {rate}" for k, rate in listed.items()
        ]


@question_command(question_named("msd"))
@click.option("--offset", is_flag=True, help=OFFSET.help)
def _msd(reply: Reply, offset: bool) -> None:
    if not reply.values and not offset:
        raise InvalidValueError("give --time, --offset or both")
    if offset and given_state(reply.walker, reply.start) is not None:
        raise InvalidValueError("--offset is for a uniformly drawn start; leave --start out")
    if offset and R.read(reply.options["r"] or 1) != "1":
        raise InvalidValueError("--offset is for a spider without memory; memory-law gives its D")
    reply.keys = {"start": reply.start, "msd": _curve_rows(reply.ask() if reply.values else [])}
    for name, value in reply.ask(OFFSET)[0].numbers.items() if offset else ():
        reply.keys[name] = None if isinstance(value, Missing) else str(value)


@question_command(question_named("visited"))
def _visited(reply: Reply) -> None:
    if not reply.values:
        raise InvalidValueError("give --time; visited-law has the constants of the long-time law")
    reply.keys = {"start": reply.start, "visited": _curve_rows(reply.ask())}


@question_command(question_named("visited-law"), has_plot=True)
@times_option("Times at which to give the long-time curve, e.g. 1e3,1e6.")
def _visited_law(reply: Reply, times: list[str]) -> None:
    from exactspider.observables.visited.law import VisitedLaw
    from exactspider.plots.visited import plot_visited_law
    from exactspider.store.shipped import find_shipped_b

    latest = max((positive_float(time, "time", or_zero=True) for time in times), default=0)
    (answer,), spider = reply.ask(), reply.walker
    a, b = cast(Bounds, answer.numbers["A"]), cast(Approximation, answer.numbers["B"])
    source = "shipped" if reply.cache and b == find_shipped_b(spider) else answer.source
    law, durations = VisitedLaw(spider, a, b, source), read_times(times)
    points = list(zip(durations, law.curve(durations), strict=True))
    reply.keys = {
        "start": reply.start,
        "A": {"value": float(a), **bounds_record(a, _AMPLITUDE_DIGITS)},
        "B": {"value": b.value, "error": b.error, "status": "numerical"},
        "curve": [{"time": str(time), "approximation": value} for time, value in points],
        "source": source,
    }
    reply.records += [
        estimate_record(answer.quantity, "visited", {**answer.setting, "time": str(t)}, n, None)
        for t, n in points
    ]
    reply.text = [
        f"A = {a:.{_AMPLITUDE_DIGITS}g} (from the exact D)",
        f"B = {b}",
        *(f"<N>({decimal_text(t)}) ~ {n:.6g} (long-time curve, no bound)" for t, n in points),
    ]
    reply.draw = partial(plot_visited_law, law, reply.start, latest)


@question_command(question_named("exit-time"))
def _exit_time(reply: Reply) -> None:
    rows = [
        {"radius": (radius := a.setting["radius"]), "squared_radius": str(squared_radius(radius))}
        | (_value_keys(a, "mean_time") or {})
        for a in reply.ask()
    ]
    reply.keys = {"start": reply.start, "exit_times": rows}


@question_command(question_named("lattice-unbinding"))
@formula_options("Give formulas in lambda, or in the symbols of --rate.")
def _lattice_unbinding(reply: Reply, max_work: str | None, **_: object) -> None:
    if wants_formula(("digits", "max_states", "plot")):
        from exactspider.cli.symbolic import echo_lattice_unbinding

        reply.echo = partial(echo_lattice_unbinding, reply, max_work)
        return
    reply.keys["rates"] = [
        {"rate": a.setting["rate"], **{name: _value_keys(a, name) for name in a.numbers}}
        | {"left_out": {n: v.note for n, v in a.numbers.items() if isinstance(v, Missing)}}
        for a in reply.ask()
    ]


@question_command(AFTER_HOPS, has_plot=False)
@click.option("--sites", metavar="N", help="On the chain, the mean time to visit N sites.")
@formula_options("With --sites, give the time as a formula in r, or in the symbols of --r.")
def _memory(reply: Reply, sites: str | None, max_work: str | None, **_: object) -> None:
    if len(reply.values) + (sites is not None) != 1:
        raise InvalidValueError("give one of --hops and --sites")
    if reply.options["start"] is None:
        raise click.UsageError("Missing option '--start'.")
    moment = f"hop {reply.values[0]}" if reply.values else f"the first visit to site number {sites}"
    reply.lines = [f"At {moment}"]
    if wants_formula(("hops", "max_states")):
        from exactspider.cli.symbolic import echo_time_to_visit

        reply.echo = partial(echo_time_to_visit, reply, sites, max_work)
        return
    (answer,) = reply.ask() if sites is None else reply.ask(TIME_TO_VISIT, [sites])
    defaults = {"start": None, "r": "1", "start_on": "substrates"}
    rule = {name: reply.options[name] or default for name, default in defaults.items()}
    reply.keys = rule | {name: str(mean) for name, mean in answer.numbers.items()}


_OWN = (
    _count,
    _msd,
    _visited,
    _visited_law,
    _exit_time,
    _lattice_unbinding,
    _memory,
    unbinding.command,
)
COMMANDS = {str(command.name): command for command in _OWN}
for _name in {*QUESTIONS} - {*COMMANDS}:
    COMMANDS[_name] = question_command(question_named(_name))(Reply.ask)
