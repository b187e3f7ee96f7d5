"""exactspider table"""

import logging
from typing import Any

import click

from exactspider.cli.common import OPTIONS, jobs_option, parameter_option, plot_option
from exactspider.cli.toolkit import rule_options
from exactspider.errors import InvalidValueError
from exactspider.observables.catalogue import QUANTITIES, QUESTIONS, question_named
from exactspider.support.commands import Command, Suggested, json_option, progress_bar
from exactspider.support.files.options import OutputPath
from exactspider.tables.grid import ANY_FORMAT, FORMATS, format_for


def _options_of_every_question(command: Command) -> Command:
    questions = [*map(question_named, QUESTIONS)]
    keywords = dict.fromkeys(name for q in questions for name in q.options if name != "digits")
    parameters = {q.parameter.name: q.parameter for q in questions if q.parameter}
    others = (OPTIONS[name] for name in keywords if name not in parameters)
    for option in reversed([*map(parameter_option, parameters.values()), *others]):
        command = option(command)
    return command


@click.command("table")
@click.option(
    "--quantity",
    type=Suggested(QUANTITIES),
    default="diffusion",
    metavar="Q",
    help=f"What to tabulate: diffusion (default), {', '.join(QUESTIONS)}.",
)
@click.option("--legs", required=True, metavar="LIST", help="Leg counts: 3, 2..5 or 2,4,6..8.")
@click.option(
    "--span",
    "--spans",
    metavar="LIST",
    help="Spans, likewise. A Euclidean range means every lattice distance in it.",
)
@rule_options
@_options_of_every_question
@click.option("--digits", metavar="N", help="Correctly rounded decimals in place of fractions.")
@click.option(
    "--format",
    "format_name",
    type=Suggested(FORMATS),
    metavar="F",
    help="terminal (default), csv, tsv, json, markdown or latex.",
)
@click.option(
    "--out",
    type=OutputPath(ANY_FORMAT),
    default="-",
    metavar="FILE",
    help="Write to this file, in the format that its name says.",
)
@plot_option
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask scheduler.")
@json_option
def command(
    legs: str,
    span: str | None,
    format_name: str | None,
    out: str,
    as_json: bool,
    plot: str | None,
    jobs: str,
    scheduler: str | None,
    **given: Any,
) -> None:
    """A table of D, or of another quantity, over leg counts, spans and its own parameter.

    An interrupted table resumes from the cache when the command is run again.

    \b
    Examples:
      exactspider table --legs 2..5 --span 1..3
      exactspider table --legs 2..6 --span 2..4 --digits 6 --out table.tex
      exactspider table --quantity unbinding --legs 1..5 --rate 0.1,1,10 --out times.csv
      exactspider table --quantity msd --legs 2..3 --span 2 --time 1..10 --plot msd.png
    """
    from exactspider.support.runtime.executors import open_executor
    from exactspider.tables.tabulate import table

    if as_json and format_name not in (None, "json"):
        raise InvalidValueError("give either --json or --format, not both")
    format_name = format_for(out, "json" if as_json else format_name)
    options = {name: value for name, value in given.items() if value != ()}
    options |= {"cache": not options.pop("no_cache"), "passing": not options.pop("no_passing")}
    if scheduler is not None:
        # Dask and its event loop would log tracebacks for a lost scheduler, which is one error.
        logging.disable(logging.ERROR)
        click.get_current_context().call_on_close(lambda: logging.disable(logging.NOTSET))
    with open_executor(jobs, scheduler) as executor, progress_bar() as progress:
        result = table(legs, span, executor=executor, progress=progress, **options)
    result.to_file(out, format_name)
    if plot is not None:
        result.plot(plot)
