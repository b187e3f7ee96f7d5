"""exactspider network"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from exactspider.cli.common import echo_numbers, limit_option
from exactspider.cli.toolkit import walker_line, walker_options, walker_record
from exactspider.errors import InvalidValueError
from exactspider.model.spider import Spider
from exactspider.support.commands import json_option, progress_bar
from exactspider.support.files.options import OutputPath
from exactspider.support.files.outputs import CSV

if TYPE_CHECKING:
    from exactspider.network.graph import Network


@click.command("network")
@walker_options
@click.option(
    "--out",
    type=OutputPath(CSV),
    default="-",
    metavar="FILE",
    help="The file to write, compressed if it ends in .gz, .bz2 or .xz (default: standard output).",
)
@limit_option
@json_option
def command(walker: Spider | Network, out: str, max_configurations: Any, as_json: bool) -> None:
    """Write a walker's hops as a table that --network reads.

    \b
    Examples:
      exactspider network --legs 3 --span 2 --out tripod.csv
      exactspider network --network hops.txt --rounding remove --out clean.csv
    """
    from exactspider.configurations.graph import configuration_network

    if as_json and out == "-":
        raise InvalidValueError("--json describes the file that was written; give --out FILE too")
    network = walker
    with progress_bar() as progress:
        if isinstance(network, Spider):
            network = configuration_network(
                network, max_configurations=max_configurations, progress=progress
            )
        network.to_file(out, progress=progress)
    sizes = {"states": len(network), "hops": len(network.targets)}
    if as_json:
        echo_numbers({**walker_record(walker), **sizes, "out": out}, [])
    elif out != "-":
        click.echo(f"Wrote {sizes['hops']:,} hops to {out}")
        click.echo(walker_line(walker))
