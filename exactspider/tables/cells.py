"""One cell of a table."""

from dataclasses import dataclass
from typing import Literal

from exactspider.model.results import ClassBounds, ClosedClass, Diffusion, Enclosure, values_text
from exactspider.model.spider import Spider
from exactspider.support.rational import decimal_text, round_significant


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
