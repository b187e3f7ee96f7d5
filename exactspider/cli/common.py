"""What several commands share: options, and the form of their JSON."""

from collections.abc import Callable, Collection, Iterable
from typing import Any, get_args

import click
from click.core import ParameterSource

from exactspider.cli.toolkit import start_option
from exactspider.model.question import Parameter
from exactspider.support.commands import Command, Suggested, echo_json
from exactspider.support.files.options import OutputPath
from exactspider.support.files.outputs import PICTURE
from exactspider.support.numbers.inputs import StartOn, one_of
from exactspider.support.numbers.records import with_numbers

FORMULA_FORMATS = ("text", "latex", "json")
# The option behind each keyword that a question may take.
OPTIONS: dict[str, Callable[[Command], Command]] = {
    "start": start_option,
    "attached": click.option(
        "--attached", metavar="N", help="Legs attached at first (default: all)."
    ),
    "r": click.option(
        "--r", metavar="R", help="Rate on a new site (default 1, as on a revisited one)."
    ),
    "start_on": click.option(
        "--start-on",
        type=Suggested(get_args(StartOn)),
        metavar="KIND",
        help="What the starting sites are: substrates (default) or products.",
    ),
    "max_configurations": click.option(
        "--max-configurations", metavar="N", help="Replace the size limit with N configurations."
    ),
    "max_states": click.option(
        "--max-states", metavar="N", help="Replace the limit with N states."
    ),
    "max_work": click.option(
        "--max-work", metavar="N", help="Replace the limit on the work; 1e9 take a second."
    ),
    "cache": click.option(
        "--no-cache", is_flag=True, help="Compute afresh: skip the shipped tables and the cache."
    ),
}
limit_option, no_cache_option = OPTIONS["max_configurations"], OPTIONS["cache"]
jobs_option = click.option("--jobs", default="1", metavar="N", help="Use N local processes.")
plot_option = click.option(
    "--plot", type=OutputPath(PICTURE), metavar="FILE", help="Also draw a .png, .svg or .pdf file."
)


def parameter_option(parameter: Parameter) -> Callable[[Command], Command]:
    """Add an option that may be repeated, and may hold lists and ranges."""
    flags = [f"--{name}" for name in (parameter.name, *parameter.aliases)]
    metavar = f"{parameter.name[0].upper()},..."
    return click.option(*flags, parameter.name, multiple=True, metavar=metavar, help=parameter.help)


def formula_options(help: str) -> Callable[[Command], Command]:
    """Add ``--formula``, and the options that go with it. `wants_formula` checks them."""
    flag = click.option("--formula", is_flag=True, help=help)
    style = click.option(
        "--format",
        "format_name",
        type=Suggested(FORMULA_FORMATS),
        default="text",
        metavar="F",
        help="Print formulas as text (default), latex or json.",
    )
    return lambda command: flag(style(OPTIONS["max_work"](command)))


def wants_formula(for_numbers: Collection[str]) -> bool:
    """Tell whether ``--formula`` is given, and refuse the options that then have no meaning."""
    context = click.get_current_context()
    is_wanted: bool = context.params["formula"]
    for option in context.command.params:
        name = str(option.name)
        is_idle = name in (for_numbers if is_wanted else ("format_name", "max_work"))
        if is_idle and context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            relation = "does not go with" if is_wanted else "needs"
            raise click.UsageError(f"{option.opts[0]} {relation} --formula.")
    style = one_of(context.params["format_name"], "format", FORMULA_FORMATS)
    if style == "latex" and context.params["as_json"]:
        raise click.UsageError("--json does not go with --format latex.")
    return is_wanted


def echo_numbers(keys: dict[str, Any], records: Iterable[dict[str, Any]]) -> None:
    """Print a command's JSON."""
    echo_json(with_numbers(keys, records))
