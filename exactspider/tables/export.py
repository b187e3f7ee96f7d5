"""Tables as text: for terminals, Markdown and LaTeX as a grid, for CSV and JSON as rows."""

from __future__ import annotations

import csv
import io
import json
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from exactspider.model.results import ClassBounds, ClosedClass
from exactspider.model.span import Span
from exactspider.store.records import Record, result_record, spider_record
from exactspider.support.inputs import one_of
from exactspider.support.notebook import html_table
from exactspider.tables.cells import Cell, rounded_decimal

if TYPE_CHECKING:
    import pandas

Renderer = Callable[[Sequence[Cell], int | None], str]

DECIMAL_DIGITS = 20
_LONGEST_SHOWN_FRACTION = 24
_FALLBACK_DIGITS = 10
_KIND_SUFFIXES = {"mobile": "", "caged": " caged", "frozen": " frozen"}
_CSV_COLUMNS = (
    *("lattice", "metric", "metric_formula", "legs", "span", "span_squared", "status"),
    *("configurations", "class", "class_size", "kind", "D", "decimal"),
)


class _Notation(NamedTuple):
    """Templates for the parts of a grid."""

    maths: str
    fraction: str
    root: str
    approximate: str
    impossible: str


_PLAIN = _Notation("{}", "{}/{}", "sqrt({})", "~{}", "-")
_MARKDOWN = _Notation("{}", "{}/{}", "√{}", "≈{}", "–")
_LATEX = _Notation("${}$", r"{}/{}", r"\sqrt{{{}}}", r"\approx {}", "--")


def renderer(name: str) -> Renderer:
    """Return the function that writes cells in the named format."""
    return FORMATS[one_of(name, "format", FORMATS)]


def csv_text(columns: Sequence[str], rows: Iterable[dict[str, object]]) -> str:
    """Write rows as CSV with line feeds; missing values are empty."""
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return buffer.getvalue()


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


def _csv(cells: Sequence[Cell], digits: int | None) -> str:
    rows = (row for cell in cells for row in cell_rows(cell, digits or DECIMAL_DIGITS))
    return csv_text(_columns(cells), rows)


def _columns(cells: Sequence[Cell]) -> tuple[str, ...]:
    return (*_CSV_COLUMNS, "centipede") if cells[0].spider.centipede else _CSV_COLUMNS


def data_frame(cells: Sequence[Cell], digits: int | None) -> pandas.DataFrame:
    """Return the rows of the CSV format, with numbers where that has text."""
    import pandas

    rows = [row for cell in cells for row in cell_rows(cell, digits or DECIMAL_DIGITS)]
    frame = pandas.DataFrame(rows, columns=_columns(cells))
    # Counts can pass 2^53, so they must not go through the floats that pandas pads with.
    for name in ("configurations", "class", "class_size"):
        counts = [row.get(name) for row in rows]
        # pandas 2.2 overflows on larger counts, unless it is told to keep them as objects.
        is_huge = any(isinstance(count, int) and count >= 2**63 for count in counts)
        frame[name] = pandas.array(counts, dtype=object if is_huge else None)
    frame["span"] = [float(Span(square)) for square in frame["span_squared"]]
    frame["decimal"] = frame["decimal"].astype(float)
    return frame


def _json(cells: Sequence[Cell], digits: int | None) -> str:
    records = []
    for cell in cells:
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
    return json.dumps(records, indent=2) + "\n"


def _is_shown_whole(closed: ClosedClass | ClassBounds) -> bool:
    return len(str(closed.value)) <= _LONGEST_SHOWN_FRACTION


def _class_text(closed: ClosedClass | ClassBounds, digits: int | None, notation: _Notation) -> str:
    if digits is not None:
        text = str(rounded_decimal(closed, digits))
    elif _is_shown_whole(closed):
        parts = str(closed.value).split("/")
        text = notation.fraction.format(*parts) if len(parts) == 2 else parts[0]
    else:
        text = notation.approximate.format(rounded_decimal(closed, _FALLBACK_DIGITS))
    return notation.maths.format(text)


