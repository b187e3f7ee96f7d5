"""The shipped table of A and B for the spiders of the paper."""

from exactspider.datasets.shipped_table import (
    Rows,
    ShippedTable,
    StoredRows,
    same_text,
    spider_columns,
    spider_fields,
)
from exactspider.model.approximation import Approximation
from exactspider.model.spider import Spider
from exactspider.observables.counting import count_configurations
from exactspider.observables.diffusion.lookup import diffusion
from exactspider.observables.visited.law import amplitude, visited_law
from exactspider.store import shipped
from exactspider.tables.layout import DECIMAL_DIGITS

_DIGITS = 7
# An audit computes B again to all its digits up to this many configurations, and to fewer above.
_CHEAP_CONFIGURATIONS, _FEWER_DIGITS = 250, 3


def _rows(spider: Spider) -> Rows:
    return _rows_with(spider, visited_law(spider, digits=_DIGITS, cache=False).B)


def _rows_with(spider: Spider, b: Approximation) -> Rows:
    row = {
        **spider_columns(spider),
        "A": f"{amplitude(diffusion(spider, cache=False).tensor):.{DECIMAL_DIGITS}g}",
        "B": b.value,
        "B_error": b.error,
        "B_status": "numerical",
    }
    return [row]


def _holds(spider: Spider, rows: StoredRows, quick: bool) -> bool:
    stored = shipped.b_of(rows[0])
    if not same_text(_rows_with(spider, stored), rows):
        return False
    is_cheap = count_configurations(spider) <= _CHEAP_CONFIGURATIONS
    if quick and not is_cheap:
        return True
    fresh = visited_law(spider, digits=_DIGITS if is_cheap else _FEWER_DIGITS, cache=False).B
    is_precise = 0 < stored.error * 10**_DIGITS <= stored.value
    return is_precise and abs(fresh.value - stored.value) <= fresh.error + stored.error


TABLE = ShippedTable(
    shipped.VISITED_TABLE,
    "The constants of the law <N> = At/ln(Bt) for the mean number of visited sites",
    {
        **spider_fields("square", "Always von-neumann."),
        "A": ("number", f"4 pi D, correctly rounded to {DECIMAL_DIGITS} significant digits."),
        "B": ("number", "B, extrapolated from hitting times on tori."),
        "B_error": ("number", "An estimate of the most by which B is off."),
        "B_status": ("string", "Always numerical: the error is not proven."),
    },
    ("metric", "legs", "span"),
    [Spider(legs, span) for legs in range(1, 6) for span in range(1 if legs <= 2 else 2, 4)],
    _rows,
    _holds,
)
