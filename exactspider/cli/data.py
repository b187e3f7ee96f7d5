"""exactspider data"""

from pathlib import Path

import click

from exactspider import limits
from exactspider.cli.common import jobs_option
from exactspider.support.commands import (
    echo_json,
    json_option,
    progress_bar,
)
from exactspider.support.numbers.inputs import chosen_limit

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.group("data")
def command() -> None:
    """Find, check or rebuild the shipped tables."""


@command.command("path")
@json_option
def show_path(as_json: bool) -> None:
    """Print the folder of the shipped tables."""
    from exactspider.store.shipped import data_folder

    if as_json:
        echo_json({"folder": str(data_folder())})
    else:
        click.echo(data_folder())


@command.command("build")
@click.option("--out", required=True, type=_FOLDER, help="The folder to write to.")
@jobs_option
@json_option
def build(out: Path, jobs: str, as_json: bool) -> None:
    """Compute all tables afresh, which takes minutes."""
    from exactspider.datasets import datapackage
    from exactspider.support.runtime.executors import open_executor

    with open_executor(jobs) as executor, progress_bar() as progress:
        size = datapackage.build(out, executor, progress)
    if as_json:
        echo_json({"folder": str(out), "bytes": size})
    else:
        click.echo(f"Wrote {size:,} bytes to {out}")


@command.command("check")
@click.argument("folder", required=False, type=_FOLDER)
@click.option("--quick", is_flag=True, help="Check only the hashes and the cheap rows.")
@click.option(
    "--max-configurations",
    metavar="N",
    help=f"Recompute rows of up to N configurations (default {limits.CHECKED_CONFIGURATIONS:,}).",
)
@jobs_option
@json_option
def check(
    folder: Path | None, quick: bool, max_configurations: str | None, jobs: str, as_json: bool
) -> None:
    """Check the tables, or a copy in FOLDER, against fresh computation."""
    from exactspider.datasets.audit import audit
    from exactspider.store.shipped import data_folder
    from exactspider.support.runtime.executors import open_executor

    largest = chosen_limit(max_configurations, limits.CHECKED_CONFIGURATIONS)
    with open_executor(jobs) as executor, progress_bar() as progress:
        checked, faults, too_large = audit(
            folder or data_folder(), quick, executor, progress, largest
        )
    if as_json:
        echo_json({"checked": checked, "faults": faults, "too_large": [*map(str, too_large)]})
    else:
        for spider in too_large:
            click.echo(f"{spider}: not recomputed; a higher --max-configurations includes it")
        click.echo("\n".join([*faults, f"{checked:,} spiders checked, {len(faults):,} fault(s)"]))
    if faults:
        raise SystemExit(1)
