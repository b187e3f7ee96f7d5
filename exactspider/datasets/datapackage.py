"""Writing data/: CSV tables, long fractions, and a Frictionless descriptor with their hashes."""

import json
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path

from exactspider.datasets import catalogue, lattice_unbinding_table, memory_table, visited_table
from exactspider.datasets.shipped_table import Fields, Rows, ShippedTable, spider_fields
from exactspider.model.gait import vector_text
from exactspider.model.results import ClassBounds, ClosedClass, isotropic_tensor
from exactspider.observables.diffusion.options import Options
from exactspider.observables.unbinding import moments as unbinding
from exactspider.store import shipped
from exactspider.support.files.documents import sha256, write_in_folder
from exactspider.support.numbers.rational import decimal_text
from exactspider.support.progress import Progress
from exactspider.support.runtime.executors import run_tasks
from exactspider.tables.cells import Cell, Request, fill_cells
from exactspider.tables.layout import DECIMAL_DIGITS, csv_text
from exactspider.tables.of_diffusion import cell_rows

# The tables beside those of D and of the unbinding polynomials.
TABLES = (visited_table.TABLE, lattice_unbinding_table.TABLE, memory_table.TABLE)

_LONGEST_INLINE_FRACTION = 250
# Enough beyond the stored digits that these do not depend on the floating-point path taken.
_SOLVED_DIGITS = shipped.PROVEN_DIGITS + 10

_DIFFUSION_FIELDS = {
    **spider_fields("square", "von-neumann or euclidean."),
    "span_squared": ("integer", "The span's square."),
    "configurations": ("integer", "Leg sets up to translation, in all classes together."),
    "class": ("integer", "The closed class, numbered from the largest."),
    "class_size": ("integer", "Its number of configurations."),
    "kind": ("string", "mobile, caged or frozen."),
    "status": ("string", "exact, or bounds where only lower and upper are proven."),
    "decimal": ("number", f"D correctly rounded to {DECIMAL_DIGITS} significant digits."),
    "fraction": ("string", "D as p/q, unless it is long or the status is bounds."),
    "fraction_file": ("string", "The file that holds a long p/q."),
    "lower": ("number", "A proven lower bound on D, where the status is bounds."),
    "upper": ("number", "A proven upper bound on D, where the status is bounds."),
    "tensor": ("string", "Dxx, Dxy and Dyy, where the class is not isotropic."),
    "method": ("string", "closed-form, dense or lifting."),
    "example": ("string", "The legs of one configuration of the class."),
}
_UNBINDING_FIELDS = {
    "legs": ("integer", "The number of legs, all attached at first."),
    "power": ("integer", "The power of the attachment rate."),
    "decimal": ("number", f"The coefficient, correctly rounded to {DECIMAL_DIGITS} digits."),
    "fraction": ("string", "Its coefficient in the mean unbinding time, as p/q."),
}


def build(folder: Path, executor: Executor | None, progress: Progress) -> int:
    """Compute every shipped result afresh and write it to `folder`; return the bytes written."""
    folder.mkdir(parents=True, exist_ok=True)
    afresh = Options(cache=False)
    requests = [Request(spider, _SOLVED_DIGITS, afresh) for spider in catalogue.ENCLOSED_SPIDERS]
    requests += [Request(spider, None, afresh) for spider in catalogue.exact_spiders()]
    further = {table.file: computed_rows(table, executor, progress) for table in TABLES}
    files = package_files(fill_cells(requests, executor, progress), further)
    for name, content in files.items():
        write_in_folder(folder / name, content)
    return sum(map(len, files.values()))


def computed_rows(table: ShippedTable, executor: Executor | None, progress: Progress) -> Rows:
    """Compute one of the `TABLES` afresh."""
    found: dict[int, Rows] = {}
    for index, rows in run_tasks(table.rows, table.spiders, executor):
        found[index] = rows
        progress(f"Computing {table.file}", len(found), len(table.spiders))
    return [row for index in sorted(found) for row in found[index]]


