"""The entry point of the exactspider command."""

import click

from exactspider import __version__
from exactspider.support.commands import Program

_COMMANDS = (
    "diffusion",
    "count",
    "msd",
    "network",
    "visited",
    "visited-law",
    "exit-time",
    "unbinding",
    "lattice-unbinding",
    "memory",
    "formula",
    "large-span",
    "table",
    "cache",
    "data",
)


@click.group(
    cls=Program,
    sibling="exactspider-verify",
    modules={name: f"exactspider.cli.{name.replace('-', '_')}" for name in _COMMANDS},
)
@click.version_option(__version__, prog_name="exactspider")
def main() -> None:
    """Exact results for molecular spiders: many-legged walkers on a lattice.

    \b
    Examples:
      exactspider diffusion --legs 3 --span 2
      exactspider unbinding --legs 4 --rate 10
      exactspider table --legs 2..5 --span 1..3 --format latex

    Exit status: 0 fine, 1 a check failed, 2 bad input or past a limit.
    """
