"""exactspider-verify simulate"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

import exactspider
from exactspider import InvalidValueError, Spider
from exactspider.cli.toolkit import (
    echo_json,
    json_option,
    progress_bar,
    start_option,
    walker_line,
    walker_options,
)
from exactspider.support.files.options import OutputPath
from exactspider.support.files.outputs import CSV
from exactspider.support.inputs import positive_float
from verify.cli.simulated_diffusion import print_diffusion, refuse_given
from verify.cli.simulated_passage import print_passage

if TYPE_CHECKING:
    from exactspider import Network
    from verify.simulation.fits import Fit
    from verify.simulation.results import Simulation

_DEFAULT_TIME, _DEFAULT_FIT_TIME, _DEFAULT_POINTS = 100, 1000, 10
_DEFAULT_WALKERS = 10_000
_FOR_SPIDERS = (
    *("r", "start_on", "fitting", "visited_out"),
    *("diffusion", "radius", "site_rate", "attached"),
)


@click.command("simulate")
@walker_options
@start_option
@click.option("--r", "r", default="1", help="Factor on the rates of a leg on a new site.")
@click.option(
    "--start-on",
    type=click.Choice(["substrates", "products"]),
    default="substrates",
    show_default=True,
    help="Whether the starting sites count as new.",
)
@click.option(
    "--walkers", metavar="N", help="Spiders to run. [default: 10000; by cost with --diffusion]"
)
@click.option("--diffusion", is_flag=True, help="Estimate D, after letting the legs settle.")
@click.option("--radius", metavar="R", help="Time each centre until it is this far from its start.")
@click.option(
    "--site-rate", metavar="λ", help="Time unbinding; legs attach at this rate to each site."
)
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
    "--points",
    type=click.IntRange(1, 10**6),
    metavar="N",
    help="Record at this many evenly spaced times. [default: 10]",
)
@click.option("--times", metavar="LIST", help='Record at these times instead, e.g. "0.5,1,10".')
@click.option("--fit", "fitting", is_flag=True, help="Fit the paper's laws for D and A.")
@click.option("--no-visited", is_flag=True, help="Without memory, skip counting sites: faster.")
@click.option(
    "--out",
    type=OutputPath(CSV),
    metavar="FILE",
    help="Write the positions or times as CSV for check; - for stdout.",
)
@click.option(
    "--visited-out",
    type=OutputPath(CSV),
    metavar="FILE",
    help="Write each walker's visited sites as CSV.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the run.")
@click.option("--memory-gb", default="2", metavar="GB", show_default=True, help="Per process.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Worker processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the batches on this Dask cluster.")
@json_option
def command(
    walker: "Spider | Network",
    end: str | None,
    points: int | None,
    times: str | None,
    fitting: bool,
    diffusion: bool,
    no_visited: bool,
    out: str | None,
    visited_out: str | None,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Simulate spiders, with or without memory, and count the sites they visit.

    Prints <R²> and the mean number of visited sites against time, with standard errors. The legs
    start in a row unless --start is given. A seed gives the same result for any --jobs.

    With --radius or --site-rate it prints the mean time until exit or unbinding instead, and the
    start is drawn uniformly unless --start is given.

    \b
    Examples:
      exactspider-verify simulate --legs 3 --span 2 --r 0.5 --fit
      exactspider-verify simulate --legs 3 --span 2 --time 10 --out positions.csv
      exactspider-verify simulate --legs 20 --span 50 --diffusion
      exactspider-verify simulate --network hops.csv --start equilibrium
    """
    passage = {name: settings.pop(name) for name in ("radius", "site_rate", "attached")}
    if not isinstance(walker, Spider):
        refuse_given(_FOR_SPIDERS, "--network")
    elif any(value is not None for value in passage.values()):
        settings["walkers"] = settings["walkers"] or _DEFAULT_WALKERS
        return print_passage(walker, passage, settings, out, as_json)
    elif diffusion:
        return print_diffusion(walker, settings, as_json)

    from verify.simulation import fits
    from verify.simulation.run import simulate

    settings["walkers"] = settings["walkers"] or _DEFAULT_WALKERS
    moments = _choose_times(end, points, times, fitting)
    if fitting:
        fits.forms_for(walker)
        fits.check_fittable(moments, settings["walkers"])
    is_piped = "-" in (out, visited_out)
    if as_json and is_piped:
        raise InvalidValueError("--json and the CSV cannot share standard output; name a file")
    if no_visited and visited_out:
        raise InvalidValueError("--visited-out needs the counts that --no-visited skips")
    with exactspider.open_executor(jobs, scheduler) as executor, progress_bar() as progress:
        settings |= {"executor": executor, "progress": progress}
        run = simulate(walker, moments, count_visited=not no_visited, **settings)
    if out or visited_out:
        _write(run, out, visited_out)
    fitted = run.fits() if fitting else ()
    if as_json:
        echo_json(_document(run, fitted, settings["seed"]))
    else:
        click.echo("\n".join(_summary(run, fitted)), err=is_piped)


def _write(run: "Simulation", out: str | None, visited_out: str | None) -> None:
    from verify.simulation.files import write_positions, write_visited

    if out:
        write_positions(run, out)
    if visited_out:
        write_visited(run, visited_out)


def _choose_times(end: str | None, points: int | None, times: str | None, fitting: bool) -> Any:
    import numpy as np

    from verify.simulation.fits import fitting_times
    from verify.simulation.run import read_times

    if times is None and end is not None and "," in end:
        end, times = None, end
    if times is not None:
        if end is not None or points is not None:
            raise InvalidValueError("give either --times, or one --time and --points")
        return np.array(read_times(times.replace(",", " ").split()))
    default = _DEFAULT_FIT_TIME if fitting else _DEFAULT_TIME
    last = positive_float(default if end is None else end, "time")
    if fitting and points is None:
        return fitting_times(last)
    points = points or _DEFAULT_POINTS
    exact = exactspider.exact_number(last, "time")
    return np.array([float(exact * step / points) for step in range(1, points + 1)])


def _summary(run: "Simulation", fitted: tuple["Fit", ...]) -> list[str]:
    from verify.simulation.results import conditions, summary_rows

    rows = summary_rows(run)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    title = str(run.spider) if isinstance(run.spider, Spider) else walker_line(run.spider)
    lines = [title, conditions(run), *filter(None, [run.warning])]
    lines += ["   ".join(map(str.rjust, row, widths)) for row in rows]
    for fit in fitted:
        first, last = fit.window
        lines += ["", f"{fit.form.formula}, fitted from t = {first:.6g} to {last:.6g}"]
        for symbol, parameter in fit.parameters.items():
            lines.append(f"  {symbol} = {parameter}, drift over the last decade {parameter.drift}")
    return lines


def _document(run: "Simulation", fitted: tuple["Fit", ...], seed: int) -> dict[str, object]:
    def record(estimate: Any) -> dict[str, object]:
        return {**asdict(estimate), "error": estimate.error if len(run.positions) > 1 else None}

    return {
        "version": 1,
        "spider": repr(run.spider),
        "start": run.start,
        "warning": run.warning or None,
        "r": run.r,
        "walkers": len(run.positions),
        "seed": seed,
        "times": run.times.tolist(),
        "msd": [*map(record, run.msd())],
        "visited": None if run.visited is None else [*map(record, run.mean_visited())],
        "fits": [
            {"equation": fit.form.equation, "formula": fit.form.formula, "window": fit.window}
            | {symbol: record(parameter) for symbol, parameter in fit.parameters.items()}
            for fit in fitted
        ],
    }
