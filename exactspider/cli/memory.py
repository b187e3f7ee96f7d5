"""exactspider memory"""

from dataclasses import asdict
from typing import Any, get_args

import click

from exactspider.cli.common import echo_exact
from exactspider.cli.toolkit import spider_options
from exactspider.errors import InvalidValueError
from exactspider.model.spider import Spider
from exactspider.support.commands import (
    Suggested,
    echo_json,
    json_option,
    progress_bar,
)
from exactspider.support.inputs import StartOn

_LABELS = {"time": "Mean time", "visited": "Mean sites visited", "msd": "<R^2>"}


@click.command("memory")
@spider_options
@click.option(
    "--start",
    required=True,
    type=Suggested(["uniform", "equilibrium"]),
    metavar="SITES",
    help='Where the legs start, e.g. "0,0 1,0"; or uniform or equilibrium, for a mean.',
)
@click.option("--r", default="1", metavar="R", help="Rate on a new site; 1 on a revisited one.")
@click.option("--hops", metavar="N", help="Give means at the N-th hop.")
@click.option("--sites", metavar="N", help="On the chain, the mean time to visit N sites.")
@click.option(
    "--start-on",
    type=Suggested(get_args(StartOn)),
    default="substrates",
    metavar="KIND",
    help="substrates (default) or products.",
)
@click.option("--max-states", metavar="N", help="Replace the size limit.")
@json_option
def command(
    spider: Spider,
    hops: str | None,
    sites: str | None,
    max_states: str | None,
    as_json: bool,
    **rule: Any,
) -> None:
    """Exact means for a spider that is slower on new sites.

    \b
    Examples:
      exactspider memory --legs 2 --span 1 --start "0,0 1,0" --r 1/2 --hops 4
      exactspider memory --legs 2 --span 2 --lattice chain --start "0 1" --r 1/2 --sites 10
    """
    from exactspider.observables.memory.hops import after_hops
    from exactspider.observables.memory.visit_time import time_to_visit
    from exactspider.store.records import spider_record

    if (hops is None) == (sites is None):
        raise InvalidValueError("give one of --hops and --sites")
    arguments = rule if max_states is None else {**rule, "max_states": max_states}
    with progress_bar() as progress:
        if hops is not None:
            means = asdict(after_hops(spider, hops=hops, progress=progress, **arguments))
        else:
            assert sites is not None
            means = {"time": time_to_visit(spider, sites, progress=progress, **arguments)}
    if as_json:
        echo_json(spider_record(spider) | rule | {name: str(mean) for name, mean in means.items()})
        return
    for name, mean in means.items():
        echo_exact(_LABELS[name], mean)
    moment = f"hop {hops}" if sites is None else f"the first visit to site number {sites}"
    click.echo(f"Spider: {spider}")
    click.echo(f"At {moment}; r = {rule['r']} on new sites; the legs start on {rule['start_on']}")
