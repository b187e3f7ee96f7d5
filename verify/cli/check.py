"""exactspider-verify check."""

import json
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from exactspider.cli.toolkit import json_option, walker_options, walker_record
from exactspider.support.commands import Suggested, echo_json, progress_bar
from exactspider.support.files.options import InputPath, OutputPath
from exactspider.support.files.outputs import PICTURE, Format, output_file
from exactspider.support.numbers.records import estimate_record

if TYPE_CHECKING:
    from exactspider import Network, Spider
    from verify import Report

_EXIT_STATUS = {"pass": 0, "fail": 1, "inconclusive": 3}
_FILE_ONLY = ("kind", "columns", "side_by_side", "frame_time", "window", "until")
_DURATION = ("rate", "site_rate", "attached", "radius")
_PARAMETERS = ("start", "r", "start_on", "spacing", "hop_rate", *_DURATION)
_LATTICE = (
    "time",
    "span",
    "metric",
    "lattice",
    "gait",
    "no_passing",
    "centipede",
    "start",
    "spacing",
)
_JUNIT = Format("a JUnit report", (".xml",))


def _refuse_options(options: dict[str, Any], names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if name in options:
            raise click.UsageError(f"--{name.replace('_', '-')} {reason}")


def _warn_of_unused(options: dict[str, Any], report: "Report") -> None:
    """Point out options that had no bearing on the report. Scripts may pass them, so they stay."""
    unused = {}
    if "rate" in options:
        unused = dict.fromkeys(_LATTICE, "with --rate; unbinding on the lattice takes --site-rate")
    if "site_rate" in options:
        unused = dict.fromkeys(("gait", "spacing"), "with --site-rate")
    if "r" not in options:
        unused["start_on"] = "without --r"
    if all(check.reference == "exact" for check in report.checks):
        unused["reference_walkers"] = "here, since nothing was held against a simulation"
    for name, reason in unused.items():
        if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
            click.echo(f"Warning: --{name.replace('_', '-')} has no effect {reason}.", err=True)


def _document(report: "Report", walker: "Spider | Network", options: dict[str, Any]) -> object:
    setting = walker_record(walker)
    if "rate" in options:
        setting = {"legs": setting["legs"]}
    setting |= {name: options[name] for name in _PARAMETERS if name in options}
    numbers = []
    for check in report.checks:
        setting["time"] = None if check.time is None else repr(check.time)
        numbers.append(estimate_record("check", check.name, setting, check.estimate, check.error))
    return {**json.loads(report.to_json()), "numbers": numbers}


@click.command("check")
@click.argument("file", nargs=-1, type=InputPath("being checked", dir_okay=True), is_eager=True)
@walker_options
@click.option(
    "--start",
    type=Suggested(["uniform"]),
    metavar="SITES",
    help='Where the legs start, e.g. "0,0 1,0 2,0", or "uniform"; for a network a state, '
    '"uniform" or "equilibrium". Default: allow for any start, where exact values can.',
)
@click.option("--spacing", metavar="A", help="Your distance between neighbouring sites.")
@click.option(
    "--hop-rate",
    "--detach-rate",
    "hop_rate",
    metavar="K",
    help="Your rate of hops per direction, or of detachment.",
)
@click.option("--r", metavar="R", help="Memory: the relative rate on fresh sites.")
@click.option("--start-on", type=click.Choice(["substrates", "products"]), help="With --r.")
@click.option(
    "--rate", metavar="λ", is_eager=True, help="Unbinding: the rate of attachment. Needs no --span."
)
@click.option("--site-rate", metavar="λ", help="Unbinding on the lattice: the rate for each site.")
@click.option("--attached", metavar="N", help="Unbinding: legs attached at first. Default: all.")
@click.option("--radius", metavar="R", help="Exit times: the distance at which walkers stop.")
@click.option("--estimate", metavar="VALUE", help="Check this reported value in place of a file.")
@click.option("--error", metavar="SE", help="The estimate's standard error.")
@click.option(
    "--quantity",
    type=click.Choice(["D", "msd", "visited", "unbinding"], case_sensitive=False),
    help="What an estimate or a curve is of. Default: D, or the name of its column.",
)
@click.option(
    "--time",
    "--times",
    "time",
    metavar="T",
    help="The time of the estimate, or the times T,T,... of a file that has none.",
)
@click.option(
    "--samples",
    "--walkers",
    "samples",
    metavar="N",
    help="The number of walkers behind a curve, or of values behind a standard error.",
)
@click.option(
    "--kind",
    type=click.Choice(["positions", "hops", "events", "curve", "unbinding", "estimate"]),
    help="What the file holds. Default: tell from its contents.",
)
@click.option("--columns", metavar="NAMES", help="Name the file's columns, e.g. time,walker,x,y.")
@click.option(
    "--side-by-side",
    type=click.Choice(["walkers", "legs"]),
    help="Whose the columns x1,y1,x2,y2,... are. Default: tell from the data.",
)
@click.option(
    "--frame-time", metavar="T", help="The time between frames, for a file without times."
)
@click.option("--window", metavar="T", help="Cut long runs into windows of this duration.")
@click.option("--until", metavar="T", help="Centres at each hop: the time that every run reached.")
@click.option("--tolerance", metavar="E", help="The error that a pass rules out. Default: 5%.")
@click.option("--false-alarm-rate", metavar="P", help="For the whole report. Default: 0.001.")
@click.option(
    "--reference-walkers",
    metavar="N",
    help="Walkers to simulate where there is no exact value. Default: five for each of yours.",
)
@json_option
@click.option(
    "--junit", type=OutputPath(_JUNIT), metavar="FILE", help="Also write the report as JUnit XML."
)
@click.option(
    "--plot",
    type=OutputPath(PICTURE),
    metavar="FILE",
    help="Also draw the report (.png, .svg or .pdf).",
)
def command(
    walker: "Spider | Network",
    file: tuple[str, ...],
    as_json: bool,
    junit: str | None,
    plot: str | None,
    **options: Any,
) -> None:
    """Judge a simulator's output against exact results, and name its likely mistake.

    Each FILE is a text table, JSON Lines, .npy, .npz, Parquet or .xlsx, a folder of those, or -
    for standard input. Separate runs may have files, blocks of rows or columns of their own.

    \b
    walker,time,x,y            centres at fixed times, or at every hop
    walker,time,x1,y1,x2,...   all legs at fixed times
    walker,time,leg,x,y        an event log: each leg at time 0, then one row a hop
    walker,time,visited        the number of sites visited, alone or beside x,y
    time,msd,stderr            a curve; or time,visited,stderr
    time                       unbinding times, with --rate or --site-rate
    time                       exit times, with --radius

    Exit status: 0 pass, 1 fail, 2 bad input, 3 inconclusive.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if bool(file) == ("estimate" in options):
        raise click.UsageError("give either a FILE (- for standard input) or --estimate")
    if as_json and junit == "-":
        raise click.UsageError("--json and --junit cannot share standard output; name a file")
    if options.keys().isdisjoint(("rate", "site_rate")):
        _refuse_options(options, ("attached",), "goes with --rate or --site-rate")
    if not file:
        _refuse_options(options, _FILE_ONLY, "goes with a FILE, not with --estimate")
        if "error" not in options:
            raise click.UsageError("--estimate needs its standard error, --error")
    else:
        _refuse_options(options, ("error",), "goes with --estimate, not with a FILE")
        options["times"] = options.pop("time", None)

    from verify.checks.estimates import check_estimate
    from verify.checks.files import check_file

    with progress_bar() as progress:
        options["progress"] = progress
        report = check_file(walker, file, **options) if file else check_estimate(walker, **options)
    _warn_of_unused(options, report)
    if as_json:
        echo_json(_document(report, walker, options))
    else:
        click.echo(str(report))
    if junit:
        with output_file(junit, _JUNIT) as xml:
            xml.write(report.to_junit())
    if plot:
        report.plot(plot)
    click.get_current_context().exit(_EXIT_STATUS[report.verdict])


def _span_unless_unbinding(context: click.Context, option: click.Parameter, span: Any) -> Any:
    return 1 if span is None and isinstance(context.params.get("rate"), str) else span


# Unbinding does not depend on the span.
_span = next(option for option in command.params if option.name == "span")
_span.callback = _span_unless_unbinding
