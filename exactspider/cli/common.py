"""What several commands share: options, and the form of their JSON."""

from collections.abc import Callable, Iterable
from typing import Any, get_args

import click

from exactspider.cli.toolkit import start_option
from exactspider.model.question import Parameter
from exactspider.support.commands import Command, Suggested, echo_json
from exactspider.support.files.options import OutputPath
from exactspider.support.files.outputs import PICTURE
from exactspider.support.numbers.inputs import StartOn
from exactspider.support.numbers.records import with_numbers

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


def echo_numbers(keys: dict[str, Any], records: Iterable[dict[str, Any]]) -> None:
    """Print a command's JSON."""
    echo_json(with_numbers(keys, records))
