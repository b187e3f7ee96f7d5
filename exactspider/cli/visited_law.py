"""exactspider visited-law"""

from typing import Any

import click

from exactspider.cli.common import limit_option, no_cache_option, plot_option, states_option
from exactspider.cli.toolkit import spider_options, start_option
from exactspider.model.spider import Spider, chosen_start
from exactspider.support.commands import echo_json, json_option, progress_bar, times_option
from exactspider.support.inputs import non_negative_number, positive_float
from exactspider.support.rational import decimal_text

_AMPLITUDE_DIGITS = 15


@click.command("visited-law")
@spider_options
@times_option("Times at which to give the long-time curve, e.g. 1e3,1e6.")
@start_option
@click.option("--digits", default="6", metavar="N", help="Significant digits of B (default 6).")
@no_cache_option
@limit_option
@states_option
@plot_option
@json_option
def command(
    spider: Spider,
    times: list[str],
    start: str | None,
    no_cache: bool,
    plot: str | None,
    as_json: bool,
    **options: Any,
) -> None:
    """A and B of the law At/ln(Bt) for the sites visited on the plane.

    A is proven, and B is numerical. --start picks a closed class, where there are several.

    \b
    Example:
      exactspider visited-law --legs 3 --span 2 --time 1e3,1e6 --plot law.png
    """
    from exactspider.observables.visited.law import visited_law
    from exactspider.store.records import bounds_record, spider_record

    floats = [positive_float(time, "time", or_zero=True) for time in times]
    durations = [non_negative_number(time, "time") for time in times]
    start = None if chosen_start(spider, start) is None else start
    with progress_bar() as progress:
        law = visited_law(spider, start=start, cache=not no_cache, progress=progress, **options)
    points = list(zip(durations, law.curve(durations), strict=True))
    if as_json:
        constants = {
            "A": {"value": float(law.A), **bounds_record(law.A, _AMPLITUDE_DIGITS)},
            "B": {"value": law.B.value, "error": law.B.error, "status": "numerical"},
        }
        rows = [{"time": str(time), "approximation": value} for time, value in points]
        echo_json(
            {**spider_record(spider), "start": start, **constants, "curve": rows}
            | {"source": law.source}
        )
    else:
        click.echo(f"A = {law.A:.{_AMPLITUDE_DIGITS}g} (from the exact D)")
        click.echo(f"B = {law.B}")
        for time, value in points:
            click.echo(f"<N>({decimal_text(time)}) ~ {value:.6g} (long-time curve, no bound)")
        click.echo(f"Spider: {spider}")
    if plot is not None:
        from exactspider.tables.visited_plots import plot_visited_law

        plot_visited_law(law, start, max(floats, default=0), plot)
