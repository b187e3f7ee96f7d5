"""Tables of D over leg counts and spans."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from exactspider import limits
from exactspider.errors import ImpossibleSpiderError, TooLargeError
from exactspider.model.lattice import lattice_named, metric_named
from exactspider.model.ranges import Values, read_leg_counts, read_spans
from exactspider.model.results import Diffusion, Enclosure
from exactspider.model.spider import Spider
from exactspider.observables.diffusion import lookup
from exactspider.observables.diffusion.options import Options
from exactspider.support.inputs import WholeNumber, significant_digits
from exactspider.support.progress import Progress, silent
from exactspider.tables.cells import Cell, rounded_decimal
from exactspider.tables.grid import Table

if TYPE_CHECKING:
    from concurrent.futures import Executor

# Digits proven beyond those shown, so that both ends of an enclosure nearly always round alike.
_GUARD_DIGITS = 5


class Request(NamedTuple):
    """One cell's work: the fraction, or with `digits` enough to round it correctly."""

    spider: Spider
    digits: int | None
    options: Options


def table(
    legs: Values,
    spans: Values,
    *,
    metric: str | None = None,
    lattice: str = "square",
    centipede: bool = False,
    digits: WholeNumber | None = None,
    executor: Executor | None = None,
    cache: bool = True,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Table:
    """Return D for every pair of a leg count and a span.

    Impossible and too-large cells are marked. Each result enters the cache as it arrives, so an
    interrupted sweep resumes.

    Parameters
    ----------
    legs, spans
        A value, a list, a `range`, or text such as ``"2..5"`` or ``"1,3,sqrt(10)"``. A range of
        Euclidean spans means every lattice distance in it.
    metric, lattice, centipede
        As in `Spider`.
    digits
        Give correctly rounded decimals, which reach larger spiders than fractions do.
    executor
        Any `concurrent.futures.Executor`, to compute on; see `open_executor`.
    cache
        False computes afresh, without the shipped tables and the user's cache.
    max_configurations
        Replaces the default limit on the number of configurations.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    Table
        One `Cell` for each spider.

    Raises
    ------
    InvalidValueError
        If an argument is malformed or out of range.
    TooLargeError
        If there are more cells than the limit.
    WorkerError
        If a worker is lost.

    Examples
    --------
    >>> [str(cell.result.value) for cell in table(2, "2..3", metric="euclidean")]
    ['1/4', '7/20', '3/8', '5/14']
    """
    geometry = lattice_named(lattice)
    metric = metric_named(metric, geometry)
    counts, lengths = read_leg_counts(legs), read_spans(spans, metric, geometry)
    if len(counts) * len(lengths) > limits.TABLE_CELLS:
        raise TooLargeError(
            f"the table has {len(counts) * len(lengths):,} cells, past the limit of "
            f"{limits.TABLE_CELLS:,}"
        )
    wanted = None if digits is None else significant_digits(digits)
    options = Options(cache, max_configurations=max_configurations)
    spiders = [
        Spider(count, span, metric, lattice, centipede=centipede)
        for count in counts
        for span in lengths
    ]
    requests = [Request(spider, wanted, options) for spider in spiders]
    return Table(fill_cells(requests, executor, progress or silent), wanted)


def fill_cells(
    requests: Sequence[Request], executor: Executor | None, progress: Progress
) -> tuple[Cell, ...]:
    """Answer each request. Only this process uses the cache, so workers need share no files."""
    cells = [*map(_stored_cell, requests)]
    missing = [index for index, cell in enumerate(cells) if cell is None]
    if missing:
        from exactspider.support.executors import run_tasks

        work = [requests[index] for index in missing]
        if executor is None:
            work = [_reporting(request, progress) for request in work]
        progress("Cells", 0, len(work))
        with closing(run_tasks(_computed_cell, work, executor)) as finished:
            for done, (position, cell) in enumerate(finished, start=1):
                cells[missing[position]] = cell
                if cell.result is not None:
                    lookup.remember(cell.spider, cell.result, work[position].options)
                progress("Cells", done, len(work))
    return tuple(cell for cell in cells if cell is not None)


def _reporting(request: Request, progress: Progress) -> Request:
    def report(stage: str, done: int, total: int) -> None:
        progress(f"{stage} (L = {request.spider.legs}, S = {request.spider.span})", done, total)

    return request._replace(options=replace(request.options, progress=report))


def _rounds_one_way(result: Enclosure, digits: int) -> bool:
    return all(rounded_decimal(closed, digits) is not None for closed in result.classes)


def _stored_cell(request: Request) -> Cell | None:
    spider, digits, options = request
    if digits is not None:
        for proven in (digits, digits + _GUARD_DIGITS):
            result = lookup.stored_enclosure(spider, proven, options)
            if result is not None and _rounds_one_way(result, digits):
                return Cell(spider, "bounds", result)
    exact = lookup.stored_exact(spider, options)
    return None if exact is None else Cell(spider, "exact", exact)


def _computed_cell(request: Request) -> Cell:
    spider, digits, options = request
    result: Diffusion | Enclosure
    try:
        if digits is not None:
            result = lookup.computed_enclosure(spider, digits + _GUARD_DIGITS, options)
            if _rounds_one_way(result, digits):
                return Cell(spider, "bounds", result)
        return Cell(spider, "exact", lookup.computed_exact(spider, options))
    except ImpossibleSpiderError as error:
        return Cell(spider, "impossible", note=str(error))
    except TooLargeError as error:
        return Cell(spider, "too-large", note=str(error))
