"""The shipped table of the long-time law of small spiders with memory on the chain."""

from exactspider.datasets.shipped_table import (
    Rows,
    ShippedTable,
    StoredRows,
    same_text,
    spider_columns,
    spider_fields,
)
from exactspider.model.spider import Spider
from exactspider.observables.memory.law import memory_law

_RATES = ("0.01", "0.05", "0.1", "0.25", "0.5", "1", "2")
_NAMES = ("phi", "D", "A")


def _rows(spider: Spider) -> Rows:
    return [
        {**spider_columns(spider), "r": r, "status": "numerical"}
        | {name: getattr(law, name).value for name in _NAMES}
        | {f"{name}_error": getattr(law, name).error for name in _NAMES}
        for r in _RATES
        for law in [memory_law(spider, r)]
    ]


def _holds(spider: Spider, rows: StoredRows, quick: bool) -> bool:
    """Another machine may round the last digit another way."""
    for fresh, stored in zip(_rows(spider), rows, strict=True):
        numbers = {key: stored[key] for name in _NAMES for key in (name, f"{name}_error")}
        if not same_text([{**fresh, **numbers}], [stored]):
            return False
        for name in _NAMES:
            value, error = float(stored[name]), float(stored[f"{name}_error"])
            again, its_error = (float(str(fresh[key])) for key in (name, f"{name}_error"))
            if not abs(value - again) - its_error <= error <= value / 10**10:
                return False
    return True


TABLE = ShippedTable(
    "memory-law.csv",
    "The long-time law of spiders with memory on the chain",
    {
        **spider_fields("chain", "Always von-neumann, which on the chain is |dx|."),
        "r": ("number", "The rate of a leg on a new site. On a revisited site it is 1."),
        "phi": ("number", "Each new site pushes the spider outward by 1 - phi."),
        "D": ("number", "<x^2> tends to 2Dt."),
        "A": ("number", "The mean number of visited sites tends to A sqrt(t)."),
        **{
            f"{name}_error": ("number", f"An estimate of the most by which {name} is off.")
            for name in _NAMES
        },
        "status": ("string", "Always numerical: the law is an argument, and no error is proven."),
    },
    ("legs", "span", "r"),
    [Spider(legs, span, lattice="chain") for legs in range(2, 6) for span in range(legs, 7)],
    _rows,
    _holds,
    may_be_absent=True,
)
