"""Options and ways of printing that several commands share."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, get_args

import click

from exactspider.cli.toolkit import start_option
from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.question import Missing, Parameter, Value
from exactspider.support.commands import Command, Suggested, echo_json
from exactspider.support.files.options import OutputPath
from exactspider.support.files.outputs import PICTURE
from exactspider.support.numbers.inputs import StartOn
from exactspider.support.numbers.rational import (
    Rational,
    decimal_text,
    round_significant,
    shortened,
)
from exactspider.support.numbers.records import JSON_VERSION

# The option behind each keyword that a question may take.
OPTIONS: dict[str, Callable[[Command], Command]] = {
    "start": start_option,
    "attached": click.option(
        "--attached", metavar="N", help="Legs attached at first (default: all)."
    ),
    "r": click.option(
        "--r", default="1", metavar="R", help="Rate on a new site; 1 on a revisited one."
    ),
    "start_on": click.option(
        "--start-on",
        type=Suggested(get_args(StartOn)),
        default="substrates",
        metavar="KIND",
        help="substrates (default) or products.",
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


def with_numbers(keys: dict[str, Any], records: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """Complete a command's JSON."""
    return {"version": JSON_VERSION, **keys, "numbers": list(records)}


def echo_numbers(keys: dict[str, Any], records: Iterable[dict[str, Any]]) -> None:
    """Print a command's JSON."""
    echo_json(with_numbers(keys, records))


def echo_exact(name: str, value: Fraction) -> None:
    """Print a fraction and its decimal, saying how to get it whole if it was shortened."""
    text, decimal = shortened(value), decimal_text(value)
    if text == decimal:
        click.echo(f"{name} = {text}")
        return
    relation = "=" if round_significant(value, 15) == value else "~"
    click.echo(f"{name} = {text} {relation} {decimal}")
    if "..." in text:
        lengths = " over ".join(f"{len(part):,}" for part in str(Rational(value)).split("/"))
        click.echo(f"  ({lengths} digits; --json prints them all)")


def echo_value(name: str, value: Value, digits: int | None) -> None:
    """Print a number for what it is."""
    if isinstance(value, Missing):
        click.echo(f"{name} is left out: {value.note}")
    elif isinstance(value, Approximation):
        click.echo(f"{name} = {value}")
    elif isinstance(value, Bounds):
        click.echo("{} in [{}, {}] (proven)".format(name, *value.decimals(digits or 0)))
    else:
        echo_exact(name, value)
