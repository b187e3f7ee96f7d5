"""exactspider table"""

import logging
from typing import Any

import click

from exactspider.cli.common import jobs_option, limit_option, no_cache_option, plot_option
from exactspider.cli.toolkit import centipede_option, lattice_option, metric_option
from exactspider.errors import InvalidValueError
from exactspider.support.commands import (
    Suggested,
    json_option,
    progress_bar,
)
from exactspider.tables.export import FORMATS, renderer


@click.command("table")
@click.option("--legs", required=True, metavar="LIST", help="Leg counts: 3, 2..5 or 2,4,6..8.")
@click.option(
    "--span",
    "--spans",
    required=True,
    metavar="LIST",
    help="Spans, likewise. A Euclidean range means every lattice distance in it.",
)
@metric_option
@lattice_option
@centipede_option
@click.option(
    "--format",
    "format_name",
    type=Suggested(FORMATS),
    metavar="F",
    help="terminal (default), csv, json, markdown or latex.",
)
@click.option("--digits", metavar="N", help="Correctly rounded decimals in place of fractions.")
@plot_option
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask scheduler.")
@no_cache_option
@limit_option
@json_option
def command(
    legs: str,
    span: str,
    format_name: str | None,
    as_json: bool,
    plot: str | None,
    jobs: str,
    scheduler: str | None,
    no_cache: bool,
    **options: Any,
) -> None:
    """A table of D over leg counts and spans.

    An interrupted table resumes from the cache when the command is run again.

    \b
    Examples:
      exactspider table --legs 2..5 --span 1..3
      exactspider table --legs 2..6 --span 2..4 --digits 6 --format latex > table.tex
      exactspider table --legs 2 --span 1..7 --metric euclidean --plot biped.png
    """
    from exactspider.support.executors import open_executor
    from exactspider.tables.sweep import table

    if as_json and format_name not in (None, "json"):
        raise InvalidValueError("give either --json or --format, not both")
    if format_name is None:
        format_name = "json" if as_json else "terminal"
    renderer(format_name)
    if scheduler is not None:
        # Dask and its event loop would log tracebacks for a lost scheduler, which is one error.
        logging.disable(logging.ERROR)
        click.get_current_context().call_on_close(lambda: logging.disable(logging.NOTSET))
    with open_executor(jobs, scheduler) as executor, progress_bar() as progress:
        result = table(
            legs, span, executor=executor, cache=not no_cache, progress=progress, **options
        )
    click.echo(result.render(format_name), nl=False)
    if plot is not None:
        result.plot(plot)
