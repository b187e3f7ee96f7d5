"""The command of any declared question: its options, its text, its JSON and its plot."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, cast

import click
from click.core import ParameterSource

from exactspider.cli.common import OPTIONS, echo_numbers, parameter_option, plot_option
from exactspider.cli.toolkit import (
    spider_options,
    walker_line,
    walker_options,
    walker_record,
    walker_setting,
)
from exactspider.errors import InvalidValueError
from exactspider.model.answer import Answer, answer_lines
from exactspider.model.question import Question
from exactspider.model.spider import EQUILIBRIUM, Spider, chosen_start, title_of
from exactspider.observables.asking import Request
from exactspider.store.records import Record
from exactspider.support.commands import Command, json_option, progress_bar
from exactspider.support.numbers.inputs import whole_number
from exactspider.support.numbers.lists import read_values

if TYPE_CHECKING:
    from exactspider.support.figures import Picture

# A curve is drawn through so many more points, with enough digits to show its slope.
_PLOTTED_STEPS, _PLOTTED_DIGITS = 40, 6
_WALKER_OPTIONS: dict[str, Callable[[Command], Command]] = {
    "any": walker_options,
    "spider": spider_options,
    "legs": click.option("--legs", required=True, metavar="L", help="Number of legs."),
}


@dataclass
class Reply:
    """What a command has found out, and will print.

    `ask` adds to the `answers` and their `text`, and to the `records` that JSON gives as `numbers`.
    `keys` go into the JSON beside the walker's, `lines` end the text, and `draw` replaces the plot.
    `echo` replaces all the printing, and is told whether JSON was asked for.
    """

    question: Question
    walker: Any
    values: list[str]
    options: dict[str, Any]
    cache: bool
    answers: list[Answer] = field(default_factory=list)
    keys: Record = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    draw: Callable[[], Picture] | None = None
    echo: Callable[[bool], None] | None = None

    @property
    def start(self) -> Any:
        """The start as the engine reads it, which is None for a uniform one."""
        return chosen_start(self.walker, self.options.get("start"))

    def ask(
        self, question: Question | None = None, values: Iterable[Any] | None = None
    ) -> list[Answer]:
        """Answer the command's question at its values, or another with the same options."""
        question = question or self.question
        values = self.values if values is None else list(values)
        if question.parameter and not values:
            raise InvalidValueError(f"give --{question.parameter.name}")
        options = {name: self.options.get(name) for name in question.options}
        request = Request.read(question, self.walker, values, options, self.cache)
        with progress_bar() as progress:
            answers = request.answers(progress)
        self.answers += answers if question is self.question else []
        for answer in answers:
            self.text += answer_lines(question, answer)
            self.records += [record | walker_setting(self.walker) for record in answer.records()]
        return answers

    def setting_lines(self) -> Iterator[str]:
        """Describe the walker, its start and the convention."""
        if self.question.walkers != "legs":
            yield walker_line(self.walker)
        # Without a parameter, such as a time, a start only picks a closed class.
        if "start" in self.question.options and (self.question.parameter or self.start):
            states = "configurations" if isinstance(self.walker, Spider) else "states"
            start = "drawn in equilibrium" if self.start is EQUILIBRIUM else self.start
            yield f"Start: {f'drawn uniformly from the {states}' if start is None else start}"
        if r := self.options.get("r"):
            start_on = self.options.get("start_on") or "substrates"
            yield f"Memory: r = {r} on new sites; the legs start on {start_on}"
        if self.question.convention:
            yield f"Convention: {self.question.convention}"

    def picture(self) -> Picture:
        """Draw the question's numbers against its parameter."""
        from exactspider.plots.answers import plot_answers

        question, answers, between = self.question, self.answers, list[Answer]()
        if not answers or not (parameter := question.parameter):
            raise InvalidValueError("there is no curve to draw")
        if question.plot:
            return cast(
                "Picture", resolve_name(f"exactspider.plots.{question.plot}")(self.walker, answers)
            )
        if question.is_curve:
            sizes = [parameter.size(answer.setting[parameter.name]) for answer in answers]
            options = self.options | {"digits": min(answers[0].digits or 1, _PLOTTED_DIGITS)}
            with progress_bar() as progress:
                smooth = Request.read(question, self.walker, _between(sizes), options, cache=False)
                between = smooth.answers(progress)
        axes = question.axes(answers[0].setting)
        return plot_answers(answers, axes, question.outputs, title_of(self.walker), between)


def _between(sizes: Sequence[Any]) -> list[Any]:
    """Choose values at which to draw a curve, which is steepest at first."""
    from exactspider.support.pictures import is_wide, spread_logarithmically

    if is_wide(sizes):
        return spread_logarithmically(min(sizes), max(sizes), _PLOTTED_STEPS)
    return [max(sizes) * step**2 / _PLOTTED_STEPS**2 for step in range(_PLOTTED_STEPS)]


def _options_of(question: Question, has_plot: bool) -> list[Callable[[Command], Command]]:
    default = f" (default {question.digits})." if question.digits else ", in place of fractions."
    digits = click.option("--digits", metavar="N", help=f"Give N significant digits{default}")
    named = OPTIONS | {"digits": digits}
    return [
        _WALKER_OPTIONS[question.walkers],
        *([parameter_option(question.parameter)] if question.parameter else []),
        *(named[name] for name in question.options if name != "cache"),
        OPTIONS["cache"],
        *[plot_option] * has_plot,
        json_option,
    ]


def _warn_of_idle_options(question: Question) -> None:
    context = click.get_current_context()
    for flag in context.command.params:
        is_given = context.get_parameter_source(str(flag.name)) is ParameterSource.COMMANDLINE
        if is_given and getattr(flag, "hidden", False):
            click.echo(f"Warning: {flag.opts[0]} has no effect on {question.name}.", err=True)


def question_command(
    question: Question, *, has_plot: bool | None = None
) -> Callable[[Command], click.Command]:
    """Make a question's command of a function, which takes a `Reply` and its own options."""

    def decorate(fill: Command) -> click.Command:
        def run(as_json: bool, no_cache: bool, plot: str | None = None, **given: Any) -> None:
            walker = given.pop("walker" if question.walkers == "any" else question.walkers)
            if question.walkers == "legs":
                walker = whole_number(walker, "legs", 1)
            _warn_of_idle_options(question)
            name = question.parameter.name if question.parameter else ""
            values: list[Any] = read_values(texts, name) if (texts := given.pop(name, ())) else []
            options = {key: given.pop(key) for key in question.options if key in given}
            fill(reply := Reply(question, walker, values, options, not no_cache), **given)
            figure = (reply.draw or reply.picture)() if plot else None
            if reply.echo:
                reply.echo(as_json)
            elif as_json:
                echo_numbers(walker_record(walker) | reply.keys, reply.records)
            else:
                click.echo("\n".join([*reply.text, *reply.setting_lines(), *reply.lines]))
            if figure:
                figure.saved(plot)

        run.__click_params__ = [*getattr(fill, "__click_params__", ())]  # type: ignore[attr-defined]
        decorated: Command = run
        for option in reversed(
            _options_of(question, bool(question.parameter) if has_plot is None else has_plot)
        ):
            decorated = option(decorated)
        command = click.command(question.name, help=question.help)(decorated)
        # These were released, and so still parse, but are not offered.
        for flag in command.params:
            if (
                isinstance(flag, click.Option)
                and str(flag.name).removeprefix("no_") in question.ignores
            ):
                flag.hidden = True
        return command

    return decorate
