"""What the commands print with --formula: text, LaTeX or JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import click

from exactspider.cli.common import echo_numbers
from exactspider.cli.motion_text import classes_lines
from exactspider.errors import ClassesDifferError, InvalidValueError, TooLargeError
from exactspider.model.gait import vector_text
from exactspider.model.results.motion import entrywise, named_entries
from exactspider.model.results.symbolic import (
    ClassFormula,
    DiffusionFormula,
    all_formulas,
    latex_label,
    telling_formulas,
)
from exactspider.model.spider import with_gait
from exactspider.network.spelling import label_text
from exactspider.observables.formulas.diffusion import solved
from exactspider.observables.formulas.unbinding import lattice_unbinding_formula
from exactspider.observables.formulas.visit_time import time_to_visit_formula
from exactspider.observables.formulas.walkers import SymbolicGait, SymbolicHops
from exactspider.store.records import Record, walker_identity
from exactspider.support.commands import progress_bar
from exactspider.support.numbers.formula_text import (
    SHOWN_NODES,
    brief_formula,
    fits,
    formula_latex,
    formula_text,
    latex_names,
    latex_text,
)
from exactspider.support.numbers.records import number_record
from exactspider.support.numbers.symbols import Expr
from exactspider.support.wording import counted, listed

if TYPE_CHECKING:
    from exactspider.cli.asking import Reply

_MOST_OCCUPANCIES_SHOWN = 12
_MOTION = ("tensor", "velocity", "cartesian_tensor", "cartesian_velocity", "randomness")


class _Printer:
    """Writes formulas in the format that was asked for, each of them once."""

    def __init__(self, symbols: Iterable[Expr], as_json: bool) -> None:
        self.style = "json" if as_json else click.get_current_context().params["format_name"]
        self.symbols = sorted(symbols, key=str)
        self.text = cache(formula_text)
        self.latex = cache(partial(formula_latex, names=latex_names(self.symbols)))
        self._has_left_out = False

    def equation(self, name: str, formula: Expr, label: str = "") -> str:
        if self.style == "latex":
            return rf"\[ {label or latex_label(name)} = {self.latex(formula)} \]"
        self._has_left_out |= not fits(formula, SHOWN_NODES)
        return f"{name} = {brief_formula(formula, SHOWN_NODES)}"

    def record(self, quantity: str, name: str, setting: Mapping[str, Any], formula: Expr) -> Record:
        """Describe a formula as a number is, which it may be."""
        return number_record(
            quantity, name, setting, "exact", exact=self.text(formula), latex=self.latex(formula)
        )

    def echo(self, lines: Iterable[str]) -> None:
        """Print equations and remarks. In LaTeX the remarks are comments."""
        for line in lines:
            if self.style == "latex" and not line.lstrip().startswith("\\["):
                line = "% " + " ".join(line.splitlines())
            click.echo(line)
        if self._has_left_out:
            click.echo("--format latex and --json print long formulas whole.")


def echo_diffusion(walker: Any, start: str | None, max_work: str | None, as_json: bool) -> None:
    """Print the formulas of the walker that `walker_options` passed."""
    with progress_bar() as progress:
        result = solved(walker, start, max_work, progress)
    if start is not None:
        result.require_common_drift()
    printer, is_spider = _Printer(result.symbols, as_json), isinstance(walker, SymbolicGait)
    setting, keys, line = (_spider if is_spider else _network)(walker)
    if printer.style == "json":
        setting |= {} if start is None else {"start": start}
        echo_numbers(keys | _diffusion_keys(result, printer), _numbers(result, setting, printer))
        return
    position = "the mean of the legs" if is_spider else "the sum of the shifts"
    dimension = len(result.classes[0].velocity)
    printer.echo(
        [
            *classes_lines(result, partial(_class_lines, printer=printer), is_spider),
            *_provisos(result),
            line,
            f"Convention: R is {position}; variance of R -> {2 * dimension}Dt"
            + "; randomness 2D/v, a length" * any(c.randomness is not None for c in result.classes),
        ]
    )


def _spider(gait: SymbolicGait) -> tuple[Record, Record, str]:
    """Return what stands beside each number, the walker's keys, and a line for people."""
    rates = {vector_text(hop): formula_text(x).replace(" ", "") for hop, x in gait.rates.items()}
    text = " ".join(f"{hop}:{rate}" for hop, rate in rates.items())
    record = walker_identity(gait.spider) | {"gait": text}
    plain = with_gait(gait.spider, None)
    return (
        record,
        {**record},
        f"Spider: {plain}, gait {text}{', no passing' * (not gait.spider.passing)}",
    )


def _network(hops: SymbolicHops) -> tuple[Record, Record, str]:
    path, dimension = click.get_current_context().params["network"], len(hops.gram)
    sizes = {"states": len(hops.labels), "hops": len({(s, t, x) for s, t, _, x in hops.rows})}
    keys = {"network": path, **sizes, "dimension": dimension, "notes": list(hops.notes)}
    counts = " and ".join(counted(count, noun[:-1]) for noun, count in sizes.items())
    return {"network": path}, keys, f"Network: {path}, {counts} in {dimension}D"


