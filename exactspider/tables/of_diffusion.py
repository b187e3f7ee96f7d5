"""The rows and the grid of a table of D, which has a value for each closed class."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from exactspider.model.answer import Answer
from exactspider.model.gait import gait_text
from exactspider.model.question import Missing, Output, Value
from exactspider.model.results import ClassBounds, ClosedClass
from exactspider.model.span import Span
from exactspider.plots.answers import plot_answers
from exactspider.store.records import Record, result_record, spider_record
from exactspider.tables.cells import Cell, rounded_decimal
from exactspider.tables.layout import DECIMAL_DIGITS, Grid, Notation, is_shown_whole

if TYPE_CHECKING:
    import pandas

    from exactspider.support.figures import Picture

_KIND_SUFFIXES = {"mobile": "", "caged": " caged", "frozen": " frozen"}
_CSV_COLUMNS = (
    *("lattice", "metric", "metric_formula", "legs", "span", "span_squared", "status"),
    *("configurations", "class", "class_size", "kind", "D", "decimal"),
)


def cell_rows(cell: Cell, digits: int) -> list[dict[str, object]]:
    """Return one flat row per closed class, or one for a cell without a result."""
    common = spider_record(cell.spider)
    common |= {"span_squared": cell.spider.span.squared, "status": cell.status}
    if cell.result is None:
        return [common]
    return [
        {
            **common,
            "configurations": cell.result.configurations,
            "class": number,
            "class_size": closed.size,
            "kind": closed.kind,
            "D": closed.value if cell.status == "exact" else None,
            "decimal": rounded_decimal(closed, digits),
        }
        for number, closed in enumerate(cell.classes, start=1)
    ]


def _class_text(closed: ClosedClass | ClassBounds, digits: int | None, notation: Notation) -> str:
    if closed.value is not None:
        return notation.fraction(closed.value, digits)
    return notation.maths.format(notation.number(str(rounded_decimal(closed, digits or 1))))


def _cell_text(cell: Cell, digits: int | None, notation: Notation) -> str:
    if cell.result is None:
        return notation.impossible if cell.status == "impossible" else "too large"
    values = dict.fromkeys(
        _class_text(closed, digits, notation) + _KIND_SUFFIXES[closed.kind]
        for closed in cell.classes
    )
    return "; ".join(values)


def _notes(cells: Sequence[Cell], digits: int | None, notation: Notation) -> list[str]:
    spider, statuses = cells[0].spider, {cell.status for cell in cells}
    rates = "rate 1 per direction" if spider.has_plain_gait else f"gait {gait_text(spider.gait)}"
    notes = [
        f"D for L legs and span S; {spider.metric} metric `{spider.metric_formula}`, "
        f"{spider.lattice} lattice; {rates}."
    ]
    if not spider.passing:
        notes.append("No leg jumps over another.")
    if spider.centipede:
        notes.append("The span limits only neighbouring legs.")
    if digits is not None:
        notes.append(f"Correctly rounded to {digits} significant digits.")
    elif not all(
        c.value is None or is_shown_whole(c.value) for cell in cells for c in cell.classes
    ):
        notes.append(notation.long_fractions)
    if any(";" in _cell_text(cell, digits, notation) for cell in cells):
        notes.append(
            "Values joined by semicolons belong to different closed classes, largest first."
        )
    if "impossible" in statuses:
        notes.append(f"A dash ({notation.impossible}) means that the legs do not fit.")
    if "too-large" in statuses:
        ways = "--max-configurations" if digits else "--digits or --max-configurations"
        notes.append(f"For cells that are too large, use {ways}.")
    return notes


def _as_answer(cell: Cell) -> Answer:
    """Keep only the D of the largest class."""
    numbers: dict[str, Value] = {"D": Missing("undefined", cell.note)}
    for largest in cell.classes[:1]:
        numbers["D"] = largest.bounds if isinstance(largest, ClassBounds) else largest.value
    return Answer("diffusion", spider_record(cell.spider), numbers)


class DiffusionTable:
    """What `Table` needs to know about cells of D."""

    def __init__(self, cells: Sequence[Cell], digits: int | None) -> None:
        self.cells, self.digits, first = cells, digits, cells[0].spider
        self.setting, self.parameters = first.rules, ()
        self.columns = [*_CSV_COLUMNS, *["centipede"] * first.centipede]
        self.columns += ["gait"] * (not first.has_plain_gait) + ["passing"] * (not first.passing)

    @property
    def rows(self) -> list[Record]:
        """One row for each closed class."""
        return [
            row for cell in self.cells for row in cell_rows(cell, self.digits or DECIMAL_DIGITS)
        ]

    @property
    def document(self) -> list[Record]:
        """The table as JSON data, with an object for each spider."""
        records, digits = [], self.digits
        for cell in self.cells:
            record: Record = spider_record(cell.spider) | {"status": cell.status}
            if cell.result is None:
                record |= {"D": None, "configurations": None, "method": None, "classes": []}
                record["note"] = cell.note
            else:
                record |= result_record(cell.result)
            if digits is not None and cell.classes:
                decimals = [rounded_decimal(closed, digits) for closed in cell.classes]
                for entry, decimal in zip(record["classes"], decimals, strict=True):
                    entry["decimal"] = decimal
                is_shared = len(set(decimals)) == 1 and not record["drifts_apart"]
                record["decimal"] = decimals[0] if is_shared else None
            records.append(record)
        return records

    def frame(self) -> pandas.DataFrame:
        """Return the rows, with numbers where they have text."""
        import pandas

        rows = self.rows
        frame = pandas.DataFrame(rows, columns=self.columns)
        # Counts can pass 2^53, so they must not go through the floats that pandas pads with.
        for name in ("configurations", "class", "class_size"):
            counts = [row.get(name) for row in rows]
            # pandas 2.2 overflows on larger counts, unless it is told to keep them as objects.
            is_huge = any(isinstance(count, int) and count >= 2**63 for count in counts)
            frame[name] = pandas.array(counts, dtype=object if is_huge else None)
        frame["span"] = [float(Span(square)) for square in frame["span_squared"]]
        frame["decimal"] = frame["decimal"].astype(float)
        return frame

    def grids(self, notation: Notation) -> list[Grid]:
        """Return the one grid of legs and spans."""
        texts = {}
        for cell in self.cells:
            row, column = map(notation.formula, (f"L={cell.spider.legs}", f"S={cell.spider.span}"))
            texts[row, column] = _cell_text(cell, self.digits, notation)
        return [Grid.of(texts, _notes(self.cells, self.digits, notation))]

    def picture(self) -> Picture:
        """Draw D of the largest class."""
        several = any(
            len(cell.classes) > 1 and cell.classes[0].kind == "mobile" for cell in self.cells
        )
        outputs = {"D": Output("D of the largest class" if several else "D", "D")}
        answers = [*map(_as_answer, self.cells)]
        return plot_answers(answers, (), outputs, self.setting, names_fixed=True)
