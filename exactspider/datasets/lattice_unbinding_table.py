"""The shipped table of unbinding times on the lattice, for small spiders."""

from exactspider.datasets.shipped_table import Rows, ShippedTable, spider_columns, spider_fields
from exactspider.model.spider import Spider
from exactspider.observables.unbinding.lattice import QUANTITIES, lattice_unbinding
from exactspider.support.numbers.rational import Rational, decimal_text
from exactspider.tables.layout import DECIMAL_DIGITS

_RATES = [Rational(10) ** power for power in range(-2, 3)]
# The most legs at each span.
_VON_NEUMANN = {"1": 4, "2": 9, "3": 4, "4": 3}
_EUCLIDEAN = {"1": 2, "sqrt(2)": 4, "2": 5, "sqrt(5)": 4}


def _rows(spider: Spider) -> Rows:
    results = [lattice_unbinding(spider, rate) for rate in _RATES]
    return [
        {
            **spider_columns(spider),
            "rate": decimal_text(result.rate),
            "quantity": quantity,
            "decimal": decimal_text(getattr(result, quantity), DECIMAL_DIGITS),
            "fraction": getattr(result, quantity),
        }
        for result in results
        for quantity in QUANTITIES
    ]


TABLE = ShippedTable(
    "lattice-unbinding.csv",
    "Mean unbinding times and square runs on the square lattice",
    {
        **spider_fields("square", "von-neumann or euclidean.", "attached legs"),
        "rate": (
            "number",
            "The rate at which a detached leg attaches to each site open to it. An attached leg "
            "detaches at rate 1.",
        ),
        "quantity": (
            "string",
            "time_from_one or time_from_all: the mean time until no leg is attached, from one leg "
            "or from a uniformly drawn configuration of all. square_run_from_one: the mean "
            "squared distance from the site of that one leg to the site the last leg leaves.",
        ),
        "decimal": ("number", f"The value, correctly rounded to {DECIMAL_DIGITS} digits."),
        "fraction": ("string", "The value as p/q."),
    },
    ("metric", "legs", "span", "rate", "quantity"),
    [
        Spider(legs, span, metric)
        for metric, spans in (("von-neumann", _VON_NEUMANN), ("euclidean", _EUCLIDEAN))
        for span, most in spans.items()
        for legs in range(2, most + 1)
    ],
    _rows,
)