def package_files(cells: Iterable[Cell], further: Mapping[str, Rows]) -> dict[str, bytes]:
    """Return the content of each file, the descriptor last; `further` has the rows of `TABLES`."""
    rows, fractions, titles = [], {}, {}
    for cell in sorted(cells, key=lambda c: (c.spider.metric, c.spider.legs, c.spider.span)):
        assert cell.result is not None, cell.note
        for row, closed in zip(cell_rows(cell, DECIMAL_DIGITS), cell.classes, strict=True):
            row |= _class_columns(closed) | {"method": cell.result.method}
            if len(text := str(row.get("fraction"))) > _LONGEST_INLINE_FRACTION:
                span = str(cell.spider.span).replace("(", "").replace(")", "")
                name = f"fractions/{row['metric']}-{row['legs']}-{span}-{row['class']}.txt"
                fractions[name] = f"{text}\n".encode()
                titles[name] = f"D as p/q for {cell.spider}, closed class {row['class']}"
                row |= {"fraction": None, "fraction_file": name}
            rows.append(row)
    tables = {
        shipped.DIFFUSION_TABLE: csv_text(list(_DIFFUSION_FIELDS), rows).encode(),
        shipped.UNBINDING_TABLE: unbinding_table().encode(),
    }
    for table in TABLES:
        if table.file in further:
            table_rows = map(dict, further[table.file])
            tables[table.file] = csv_text(list(table.fields), table_rows).encode()
    files = tables | fractions
    return files | {shipped.DESCRIPTOR: _descriptor(files, titles).encode()}


def unbinding_table() -> str:
    """Return the CSV of the unbinding polynomials."""
    rows: list[dict[str, object]] = [
        {"legs": legs, "power": power, "decimal": decimal_text(c, DECIMAL_DIGITS), "fraction": c}
        for legs in catalogue.UNBINDING_LEGS
        for power, c in enumerate(
            unbinding.coefficients(unbinding.moment_polynomial(legs, 1, None))
        )
    ]
    return csv_text(list(_UNBINDING_FIELDS), rows)


def _class_columns(closed: ClosedClass | ClassBounds) -> dict[str, object]:
    assert isinstance(closed.example, tuple)
    columns: dict[str, object] = {"example": " ".join(map(vector_text, closed.example))}
    if isinstance(closed, ClassBounds):
        # Rounded first, so that a final zero is dropped as it is for bounds read back.
        stored = closed.bounds.rounded(shipped.PROVEN_DIGITS)
        columns["lower"], columns["upper"] = stored.decimals(shipped.PROVEN_DIGITS)
        return columns
    if closed.tensor != isotropic_tensor(closed.value):
        (xx, xy), (_, yy) = closed.tensor
        columns["tensor"] = f"{xx} {xy} {yy}"
    return columns | {"fraction": closed.value}


def _schema(fields: Fields, key: Sequence[str]) -> dict[str, object]:
    described = [
        {"name": n, "type": kind, "description": text} for n, (kind, text) in fields.items()
    ]
    return {"schema": {"fields": described, "primaryKey": key}}


def _descriptor(files: dict[str, bytes], fraction_titles: dict[str, str]) -> str:
    titles = {
        shipped.DIFFUSION_TABLE: "Diffusion coefficients on the square lattice, by closed class",
        shipped.UNBINDING_TABLE: "The mean unbinding time as a polynomial in the attachment rate",
        **{table.file: table.title for table in TABLES},
        **fraction_titles,
    }
    schemas = {
        shipped.DIFFUSION_TABLE: _schema(_DIFFUSION_FIELDS, ("metric", "legs", "span", "class")),
        shipped.UNBINDING_TABLE: _schema(_UNBINDING_FIELDS, ("legs", "power")),
        **{table.file: _schema(table.fields, table.key) for table in TABLES},
    }
    resources = [
        {
            "name": Path(name).stem,
            "title": titles[name],
            "path": name,
            "format": Path(name).suffix[1:],
            "mediatype": "text/csv" if name in schemas else "text/plain",
            "encoding": "utf-8",
            "bytes": len(content),
            "hash": f"sha256:{sha256(content)}",
            **schemas.get(name, {}),
        }
        for name, content in files.items()
    ]
    descriptor = {
        "name": "exactspider-tables",
        "title": "Diffusion coefficients, visited sites and unbinding times of molecular spiders",
        "description": "Made by `exactspider data build`. Each leg hops at rate 1 per direction, "
        "R is the mean of the legs, and <R^2> tends to 4Dt.",
        "formatVersion": shipped.FORMAT,
        "licenses": [{"name": "MIT"}],
        "sources": [
            {
                "title": "The model: T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane",
                "path": "https://arxiv.org/abs/1204.6429",
            }
        ],
        "resources": resources,
    }
    return json.dumps(descriptor, indent=1) + "\n"