def _provisos(result: DiffusionFormula) -> Iterator[str]:
    if result.symbols:
        needs = listed([f"{brief_formula(x)} > 0" for x in result.conditions] or [""], "and")
        yield (
            "Symbols stand for positive numbers"
            + f"; the formulas need {needs}" * bool(needs)
            + "."
        )
        if result.related:
            parts = listed(map(brief_formula, result.related), "and")
            yield f"Factors that cancel only by the properties of {parts} may remain."


def _class_lines(closed: ClassFormula, printer: _Printer) -> Iterator[str]:
    formulas = telling_formulas(closed)
    is_cartesian = (closed.tensor, closed.velocity) == (
        closed.cartesian_tensor,
        closed.cartesian_velocity,
    )
    if not is_cartesian:
        entries = named_entries(closed.cartesian_tensor, closed.cartesian_velocity)
        entries = {name: x for name, x in entries.items() if name in formulas}
    for name, formula in formulas.items():
        yield printer.equation(name, formula)
    if not is_cartesian and entries:
        yield "Those entries are in lattice coordinates. In Cartesian coordinates:"
        yield from (printer.equation(name, formula) for name, formula in entries.items())
    if closed.size > _MOST_OCCUPANCIES_SHOWN and printer.style == "text":
        yield f"--json lists the occupancies of the {closed.size:,} states."
    elif closed.size > 1:
        for state, share in closed.occupancy.items():
            label = label_text(state)
            yield printer.equation(f"occupancy({label})", share, f"P({latex_text(label)})")


def _motion_keys(read: Callable[[str], Any], printer: _Printer) -> Record:
    def text(formula: Expr | None) -> str | None:
        return None if formula is None else printer.text(formula)

    return {"D": text(read("value"))} | {name: entrywise(text, read(name)) for name in _MOTION}


def _diffusion_keys(result: DiffusionFormula, printer: _Printer) -> Record:
    def agreed(name: str) -> Any:
        try:
            return getattr(result, name)
        except ClassesDifferError:
            return None

    classes = [
        {"size": closed.size, "kind": closed.kind, "example": closed.example}
        | _motion_keys(partial(getattr, closed), printer)
        | {"occupancy": {label_text(s): printer.text(x) for s, x in closed.occupancy.items()}}
        for closed in result.classes
    ]
    provisos = ("symbols", "conditions", "related")
    return {
        **_motion_keys(agreed, printer),
        **{name: [*map(printer.text, getattr(result, name))] for name in provisos},
        **{name: getattr(result, name) for name in ("configurations", "drifts_apart", "transient")},
        **({} if result.reachable is None else {"reachable": list(result.reachable)}),
        "classes": classes,
    }


def _numbers(result: DiffusionFormula, setting: Record, printer: _Printer) -> Iterator[Record]:
    classes = result.relevant_classes
    for number, closed in enumerate(classes, start=1):
        where = setting | ({"class": number} if len(classes) > 1 else {})
        for name, formula in all_formulas(closed).items():
            yield printer.record("diffusion", name, where, formula)


def _echo_means(
    reply: Reply, means: Mapping[str, Expr | TooLargeError], parameters: Record, as_json: bool
) -> None:
    """Print the formulas of a declared question, or why they are left out."""
    question, walker = reply.question, walker_identity(reply.walker)
    found = {name: x for name, x in means.items() if not isinstance(x, TooLargeError)}
    printer = _Printer({symbol for x in found.values() for symbol in x.free_symbols}, as_json)
    if printer.style == "json":
        setting = walker | parameters
        records = [
            printer.record(question.name, name, setting, x)
            if name in found
            else number_record(question.name, name, setting, "too-large", note=str(x))
            for name, x in means.items()
        ]
        texts = {name: printer.text(found[name]) if name in found else None for name in means}
        echo_numbers(setting | texts | {"symbols": [*map(str, printer.symbols)]}, records)
        return
    labels = {name: question.outputs[name].label for name in means}
    lines = [
        printer.equation(labels[name], x) if name in found else f"{labels[name]} is left out: {x}"
        for name, x in means.items()
    ]
    printer.echo([*lines, *reply.setting_lines(), *reply.lines])


def echo_lattice_unbinding(reply: Reply, max_work: str | None, as_json: bool) -> None:
    """Print the means of unbinding on the lattice."""
    if len(reply.values) > 1:
        raise InvalidValueError("with --formula, --rate is one symbol or expression")
    (rate,), means = reply.values or ["lambda"], dict[str, Any]()
    with progress_bar() as progress:
        result = lattice_unbinding_formula(reply.walker, rate, max_work=max_work, progress=progress)
        for name in reply.question.outputs:
            try:
                means[name] = getattr(result, name)
            except TooLargeError as error:
                means[name] = error
    _echo_means(reply, means, {"rate": formula_text(result.rate)}, as_json)


def echo_time_to_visit(reply: Reply, sites: Any, max_work: str | None, as_json: bool) -> None:
    """Print the mean time to visit so many sites."""
    reply.options["r"] = reply.options["r"] or "r"
    rule = {name: reply.options[name] or "substrates" for name in ("start", "r", "start_on")}
    with progress_bar() as progress:
        time = time_to_visit_formula(
            reply.walker, sites, **rule, max_work=max_work, progress=progress
        )
    _echo_means(reply, {"time": time}, rule | {"sites": sites}, as_json)
