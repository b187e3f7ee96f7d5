"""exactspider-verify check."""

import os
from pathlib import Path
from typing import Any

import click

from exactspider import Spider
from exactspider.cli.toolkit import json_option, spider_options
from exactspider.support.commands import Suggested
from exactspider.support.pictures import check_picture_path

_EXIT_STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}
_FILE_ONLY = ("kind", "columns", "r", "start_on")
_ESTIMATE_ONLY = ("error", "quantity", "time", "samples")
_OUTPUT = click.Path(dir_okay=False, writable=True, path_type=Path)


def _refuse_options(options: dict[str, Any], names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if name in options:
            raise click.UsageError(f"--{name.replace('_', '-')} {reason}")


def _require_outputs(file: str | None, outputs: list[Path]) -> None:
    """Refuse, before any work, a report that cannot be written or would replace the data."""
    for output in outputs:
        if not output.parent.is_dir():
            raise click.UsageError(f"the folder of {output} does not exist")
        if file and output.exists() and os.path.exists(file) and output.samefile(file):
            raise click.UsageError(f"{output} is the file being checked")


@click.command()
@click.argument("file", required=False)
@spider_options
@click.option(
    "--start",
    type=Suggested(["uniform"]),
    metavar="SITES",
    help='Where the legs start, e.g. "0,0 1,0 2,0", or "uniform". Default: allow for any start.',
)
@click.option("--spacing", metavar="A", help="Your distance between neighbouring sites.")
@click.option(
    "--hop-rate",
    "--detach-rate",
    "hop_rate",
    metavar="K",
    help="Your rate of hops per direction, or of detachment.",
)
@click.option("--r", metavar="R", help="Memory, for event logs: the relative rate on fresh sites.")
@click.option("--start-on", type=click.Choice(["substrates", "products"]), help="With --r.")
@click.option(
    "--rate", metavar="λ", is_eager=True, help="Unbinding: the rate of attachment. Needs no --span."
)
@click.option("--attached", metavar="N", help="Unbinding: legs attached at first. Default: all.")
@click.option("--estimate", metavar="VALUE", help="Check this reported value in place of a file.")
@click.option("--error", metavar="SE", help="The estimate's standard error.")
@click.option(
    "--quantity",
    type=click.Choice(["D", "msd", "unbinding"], case_sensitive=False),
    help="What the estimate is of. Default: D.",
)
@click.option(
    "--time", "--times", "time", metavar="T", help="The time at which the estimate was taken."
)
@click.option("--samples", metavar="N", help="The number of values behind the standard error.")
@click.option(
    "--kind",
    type=click.Choice(["positions", "events", "unbinding", "estimate"]),
    help="What the file holds. Default: tell from its columns.",
)
@click.option("--columns", metavar="NAMES", help="Name the file's columns, e.g. time,walker,x,y.")
@click.option("--tolerance", metavar="E", help="The error that a pass rules out. Default: 5%.")
@click.option("--false-alarm-rate", metavar="P", help="For the whole report. Default: 0.001.")
@json_option
@click.option("--junit", type=_OUTPUT, help="Also write the report as JUnit XML.")
@click.option("--plot", type=_OUTPUT, help="Also draw the report (.png, .svg or .pdf).")
def command(
    spider: Spider,
    file: str | None,
    as_json: bool,
    junit: Path | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Judge a simulator's output against exact results, and name its likely mistake.

    FILE is a text table (gzipped or not), an .npz file, or - for standard input.

    \b
    walker,time,x,y            centres at fixed times, time 0 included
    walker,time,x1,y1,x2,...   all legs at fixed times
    walker,time,leg,x,y        an event log: each leg at time 0, then one row a hop
    time                       unbinding times, with --rate

    Exit status: 0 pass, 1 fail, 2 bad input, 3 inconclusive.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if (file is None) == ("estimate" not in options):
        raise click.UsageError("give either a FILE (- for standard input) or --estimate")
    if "rate" not in options:
        _refuse_options(options, ("attached",), "goes with --rate")
    if file is None:
        _refuse_options(options, _FILE_ONLY, "goes with a FILE, not with --estimate")
        if "error" not in options:
            raise click.UsageError("--estimate needs its standard error, --error")
    else:
        _refuse_options(options, _ESTIMATE_ONLY, "goes with --estimate, not with a FILE")
    _require_outputs(file, [output for output in (junit, plot) if output])

    from verify.checks.estimates import check_estimate
    from verify.checks.files import check_file

    if plot:
        check_picture_path(plot)
    report = (
        check_estimate(spider, **options) if file is None else check_file(spider, file, **options)
    )
    click.echo(report.to_json() if as_json else str(report))
    if junit:
        junit.write_text(report.to_junit(), encoding="ascii")
    if plot:
        report.plot(plot)
    click.get_current_context().exit(_EXIT_STATUS[report.verdict])


def _span_unless_unbinding(context: click.Context, option: click.Parameter, span: Any) -> Any:
    if span is None and not isinstance(context.params.get("rate"), str):
        raise click.MissingParameter(ctx=context, param=option)
    return 1 if span is None else span


# Unbinding does not depend on the span.
_span = next(option for option in command.params if option.name == "span")
_span.required, _span.callback = False, _span_unless_unbinding
