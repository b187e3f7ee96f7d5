"""exactspider-verify paper"""

from collections import Counter
from pathlib import Path

import click

import exactspider
from exactspider.cli.toolkit import progress_bar


@click.command("paper")
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Folder for the page, its figures and its data.",
)
@click.option(
    "--level",
    type=click.Choice(["quick", "full"]),
    default="quick",
    show_default=True,
    help="quick: a minute or two on one core; full: up to an hour.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the simulations.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Worker processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask cluster.")
def command(out: Path, level: str, seed: int, jobs: int, scheduler: str | None) -> None:
    """Reproduce the paper's tables, formulas and figures as one HTML page.

    Each row gives the printed value, ours and a verdict. Finished simulations are kept in
    DIR/runs, so the same command resumes an interrupted run, or redraws a finished one.
    """
    from verify.paper.report import PAGE, write_report
    from verify.paper.runs import LEVELS

    with exactspider.open_executor(jobs, scheduler) as executor, progress_bar() as progress:
        findings = write_report(out, LEVELS[level], seed=seed, executor=executor, progress=progress)
    for verdict, count in Counter(finding.verdict for finding in findings).most_common():
        click.echo(f"{count:4} {verdict}")
    click.echo(f"Open {out / PAGE}")
