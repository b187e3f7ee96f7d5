"""exactspider-verify paper"""

from collections import Counter
from dataclasses import asdict
from pathlib import Path

import click

import exactspider
from exactspider.support.commands import echo_json, json_option, progress_bar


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
    help="How long the simulations run; full takes about ten times as long as quick.",
)
@click.option(
    "--section",
    type=click.Choice(
        ["von-neumann", "visited", "euclidean", "memory", "large-spans", "unbinding"]
    ),
    help="Simulate and write only this part, as a page of that name.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the simulations.")
@click.option("--jobs", type=int, default=1, metavar="N", help="Worker processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Simulate on this Dask cluster.")
@json_option
def command(
    out: Path,
    level: str,
    section: str | None,
    seed: int,
    jobs: int,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Reproduce the paper's tables, formulas and figures as one HTML page.

    Each row gives the printed value, ours and a verdict. Finished simulations are kept in
    DIR/runs, so the same command resumes an interrupted run, or redraws a finished one.
    """
    from verify.paper.report import page_name, write_report

    with exactspider.open_executor(jobs, scheduler) as executor, progress_bar() as progress:
        findings = write_report(
            out, level, section=section, seed=seed, executor=executor, progress=progress
        )
    page = out / page_name(section)
    counts = Counter(finding.verdict for finding in findings).most_common()
    if as_json:
        rows = [asdict(finding) for finding in findings]
        echo_json({"version": 1, "page": str(page), "counts": dict(counts), "rows": rows})
        return
    for verdict, count in counts:
        click.echo(f"{count:4} {verdict}")
    click.echo(f"Open {page}")
