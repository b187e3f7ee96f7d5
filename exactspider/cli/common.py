"""Options and ways of printing that several commands share."""

from collections.abc import Callable
from fractions import Fraction

import click

from exactspider.model.bounds import Bounds
from exactspider.support.commands import Command, comma_separated
from exactspider.support.files.options import OutputPath
from exactspider.support.files.outputs import PICTURE
from exactspider.support.rational import Rational, decimal_text, round_significant, shortened

no_cache_option = click.option(
    "--no-cache", is_flag=True, help="Compute afresh: skip the shipped tables and the cache."
)
limit_option = click.option(
    "--max-configurations", metavar="N", help="Replace the size limit with N configurations."
)
proven_digits_option = click.option(
    "--digits", default="15", metavar="N", help="Significant digits of the bounds (default 15)."
)
fraction_or_digits_option = click.option(
    "--digits", metavar="N", help="Give N proven digits in place of fractions; reaches further."
)
states_option = click.option("--max-states", metavar="N", help="Replace the limit with N states.")
jobs_option = click.option("--jobs", default="1", metavar="N", help="Use N local processes.")
plot_option = click.option(
    "--plot", type=OutputPath(PICTURE), metavar="FILE", help="Also draw a .png, .svg or .pdf file."
)


def list_option(*names: str, metavar: str, help: str) -> Callable[[Command], Command]:
    """Add a required option that is repeated or has commas, and pass its values as a list."""
    return click.option(
        *names, required=True, multiple=True, metavar=metavar, callback=comma_separated, help=help
    )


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


def echo_bounds(name: str, bounds: Bounds, digits: int) -> None:
    """Print an enclosure."""
    lower, upper = bounds.decimals(digits)
    click.echo(f"{name} in [{lower}, {upper}] (proven)")


def echo_value(name: str, value: Fraction | Bounds, digits: int | None) -> None:
    """Print a fraction, or bounds with `digits` digits."""
    if isinstance(value, Bounds):
        echo_bounds(name, value, digits or 1)
    else:
        echo_exact(name, value)