def _cell_text(cell: Cell, digits: int | None, notation: _Notation) -> str:
    if cell.result is None:
        return notation.impossible if cell.status == "impossible" else "too large"
    values = Counter(
        _class_text(closed, digits, notation) + _KIND_SUFFIXES[closed.kind]
        for closed in cell.classes
    )
    return "; ".join(values)


def _grid(cells: Sequence[Cell], digits: int | None, notation: _Notation) -> list[list[str]]:
    """Lay the cells out with the longer of the two axes running down."""

    def span_heading(span: Span) -> str:
        text = str(span) if span.is_whole else notation.root.format(span.squared)
        return notation.maths.format(f"S={text}")

    spans = sorted({cell.spider.span for cell in cells})
    rows = [["", *map(span_heading, spans)]]
    for first in range(0, len(cells), len(spans)):
        texts = [_cell_text(cell, digits, notation) for cell in cells[first : first + len(spans)]]
        rows.append([notation.maths.format(f"L={cells[first].spider.legs}"), *texts])
    return rows if len(rows) > len(spans) else [*map(list, zip(*rows, strict=True))]


def _notes(cells: Sequence[Cell], digits: int | None, notation: _Notation) -> list[str]:
    spider, statuses = cells[0].spider, {cell.status for cell in cells}
    notes = [
        f"D for L legs and span S; {spider.metric} metric `{spider.metric_formula}`, "
        f"{spider.lattice} lattice; rate 1 per direction."
    ]
    if spider.centipede:
        notes.append("The span limits only neighbouring legs.")
    if digits is not None:
        notes.append(f"Correctly rounded to {digits} significant digits.")
    elif not all(_is_shown_whole(closed) for cell in cells for closed in cell.classes):
        sign = notation.approximate.format("").strip()
        notes.append(
            f"{sign} marks a long fraction, rounded; the csv and json formats give it whole."
        )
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


def _padded(rows: list[list[str]]) -> list[list[str]]:
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    return [[text.ljust(width) for text, width in zip(row, widths, strict=True)] for row in rows]


def _terminal(cells: Sequence[Cell], digits: int | None) -> str:
    lines = ["  ".join(row).rstrip() for row in _padded(_grid(cells, digits, _PLAIN))]
    notes = [note.replace("`", "") for note in _notes(cells, digits, _PLAIN)]
    return "\n".join([*lines, "", *notes, ""])


def _markdown(cells: Sequence[Cell], digits: int | None) -> str:
    heading, *body = _padded(_grid(cells, digits, _MARKDOWN))
    rows = [heading, ["-" * len(text) for text in heading], *body]
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([*lines, "", *_notes(cells, digits, _MARKDOWN), ""])


def html(cells: Sequence[Cell], digits: int | None) -> str:
    """Write the grid for a notebook."""
    heading, *body = _grid(cells, digits, _MARKDOWN)
    return html_table(heading, body, " ".join(_notes(cells, digits, _MARKDOWN)).replace("`", ""))


def _latex(cells: Sequence[Cell], digits: int | None) -> str:
    heading, *body = (" & ".join(row) + r" \\" for row in _padded(_grid(cells, digits, _LATEX)))
    notes = [r"Needs \usepackage{booktabs}.", *_notes(cells, digits, _LATEX)]
    lines = [
        *(f"% {note.replace('`', '')}" for note in notes),
        rf"\begin{{tabular}}{{l{'l' * heading.count('&')}}}",
        *(r"\toprule", heading, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}",
    ]
    return "\n".join([*lines, ""])


FORMATS: dict[str, Renderer] = {
    "terminal": _terminal,
    "csv": _csv,
    "json": _json,
    "markdown": _markdown,
    "latex": _latex,
}
