"""Writing the report: one self-contained page, with its figures and data beside it."""

import base64
import csv
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import asdict
from importlib import resources
from pathlib import Path

import jinja2

from exactspider import Progress, __version__
from exactspider.support.files.outputs import (
    CSV,
    FilePath,
    Format,
    check_output,
    naming_failures,
    output_file,
)
from exactspider.support.numbers.inputs import one_of
from exactspider.support.progress import silent
from verify.paper import additions, euclidean, large_spans, memory, one_leg, visited, von_neumann
from verify.paper.claims import COARSEST, STANDARD_ERRORS, Claim, DataFile, Judgement, Section
from verify.paper.figures import FIGURES
from verify.paper.runs import LEVELS, Level, Simulations
from verify.simulation.arguments import read_seed
from verify.simulation.fits import WINDOW_RATIO

PAGE = "index.html"
_HTML = Format("a web page", (".html",))
SECTIONS: dict[str, Callable[[Simulations], list[Section]]] = {
    "von-neumann": lambda runs: [von_neumann.section(runs.level.walkers, runs.seed)],
    "visited": lambda runs: [visited.section(runs.table)],
    "euclidean": lambda _: euclidean.sections(),
    "memory": lambda runs: [one_leg.section(runs.fits, runs.seed), memory.section(runs)],
    "large-spans": lambda _: [large_spans.section()],
    "unbinding": lambda _: [large_spans.unbinding_section()],
}


def page_name(section: str | None) -> str:
    """Name the page. A section has its own, so that it can share a folder with the whole report."""
    return f"{section}.html" if section else PAGE


def write_report(
    folder: FilePath,
    level: Level | str = "quick",
    *,
    section: str | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> list[Claim]:
    """Simulate what `folder` does not hold yet, write the report there and return its findings.

    With a `section`, one of `SECTIONS`, only that is simulated and written.
    """
    folder, seed = Path(folder), read_seed(seed)
    if not isinstance(level, Level):
        level = LEVELS[one_of(level, "level", LEVELS)]
    names = [*SECTIONS] if section is None else [one_of(section, "section", SECTIONS)]
    with naming_failures(folder):
        folder.mkdir(parents=True, exist_ok=True)
    check_output(folder / page_name(section), _HTML)
    simulations, sections = Simulations(level, seed, folder / "runs", executor, progress), []
    for done, name in enumerate(names):
        progress("comparing", done, len(names))
        sections += SECTIONS[name](simulations)
    findings = [finding for part in sections for finding in part.findings]

    listing = f"{section}-findings" if section else "findings"
    every_finding = DataFile(listing, "Every row of this page", [*map(asdict, findings)])
    for table in (every_finding, *(table for part in sections for table in part.tables)):
        with output_file(folder / f"{table.name}.csv", CSV) as file:
            writer = csv.DictWriter(file, table.rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows(table.rows)
    pictures, figures = {}, [name for part in sections for name in part.figures]
    for name in figures if section else FIGURES:
        (draw, caption), path = FIGURES[name], folder / f"{name}.png"
        draw(simulations).saved(path, metadata={"Software": None})
        pictures[name] = {"caption": caption, "data": base64.b64encode(path.read_bytes()).decode()}

    source = resources.files("verify.paper").joinpath("page.html.jinja").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    with output_file(folder / page_name(section), _HTML) as file:
        template.stream(
            version=__version__,
            level=level,
            seed=seed,
            listing=listing,
            additions=[] if section else additions.statements(),
            sections=sections,
            pictures=pictures,
            verdicts=Judgement,
            counts=Counter(finding.verdict for finding in findings),
            slips=[finding for finding in findings if finding.verdict == Judgement.SLIP],
            window_start=level.time / WINDOW_RATIO,
            standard_errors=STANDARD_ERRORS,
            coarsest=COARSEST,
        ).dump(file)
    return findings
