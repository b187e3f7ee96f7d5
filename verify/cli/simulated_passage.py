"""exactspider-verify simulate --radius, and --site-rate"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from exactspider import InvalidValueError, Progress, Spider
from exactspider.cli.toolkit import echo_json, progress_bar
from exactspider.support.inputs import whole_number
from verify.cli.simulated_diffusion import refuse_given

if TYPE_CHECKING:
    from exactspider.support.arrays import Floats

_FOR_FIXED_TIMES = (
    *("end", "points", "times", "fitting", "diffusion"),
    *("visited_out", "memory_gb", "jobs", "scheduler"),
)


def print_passage(
    spider: Spider, asked: dict[str, Any], settings: dict[str, Any], out: str | None, as_json: bool
) -> None:
    """Follow walkers until they exit or unbind, print the means, and write each one's time."""
    from verify.simulation.files import write_durations
    from verify.simulation.uncertainty import Estimate

    if asked["radius"] is not None:
        refuse_given((*_FOR_FIXED_TIMES, "site_rate", "attached"), "--radius")
    elif asked["site_rate"] is not None:
        refuse_given((*_FOR_FIXED_TIMES, "r", "start_on"), "--site-rate")
    else:
        raise click.UsageError("--attached goes with --site-rate")
    if as_json and out == "-":
        raise InvalidValueError("--json and the CSV cannot share standard output; name a file")
    with progress_bar() as progress:
        samples = _samples(spider, asked, settings, progress)
    if out:
        write_durations(samples, out)
    means = {name: Estimate.mean_of(values) for name, values in samples.items()}
    given = {name: value for name, value in asked.items() if value is not None}
    given |= {"start": settings["start"] or "uniform", "walkers": len(samples["time"])}
    given |= {"r": settings["r"]} if settings["r"] != "1" else {}
    if as_json:
        records = {name: asdict(mean) for name, mean in means.items()}
        echo_json(
            {"version": 1, "spider": repr(spider), **given, "seed": settings["seed"], **records}
        )
        return
    lines = [str(spider), ", ".join(f"{name} {value}" for name, value in given.items())]
    lines += [f"mean {name} = {mean}, with one standard error" for name, mean in means.items()]
    click.echo("\n".join(lines).replace("_", " "), err=out == "-")


def _samples(
    spider: Spider, asked: dict[str, Any], settings: dict[str, Any], progress: Progress
) -> dict[str, "Floats"]:
    from verify.simulation.exit import exit_times
    from verify.simulation.lattice_unbinding import episodes

    run = {name: settings[name] for name in ("start", "walkers", "seed")}
    run |= {"executor": None, "progress": progress}
    if asked["radius"] is not None:
        memory = {name: settings[name] for name in ("r", "start_on")}
        return {"time": exit_times(spider, asked["radius"], **memory, **run)}
    attached = spider.legs if asked["attached"] is None else asked["attached"]
    times, square_runs = episodes(spider, asked["site_rate"], attached=attached, **run)
    if whole_number(attached, "attached") > 1:
        return {"time": times}
    return {"time": times, "square_run": square_runs}
