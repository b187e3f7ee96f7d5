"""Checking a folder of tables against fresh computation."""

import json
from collections.abc import Iterator
from concurrent.futures import Executor
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.datasets import catalogue, datapackage
from exactspider.datasets.shipped_table import ShippedTable, StoredRows, same_text
from exactspider.errors import ExactSpiderError
from exactspider.model.results import Diffusion, Enclosure
from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes
from exactspider.network.graph import Network, restrict
from exactspider.network.reduction import component_along, trace_terms
from exactspider.observables.counting import count_configurations
from exactspider.observables.diffusion import lookup
from exactspider.observables.diffusion.options import Options
from exactspider.solvers.symmetric.modular import PRIMES, quadratic_form_modulo
from exactspider.store import shipped
from exactspider.support.progress import Progress
from exactspider.support.runtime.executors import run_tasks
from exactspider.tables.cells import Cell

# Up to this many configurations a row is cheap, and is recomputed exactly.
CHEAP_CONFIGURATIONS = 5_000

_AFRESH = Options(cache=False, checkpoint=False)


class Audit(NamedTuple):
    """The number of spiders checked, the faults found, and the spiders too large to recompute."""

    checked: int
    faults: list[str]
    too_large: list[Spider]


def audit(
    folder: Path,
    quick: bool,
    executor: Executor | None,
    progress: Progress,
    largest: int = limits.CHECKED_CONFIGURATIONS,
) -> Audit:
    """Check the rows of at most `largest` configurations; `quick` skips all costly ones."""
    package = shipped.DataPackage(folder)
    try:
        cells = stored_cells(package)
        further = further_rows(package)
        faults = list(_layout_faults(package, cells, further))
    except ExactSpiderError as error:
        return Audit(0, [str(error)], [])
    except (KeyError, ValueError, TypeError):
        return Audit(0, [f"a table in {folder} has malformed rows"], [])
    if quick:
        cells = [c for c in cells if count_configurations(c.spider) <= CHEAP_CONFIGURATIONS]
    too_large = [cell.spider for cell in cells if count_configurations(cell.spider) > largest]
    cells = [cell for cell in cells if cell.spider not in too_large]
    for done, (index, holds) in enumerate(run_tasks(cell_holds, cells, executor), start=1):
        progress("Checking", done, len(cells))
        if not holds:
            faults.append(f"{cells[index].spider}: the stored value is wrong")
    spiders = {cell.spider for cell in cells}
    for table in datapackage.TABLES:
        if table.file in further:
            faults += table_faults(table, further[table.file], quick, executor, progress)
            spiders.update(table.spiders)
    return Audit(len(spiders), faults, too_large)


def further_rows(package: shipped.DataPackage) -> dict[str, StoredRows]:
    """Read `datapackage.TABLES`, of which a copy from version 0.1.0 has none."""
    if _is_first_edition(package):
        return {}
    tables = [t for t in datapackage.TABLES if t.file in package.hashes or not t.may_be_absent]
    return {table.file: package.rows(table.file) for table in tables}


def table_faults(
    table: ShippedTable,
    rows: StoredRows,
    quick: bool,
    executor: Executor | None,
    progress: Progress,
) -> Iterator[str]:
    """Check the stored rows of one of `datapackage.TABLES`."""
    tasks = [(table, spider, shipped.rows_for(spider, rows), quick) for spider in table.spiders]
    if [row for task in tasks for row in task[2]] != rows:
        yield f"{table.file} has rows that do not belong, or are out of order"
    for done, (index, holds) in enumerate(run_tasks(_rows_hold, tasks, executor), start=1):
        progress(f"Checking {table.file}", done, len(tasks))
        if not holds:
            yield f"{table.spiders[index]}: wrong or missing in {table.file}"


def _rows_hold(task: tuple[ShippedTable, Spider, StoredRows, bool]) -> bool:
    table, spider, rows, quick = task
    if table.holds is None:
        return same_text(table.rows(spider), rows)
    try:
        return bool(rows) and table.holds(spider, rows, quick)
    except ValueError:
        return False


