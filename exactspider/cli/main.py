"""The entry point of the exactspider command."""

import click

from exactspider import __version__
from exactspider.observables.catalogue import QUESTIONS
from exactspider.support.commands import Program

_OWN_MODULES = ("network", "formula", "large-span", "table", "cache", "data")
_MODULES = {
    "diffusion": "diffusion",
    **dict.fromkeys((*QUESTIONS, "memory"), "questions"),
    **{name: name.replace("-", "_") for name in _OWN_MODULES},
}
_WITH_MEMORY = (
    "with memory, D is given by exactspider memory-law on the chain, and estimated by "
    "exactspider-verify simulate --diffusion --r R on the plane"
)


@click.group(
    cls=Program,
    sibling="exactspider-verify",
    modules={name: f"exactspider.cli.{module}" for name, module in _MODULES.items()},
    pointers={
        "--r": _WITH_MEMORY,
        "--time": "at finite times, see exactspider msd and exactspider visited",
        "--out": "exactspider table --quantity Q --out FILE writes a file",
    },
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
