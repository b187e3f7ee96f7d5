"""exactspider visited"""

from fractions import Fraction
from typing import Any

import click

from exactspider.cli.common import echo_bounds, limit_option, plot_option
from exactspider.cli.toolkit import spider_options, start_option
from exactspider.errors import InvalidValueError
from exactspider.model.spider import Spider, chosen_start
from exactspider.support.commands import echo_json, json_option, progress_bar, times_option
from exactspider.support.inputs import non_negative_number, significant_digits
from exactspider.support.rational import decimal_text

_PLOTTED_STEPS = 100


@click.command("visited")
@spider_options
@times_option("Times, e.g. 1,10,100.")
@start_option
@click.option(
    "--digits", default="10", metavar="N", help="Significant digits of the bounds (default 10)."
)
@limit_option
@click.option("--max-work", metavar="N", help="Replace the limit on the work; 1e9 take a second.")
@plot_option
@json_option
def command(
    spider: Spider,
    times: list[str],
    start: str | None,
    digits: str,
    plot: str | None,
    as_json: bool,
    **limits: Any,
) -> None:
    """The mean number of sites visited, at finite times.

    The spider has no memory, and its starting sites count. Without --start, the first
    configuration is drawn uniformly. For long times on the plane, see visited-law.

    \b
    Example:
      exactspider visited --legs 3 --span 2 --time 1,10,100 --plot visited.png
    """
    from exactspider.observables.visited.curve import visited_curve
    from exactspider.store.records import bounds_record, spider_record

    durations = [non_negative_number(time, "time") for time in times]
    start = None if chosen_start(spider, start) is None else start
    wanted = significant_digits(digits)
    if not durations:
        raise InvalidValueError("give --time; visited-law has the constants of the long-time law")
    every_time: list[Fraction] = list(durations)
    if plot is not None:
        # The curve is steepest at first.
        steps = range(_PLOTTED_STEPS)
        every_time += [max(durations) * step**2 / _PLOTTED_STEPS**2 for step in steps]
    with progress_bar() as progress:
        curve = visited_curve(
            spider, every_time, start=start, digits=wanted, progress=progress, **limits
        )
    found = dict(zip(every_time, curve, strict=True))
    if as_json:
        rows = [{"time": str(time), **bounds_record(found[time], wanted)} for time in durations]
        echo_json({**spider_record(spider), "start": start, "visited": rows})
    else:
        for time in durations:
            echo_bounds(f"<N>({decimal_text(time)})", found[time], wanted)
        click.echo(f"Spider: {spider}")
        click.echo(f"Start: {start or 'drawn uniformly from the configurations'}")
    if plot is not None:
        from exactspider.tables.visited_plots import plot_visited

        plot_visited(spider, found, durations, plot)
