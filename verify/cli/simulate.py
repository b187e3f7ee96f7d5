"""exactspider-verify simulate"""

from functools import partial
from importlib import import_module
from typing import Any

import click
from click.core import ParameterSource

from exactspider import InvalidValueError, exact_number
from exactspider.cli.toolkit import json_option, start_option, walker_options
from exactspider.support.files.options import OutputPath
from exactspider.support.files.outputs import CSV, PICTURE
from verify.cli.simulated_request import Request

_DEFAULT_WALKERS = 10_000
_FOR_CURVES = {"end", "points", "times", "out", "plot", "memory_gb"}
# For the option that chooses each mode, if any: its module, and what it takes that others do not.
_MODES = {
    "network": ("curves", _FOR_CURVES),
    "radius": ("passage", {"radius", "r", "start_on", "out"}),
    "site_rate": ("passage", {"site_rate", "attached", "out"}),
    "diffusion": ("diffusion", {"diffusion"}),
    "": ("curves", {*_FOR_CURVES, "r", "start_on", "fit", "visited_out"}),
}
# What --diffusion turns into with --r.
_WITH_MEMORY = ("memory_law", {"diffusion", "r", "hops", "plot"})
_csv_option = partial(click.option, type=OutputPath(CSV), metavar="FILE")
start_on_option = click.option(
    "--start-on",
    type=click.Choice(["substrates", "products"]),
    default="substrates",
    show_default=True,
    help="Whether the starting sites count as new.",
)


@click.command("simulate")
@walker_options
@start_option
@click.option("--r", "r", default="1", help="Factor on the rates of a leg on a new site.")
@start_on_option
@click.option(
    "--walkers", metavar="N", help="Spiders to run. [default: 10000; varies with --diffusion]"
)
@click.option("--diffusion", is_flag=True, help="Estimate D; with --r, D and A at long times.")
@click.option("--hops", metavar="N", help="With --diffusion --r: per walker. [default: 1e6]")
@click.option("--radius", metavar="R", help="Time each centre until it is this far from its start.")
@click.option("--site-rate", metavar="λ", help="Time unbinding; legs attach at rate λ per site.")
@click.option(
    "--attached", metavar="N", help="With --site-rate: legs attached at first. [default: all]"
)
@click.option(
    "--time",
    "end",
    metavar="T",
    help="Length of the run, or a list as for --times. [default: 100; 1000 with --fit]",
)
@click.option(
    "--points", type=click.IntRange(1, 10**6), metavar="N", help="Even steps up to T. [default: 10]"
)
@click.option("--times", metavar="LIST", help='Record at these times instead, e.g. "0.5,1,10".')
@click.option("--fit", is_flag=True, help="Fit the paper's laws for D and A.")
@click.option("--no-visited", is_flag=True, help="Without memory, skip counting sites: faster.")
@_csv_option("--out", help="Write the positions or times as CSV for check; - for stdout.")
@_csv_option("--visited-out", help="Write each walker's visited sites as CSV.")
@click.option("--plot", type=OutputPath(PICTURE), metavar="FILE", help="Draw a .png, .svg or .pdf.")
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the run.")
@click.option("--memory-gb", default="2", metavar="GB", show_default=True, help="Per process.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Worker processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the batches on this Dask cluster.")
@json_option
def command(**options: Any) -> None:
    """Simulate spiders, with or without memory, and count the sites they visit.

    Prints <R²> and the mean number of visited sites against time, with standard errors. The legs
    start in a row, unlike those of exactspider msd, which start uniformly: give both a --start to
    compare them. A seed gives the same result for any --jobs.

    With --radius or --site-rate it prints the mean time until exit or unbinding instead, and the
    default start is uniform.

    \b
    Examples:
      exactspider-verify simulate --legs 3 --span 2 --r 0.5 --fit
      exactspider-verify simulate --legs 3 --span 2 --time 10 --out positions.csv
      exactspider-verify simulate --legs 20 --span 50 --diffusion
      exactspider-verify simulate --legs 2 --span 1 --diffusion --r 0.5 --plot clocks.png
      exactspider-verify simulate --network hops.csv --start equilibrium
    """
    request = Request(**options)
    module = _choose_module(request)
    if request.as_json and "-" in (request.out, request.visited_out):
        raise InvalidValueError("--json and the CSV cannot share standard output; name a file")
    if not request.diffusion:
        request.walkers = request.walkers or _DEFAULT_WALKERS
    # Only now is NumPy loaded, so that --help stays quick.
    import_module(f"verify.cli.simulated_{module}").answer(request)


def _choose_module(request: Request) -> str:
    """Tell the mode from the options given, and speak up about those that it has no use for."""
    context = click.get_current_context()
    flags = {
        str(option.name): option.opts[0]
        for option in context.command.params
        if context.get_parameter_source(str(option.name)) != ParameterSource.DEFAULT
    }
    mode = next(name for name in _MODES if name in flags or not name)
    if "attached" in flags and "site_rate" not in flags:
        raise click.UsageError("--attached goes with --site-rate")
    module, taken = _WITH_MEMORY if mode == "diffusion" and "r" in flags else _MODES[mode]
    if "hops" in flags and "hops" not in taken:
        raise click.UsageError("--hops goes with --diffusion and --r")
    for name, flag in flags.items():
        if name not in taken and any(name in others for _, others in _MODES.values()):
            hint = " without --r" if mode == "diffusion" and name in _WITH_MEMORY[1] else ""
            raise click.UsageError(f"{flag} does not go with {flags[mode]}{hint}")
    # These do no harm, and scripts pass them.
    if request.no_visited and (mode or exact_number(request.r, "r") != 1):
        click.echo(f"Note: --no-visited changes nothing with {flags[mode or 'r']}.", err=True)
    if mode == "site_rate" and "gait" in flags:
        click.echo("Note: --gait changes nothing with --site-rate: no leg hops.", err=True)
    return module
