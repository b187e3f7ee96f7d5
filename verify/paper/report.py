"""Writing the report: one self-contained page, with its figures and data beside it."""

import base64
import csv
from collections import Counter
from concurrent.futures import Executor
from dataclasses import asdict
from importlib import resources
from pathlib import Path

import jinja2

from exactspider import Progress, __version__
from exactspider.support.files.outputs import (
    CSV,
    Format,
    check_output,
    naming_failures,
    output_file,
)
from verify.paper import additions, euclidean, large_spans, memory, visited, von_neumann
from verify.paper.claims import COARSEST, STANDARD_ERRORS, Claim, DataFile, Judgement
from verify.paper.figures import FIGURES
from verify.paper.runs import Level, gather_runs, plan_runs
from verify.simulation.arguments import read_seed
from verify.simulation.fits import WINDOW_RATIO

PAGE = "index.html"
_HTML = Format("a web page", (".html",))


def write_report(
    folder: Path, level: Level, *, seed: int, executor: Executor | None, progress: Progress
) -> list[Claim]:
    """Simulate what `folder` does not hold yet, write the report there and return its findings."""
    seed = read_seed(seed)
    with naming_failures(folder):
        folder.mkdir(parents=True, exist_ok=True)
    check_output(folder / PAGE, _HTML)
    runs = gather_runs(plan_runs(level, seed), folder / "runs", executor, progress)
    parts = (
        lambda: [von_neumann.section(level.walkers, seed), visited.section(runs)],
        euclidean.sections,
        lambda: memory.sections(runs, seed),
        large_spans.sections,
    )
    sections = []
    for done, part in enumerate(parts):
        progress("comparing", done, len(parts))
        sections += part()
    findings = [finding for section in sections for finding in section.findings]

    every_finding = DataFile("findings", "Every row of this page", [*map(asdict, findings)])
    for table in (every_finding, *(table for section in sections for table in section.tables)):
        with output_file(folder / f"{table.name}.csv", CSV) as file:
            writer = csv.DictWriter(file, table.rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows(table.rows)
    pictures = {}
    for name, (draw, caption) in FIGURES.items():
        path = folder / f"{name}.png"
        draw(runs).saved(path, metadata={"Software": None})
        pictures[name] = {"caption": caption, "data": base64.b64encode(path.read_bytes()).decode()}

    source = resources.files("verify.paper").joinpath("page.html.jinja").read_text("utf-8")
    template = jinja2.Template(source, autoescape=True, undefined=jinja2.StrictUndefined)
    with output_file(folder / PAGE, _HTML) as file:
        template.stream(
            version=__version__,
            level=level,
            seed=seed,
            additions=additions.statements(),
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
