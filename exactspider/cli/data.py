"""exactspider data"""

from pathlib import Path

import click

from exactspider.cli.common import jobs_option
from exactspider.cli.toolkit import progress_bar

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.group("data")
def command() -> None:
    """Find, check or rebuild the shipped tables."""


@command.command("path")
def show_path() -> None:
    """Print the folder of the shipped tables."""
    from exactspider.store.shipped import data_folder

    click.echo(data_folder())


@command.command("build")
@click.option("--out", required=True, type=_FOLDER, help="The folder to write to.")
@jobs_option
def build(out: Path, jobs: str) -> None:
    """Compute all tables afresh, which takes minutes."""
    from exactspider.support.executors import open_executor
    from exactspider.tables import datapackage

    with open_executor(jobs) as executor, progress_bar() as progress:
        size = datapackage.build(out, executor, progress)
    click.echo(f"Wrote {size:,} bytes to {out}")


@command.command("check")
@click.argument("folder", required=False, type=_FOLDER)
@click.option("--quick", is_flag=True, help="Check only the hashes and the cheap rows.")
@jobs_option
def check(folder: Path | None, quick: bool, jobs: str) -> None:
    """Check the tables, or a copy in FOLDER, against fresh computation."""
    from exactspider.store.shipped import data_folder
    from exactspider.support.executors import open_executor
    from exactspider.tables.audit import audit

    with open_executor(jobs) as executor, progress_bar() as progress:
        checked, faults = audit(folder or data_folder(), quick, executor, progress)
    click.echo("\n".join([*faults, f"{checked:,} spiders checked, {len(faults):,} fault(s)"]))
    if faults:
        raise SystemExit(1)