def cell_holds(cell: Cell) -> bool:
    """Check a stored result: exactly if cheap, otherwise modulo a prime or by a fresh enclosure."""
    stored, spider = cell.result, cell.spider
    if isinstance(stored, Enclosure):
        # A few digits finer, so that it must fall inside the stored interval.
        fresh = lookup.computed_enclosure(spider, stored.digits + 6, _AFRESH)
        return _outline(fresh) == _outline(stored) and all(
            new.bounds.lower in old.bounds and new.bounds.upper in old.bounds
            for new, old in zip(fresh.classes, stored.classes, strict=True)
        )
    assert stored is not None
    if stored.configurations <= CHEAP_CONFIGURATIONS or stored.classes[0].kind != "mobile":
        exact = lookup.computed_exact(spider, _AFRESH)
        return (exact.classes, exact.configurations) == (stored.classes, stored.configurations)
    network = network_of(spider, limits.EXACT_CONFIGURATIONS)
    classes = closed_classes(network)
    return (len(network), [*map(len, classes)]) == _outline(stored) and all(
        _agrees_modulo_a_prime(restrict(network, states), closed.value)
        for states, closed in zip(classes, stored.classes, strict=True)
    )


def _outline(result: Diffusion | Enclosure) -> tuple[int, list[int]]:
    return result.configurations, [closed.size for closed in result.classes]


def _agrees_modulo_a_prime(closed: Network, value: Fraction) -> bool:
    symmetries = closed.states.symmetries
    terms = [
        (weight / closed.dimension, component_along(closed, symmetries, direction))
        for direction, weight in trace_terms(closed, symmetries).items()
    ]
    for prime in PRIMES:
        forms = [quadratic_form_modulo(component.system, prime) for _, component in terms]
        if None not in forms:
            residue = sum(
                weight * component.unit * (component.uncorrelated - (form or 0))
                for (weight, component), form in zip(terms, forms, strict=True)
            )
            cross = residue.numerator * value.denominator - value.numerator * residue.denominator
            return cross % prime == 0
    return False


def stored_cells(package: shipped.DataPackage) -> list[Cell]:
    """Read the whole catalogue back, as the cells it was written from."""
    spiders = [*catalogue.ENCLOSED_SPIDERS, *catalogue.exact_spiders()]
    if _is_first_edition(package):
        spiders = [s for s in spiders if s not in catalogue.LATER_SPIDERS or package.result(s)]
    return [_stored_cell(package, spider) for spider in spiders]


def _stored_cell(package: shipped.DataPackage, spider: Spider) -> Cell:
    result = package.result(spider)
    if result is None:
        raise ExactSpiderError(f"{spider}: missing from {shipped.DIFFUSION_TABLE}")
    return Cell(spider, "exact" if isinstance(result, Diffusion) else "bounds", result)


def _resources(descriptor: bytes) -> list[dict[str, object]]:
    return list(json.loads(descriptor)["resources"])


def _is_first_edition(package: shipped.DataPackage) -> bool:
    """Tell whether the folder is from version 0.1.0, which gave its files no titles."""
    resources = _resources((package.folder / shipped.DESCRIPTOR).read_bytes())
    return not any("title" in resource for resource in resources)


def _layout_faults(
    package: shipped.DataPackage, cells: list[Cell], further: dict[str, StoredRows]
) -> Iterator[str]:
    """Write the files again from the stored values, which checks every derived column and hash."""
    for name, content in datapackage.package_files(cells, further).items():
        stored = (package.folder / name).read_bytes()
        if name == shipped.DESCRIPTOR and _is_first_edition(package):
            untitled = [{k: v for k, v in r.items() if k != "title"} for r in _resources(content)]
            is_same = _resources(stored) == untitled
        else:
            is_same = stored == content
        if not is_same:
            yield f"{name} is not what its values give when written again"
