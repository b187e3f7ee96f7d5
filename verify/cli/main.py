"""The entry point of the exactspider-verify command."""

import click

from exactspider import __version__
from exactspider.support.commands import Program

_COMMANDS = ("check", "suite", "engine", "simulate", "walk", "paper")


@click.group(
    cls=Program, sibling="exactspider", modules={name: f"verify.cli.{name}" for name in _COMMANDS}
)
@click.version_option(__version__, prog_name="exactspider-verify")
def main() -> None:
    """Check spider simulators, exactspider itself and the paper against exact results.

    \b
    Examples:
      exactspider-verify simulate --help
      exactspider-verify check positions.csv --legs 3 --span 2
      exactspider-verify paper --out report

    Exit status: 0 fine or pass, 1 a check failed, 2 bad input or past a limit, 3 inconclusive.
    """
