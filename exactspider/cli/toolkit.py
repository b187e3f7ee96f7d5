"""The options that describe a spider, for the commands of both programs and for your own."""

from functools import wraps
from typing import Any

import click

from exactspider.model.lattice import LATTICES, METRICS
from exactspider.model.spider import Spider
from exactspider.support.commands import Command as Command
from exactspider.support.commands import Program as Program
from exactspider.support.commands import Suggested
from exactspider.support.commands import echo_json as echo_json
from exactspider.support.commands import json_option as json_option
from exactspider.support.commands import progress_bar as progress_bar

start_option = click.option(
    "--start",
    type=Suggested(["uniform"]),
    metavar="SITES",
    help='Where the legs start, e.g. "0,0 1,0 2,0"; or uniform, for a random configuration.',
)
metric_option = click.option(
    "--metric",
    type=Suggested([*METRICS, "chebyshev"]),
    metavar="M",
    help="von-neumann or chebyshev: max(|dx|, |dy|), the default; manhattan: |dx| + |dy|; "
    "euclidean.",
)
lattice_option = click.option(
    "--lattice",
    type=Suggested(LATTICES),
    default="square",
    metavar="X",
    help="square (default), chain, cubic, triangular.",
)
centipede_option = click.option(
    "--centipede", is_flag=True, help="On the chain, limit only neighbouring legs."
)
_SPIDER_OPTIONS = (
    click.option("--legs", required=True, metavar="L", help="Number of legs."),
    click.option(
        "--span", required=True, metavar="S", help="Most distance between legs: 2, 5/2, 'sqrt(5)'."
    ),
    metric_option,
    lattice_option,
    click.option(
        "--gait",
        metavar="HOPS",
        help='Hop vectors and rates, e.g. "1,0:2 -1,0:1 0,1:1/2 0,-1:1/2". '
        "Default: rate 1 to each neighbour.",
    ),
    click.option("--no-passing", is_flag=True, help="On the chain, no leg jumps over another."),
    centipede_option,
)


def spider_options(command: Command) -> Command:
    """Add the options that describe a spider, and pass the result as `spider`."""

    @wraps(command)
    def with_spider(**options: Any) -> Any:
        spider = Spider(
            *(options.pop(name) for name in ("legs", "span", "metric", "lattice")),
            gait=options.pop("gait"),
            passing=not options.pop("no_passing"),
            centipede=options.pop("centipede"),
        )
        return command(spider=spider, **options)

    decorated: Command = with_spider
    for option in reversed(_SPIDER_OPTIONS):
        decorated = option(decorated)
    return decorated
