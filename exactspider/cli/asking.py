"""The command of any declared question: its options, its text, its JSON and its plot."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from exactspider.cli.common import OPTIONS, echo_numbers, echo_value, parameter_option, plot_option
from exactspider.cli.toolkit import (
    spider_options,
    walker_line,
    walker_options,
    walker_record,
    walker_setting,
)
from exactspider.errors import InvalidValueError
from exactspider.model.answer import Answer
from exactspider.model.question import Question
from exactspider.model.spider import EQUILIBRIUM, Spider, chosen_start, title_of
from exactspider.observables.asking import Request
from exactspider.store.records import Record
from exactspider.support.commands import Command, json_option, progress_bar
from exactspider.support.numbers.lists import read_values

if TYPE_CHECKING:
    from exactspider.network.graph import Network
    from exactspider.support.figures import Picture

# A curve is drawn through so many more points, each with a few digits.
_PLOTTED_STEPS, _PLOTTED_DIGITS = 40, 3


@dataclass
class Reply:
    """What a command has found out, and will print.

    `keys` go into the JSON beside the walker's, and `records` follow the usual `numbers`. `lines`
    follow the usual text, and `text` replaces it, as `draw` does the usual plot.
    """

    question: Question
    walker: Spider | Network
    values: list[str]
    options: dict[str, Any]
    cache: bool
    answers: list[tuple[Question, Answer]] = field(default_factory=list)
    keys: Record = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    text: list[str] = field(default_factory=list)
    draw: Callable[[], Picture] | None = None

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
        with progress_bar() as progress:
            answers = Request.read(question, self.walker, values, options, self.cache).answers(
                progress
            )
        self.answers += [(question, answer) for answer in answers]
        return answers

    def echo_numbers(self) -> None:
        """Print each number on a line."""
        for question, answer in self.answers:
            parameter = question.parameter
            at = parameter.shown(answer.setting[parameter.name]) if parameter else ""
            if question.heading:
                click.echo(question.heading.format(at))
            for name, value in answer.numbers.items():
                echo_value(question.outputs[name].label.format(at), value, answer.digits)

    def echo_setting(self) -> None:
        """Print the walker, its start and the convention."""
        click.echo(walker_line(self.walker))
        if "start" in self.question.options:
            states = "configurations" if isinstance(self.walker, Spider) else "states"
            start = "drawn in equilibrium" if self.start is EQUILIBRIUM else self.start
            click.echo(f"Start: {f'drawn uniformly from the {states}' if start is None else start}")
        if self.question.convention:
            click.echo(f"Convention: {self.question.convention}")

    def picture(self) -> Picture:
        """Draw the question's numbers against its parameter."""
        from exactspider.plots.answers import plot_answers

        question, between = self.question, list[Answer]()
        answers = [answer for asked, answer in self.answers if asked is question]
        if not answers or not (parameter := question.parameter):
            raise InvalidValueError("there is no curve to draw")
        if question.is_curve:
            sizes = [parameter.size(answer.setting[parameter.name]) for answer in answers]
            options = self.options | {"digits": _PLOTTED_DIGITS}
            with progress_bar() as progress:
                smooth = Request.read(question, self.walker, _between(sizes), options, cache=False)
                between = smooth.answers(progress)
        titles = {name: output.title for name, output in question.outputs.items()}
        return plot_answers(answers, parameter, titles, title_of(self.walker), between)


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
        walker_options if question.walkers == "any" else spider_options,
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
            walker = given.pop("walker") if "walker" in given else given.pop("spider")
            _warn_of_idle_options(question)
            name = question.parameter.name if question.parameter else ""
            values: list[Any] = read_values(texts, name) if (texts := given.pop(name, ())) else []
            options = {key: given.pop(key) for key in question.options if key in given}
            fill(reply := Reply(question, walker, values, options, not no_cache), **given)
            figure = (reply.draw or reply.picture)() if plot else None
            if as_json:
                known = walker_setting(walker)
                records = [row | known for _, answer in reply.answers for row in answer.records()]
                echo_numbers(walker_record(walker) | reply.keys, records + reply.records)
            elif reply.text:
                click.echo("\n".join(reply.text))
            else:
                reply.echo_numbers()
                reply.echo_setting()
                click.echo("".join(f"{line}\n" for line in reply.lines), nl=False)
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
