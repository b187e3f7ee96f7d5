"""The cells of a table of D, and filling them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from exactspider.errors import ImpossibleSpiderError, TooLargeError
from exactspider.model.question import Missing, Value
from exactspider.model.results import ClassBounds, ClosedClass, Diffusion, Enclosure, values_text
from exactspider.model.spider import Spider
from exactspider.observables.diffusion import lookup
from exactspider.observables.diffusion.options import Options
from exactspider.support.numbers.rational import decimal_text, round_significant
from exactspider.support.progress import Progress
from exactspider.tables.work import finished

if TYPE_CHECKING:
    from concurrent.futures import Executor


@dataclass(frozen=True, repr=False)
class Cell:
    """A spider and its result, or the `note` that says why there is none."""

    spider: Spider
    status: Literal["exact", "bounds", "impossible", "too-large"]
    result: Diffusion | Enclosure | None = None
    note: str = ""

    def __repr__(self) -> str:
        outcome = values_text(self.classes) if self.classes else self.status
        return f"<Cell L = {self.spider.legs}, S = {self.spider.span}: {outcome}>"

    @property
    def value(self) -> Value:
        """D or bounds on it, or why there is none. Raises `ClassesDifferError` for several."""
        if self.result is None:
            return Missing("impossible" if self.status == "impossible" else "too-large", self.note)
        return self.result.bounds if isinstance(self.result, Enclosure) else self.result.value

    @property
    def classes(self) -> tuple[ClosedClass | ClassBounds, ...]:
        """The closed classes, largest first; none without a result."""
        return () if self.result is None else self.result.classes


def rounded_decimal(closed: ClosedClass | ClassBounds, digits: int) -> str | None:
    """Return a class's D correctly rounded, or None if its enclosure leaves that open."""
    if isinstance(closed, ClosedClass) or closed.value is not None:
        assert closed.value is not None
        return decimal_text(closed.value, digits)
    lower, upper = (
        round_significant(x, digits) for x in (closed.bounds.lower, closed.bounds.upper)
    )
    return decimal_text(closed.bounds.midpoint, digits) if lower == upper else None


# Digits proven beyond those shown, so that both ends of an enclosure nearly always round alike.
_GUARD_DIGITS = 5


class Request(NamedTuple):
    """One cell's work: the fraction, or with `digits` enough to round it correctly."""

    spider: Spider
    digits: int | None
    options: Options


def fill_cells(
    requests: Sequence[Request], executor: Executor | None, progress: Progress
) -> tuple[Cell, ...]:
    """Answer each request. Only this process uses the cache, so workers need share no files."""
    cells = [*map(_stored_cell, requests)]
    missing = [index for index, cell in enumerate(cells) if cell is None]
    work = [(requests[index], requests[index].spider) for index in missing]
    for position, cell in finished(_computed_cell, work, executor, progress):
        cells[missing[position]] = cell
        if cell.result is not None:
            lookup.remember(cell.spider, cell.result, requests[missing[position]].options)
    return tuple(cell for cell in cells if cell is not None)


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


def _computed_cell(request: Request, progress: Progress) -> Cell:
    spider, digits, options = request
    options = replace(options, progress=progress)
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
