"""exactspider exit-time"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from exactspider.cli.common import (
    echo_value,
    fraction_or_digits_option,
    list_option,
    plot_option,
    states_option,
)
from exactspider.cli.toolkit import start_option, walker_line, walker_options, walker_record
from exactspider.model.radius import squared_radius
from exactspider.model.spider import Spider, chosen_start
from exactspider.support.commands import echo_json, json_option, progress_bar
from exactspider.support.inputs import significant_digits

if TYPE_CHECKING:
    from exactspider.network.graph import Network


@click.command("exit-time")
@walker_options
@list_option("--radius", "radii", metavar="R,...", help="Distances, e.g. 1,2.5,'sqrt(8)'.")
@start_option
@fraction_or_digits_option
@states_option
@plot_option
@json_option
def command(
    walker: Spider | Network,
    radii: list[str],
    digits: str | None,
    plot: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """The mean time until the centre is a given distance from where it began.

    The distance is Cartesian, and reaching the radius counts. Without --start, the first
    configuration is drawn uniformly.

    \b
    Examples:
      exactspider exit-time --legs 3 --span 2 --radius 1 --start "0,0 1,0 2,0"
      exactspider exit-time --legs 3 --span 2 --radius 1,2,5,10 --digits 10 --plot exit.png
    """
    from exactspider.observables.passage.exit import exit_time, exit_time_bounds
    from exactspider.store.records import value_record

    wanted = None if digits is None else significant_digits(digits)
    squares = [*map(squared_radius, radii)]
    start = None if chosen_start(walker, options["start"]) is None else options["start"]
    with progress_bar() as progress:
        # The largest comes first, so that a refusal costs no work.
        found = {
            square: exit_time(walker, radius, progress=progress, **options)
            if wanted is None
            else exit_time_bounds(walker, radius, digits=wanted, progress=progress, **options)
            for square, radius in sorted(zip(squares, radii, strict=True), reverse=True)
        }
    if as_json:
        rows = [
            {"radius": radius, "squared_radius": str(square), **value_record(found[square], wanted)}
            for radius, square in zip(radii, squares, strict=True)
        ]
        echo_json({**walker_record(walker), "start": start, "exit_times": rows})
    else:
        for radius, square in zip(radii, squares, strict=True):
            echo_value(f"Mean time to radius {radius}", found[square], wanted)
        click.echo(walker_line(walker))
        click.echo(f"Start: {start or 'drawn uniformly from the configurations'}")
    if plot is not None:
        from exactspider.tables.passage_plots import plot_exit_times

        plot_exit_times(walker, found, plot)
