"""exactspider-verify walk"""

from typing import Any

import click

from exactspider import InvalidValueError, Spider
from exactspider.cli.toolkit import (
    echo_json,
    json_option,
    progress_bar,
    spider_options,
    start_option,
    walker_record,
)
from exactspider.support.files.options import OutputPath
from exactspider.support.files.outputs import ANIMATION, CSV, PICTURE
from exactspider.support.numbers.records import JSON_VERSION
from verify.cli.simulate import start_on_option


@click.command("walk")
@spider_options
@start_option
@click.option("--r", default="1", metavar="R", help="Factor on the rates of a leg on a new site.")
@start_on_option
@click.option("--hops", default="200", metavar="N", show_default=True, help="Length of the walk.")
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the walk.")
@click.option("--plot", type=OutputPath(PICTURE), metavar="FILE", help="Draw a .png, .svg or .pdf.")
@click.option("--animate", type=OutputPath(ANIMATION), metavar="FILE", help="Write a .gif.")
@click.option("--out", type=OutputPath(CSV), metavar="FILE", help="Write the hops as an event log.")
@json_option
def command(
    spider: Spider,
    plot: str | None,
    animate: str | None,
    out: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Show one spider's walk over substrates and products.

    Without a file to write, it prints the walk's event log: the time, the leg and its new site.

    \b
    Example:
      exactspider-verify walk --legs 3 --span 2 --r 0.1 --plot walk.png --animate walk.gif
    """
    from verify.simulation.files import write_walk
    from verify.simulation.walk import record_walk

    if as_json and out == "-":
        raise InvalidValueError("--json and the CSV cannot share standard output; name a file")
    with progress_bar() as progress:
        walk = record_walk(spider, progress=progress, **options)
        if animate:
            walk.animate(animate, progress=progress)
    if plot:
        walk.plot(plot)
    if out or not (plot or animate or as_json):
        write_walk(walk, out or "-")
    if as_json:
        setting = walker_record(spider) | {key: options[key] for key in ("r", "start_on", "seed")}
        arrays = {name: getattr(walk, name).tolist() for name in ("times", "sites", "on_substrate")}
        echo_json({"version": JSON_VERSION, **setting, **arrays})
