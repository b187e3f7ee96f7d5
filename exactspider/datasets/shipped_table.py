"""What a table of data/ must say about itself to be built, described and audited."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from exactspider.model.spider import Spider
from exactspider.store.records import spider_record

Rows = Sequence[Mapping[str, object]]
StoredRows = list[dict[str, str]]
Fields = dict[str, tuple[str, str]]


def spider_fields(lattice: str, metric: str, between: str = "legs") -> Fields:
    """Describe the columns with which each row begins."""
    return {
        "lattice": ("string", f"Always {lattice}."),
        "metric": ("string", metric),
        "metric_formula": ("string", "The distance between two legs."),
        "legs": ("integer", "The number of legs."),
        "span": ("string", f"The longest distance allowed between two {between}."),
    }


def spider_columns(spider: Spider) -> dict[str, object]:
    """Fill those columns."""
    return {name: spider_record(spider)[name] for name in spider_fields("", "")}


def same_text(fresh: Rows, stored: StoredRows) -> bool:
    """Tell whether `fresh` rows would be written as the `stored` ones."""
    written = [{name: str(x) for name, x in row.items() if x is not None} for row in fresh]
    return written == [{name: x for name, x in row.items() if x} for row in stored]


@dataclass(frozen=True)
class ShippedTable:
    """A CSV file with some rows for each of some spiders. `datapackage.TABLES` lists them.

    Attributes
    ----------
    fields
        The Frictionless type and the description of each column. They begin with `spider_fields`.
    key
        The columns that tell rows apart.
    rows
        Computes a spider's rows afresh. It must be picklable, as must `holds`.
    holds
        Checks a spider's stored rows; its last argument asks for a quick check. Without it, the
        rows are computed again and compared.
    may_be_absent
        Whether a copy of data/ from version 0.2.0 lacks it.
    """

    file: str
    title: str
    fields: Fields
    key: tuple[str, ...]
    spiders: Sequence[Spider]
    rows: Callable[[Spider], Rows]
    holds: Callable[[Spider, StoredRows, bool], bool] | None = None
    may_be_absent: bool = False
