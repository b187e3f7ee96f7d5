"""Grids of text with notes, for terminals, Markdown, LaTeX and notebooks."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactspider.support.notebook import html_table
from exactspider.support.numbers.rational import decimal_text

DECIMAL_DIGITS = 20
_LONGEST_SHOWN_FRACTION = 24
_FALLBACK_DIGITS = 10


class Notation(NamedTuple):
    """Templates for the parts of a grid."""

    maths: str
    root: str
    approximate: str
    impossible: str
    plus_minus: str
    greek_lambda: str
    power_of_ten: str = "e{}"

    def formula(self, text: str) -> str:
        """Write a heading such as ``S=sqrt(5)``, or a number. It holds no text of a user's."""
        before, is_root, square = text.replace("λ", self.greek_lambda).partition("sqrt(")
        return self.maths.format(before + self.root.format(square[:-1]) * bool(is_root))

    def number(self, text: str) -> str:
        """Write a decimal, with its exponent if it has one."""
        mantissa, has_exponent, exponent = text.partition("e")
        if not has_exponent or self.power_of_ten == "e{}":
            return text
        return mantissa + self.power_of_ten.format(int(exponent))

    def fraction(self, value: Fraction, digits: int | None) -> str:
        """Write an exact number: rounded to `digits`, or else whole unless it is long."""
        if digits is not None:
            return self.maths.format(self.number(decimal_text(value, digits)))
        if is_shown_whole(value):
            return self.maths.format(value)
        rounded = self.number(decimal_text(value, _FALLBACK_DIGITS))
        return self.maths.format(self.approximate.format(rounded))

    @property
    def long_fractions(self) -> str:
        """The note that explains a rounded fraction."""
        sign = self.approximate.format("").strip()
        return f"{sign} marks a long fraction, rounded; the csv and json formats give it whole."


PLAIN = Notation("{}", "sqrt({})", "~{}", "-", "+/-", "lambda")
MARKDOWN = Notation("{}", "√{}", "≈{}", "–", "±", "λ")
LATEX = Notation(
    "${}$", r"\sqrt{{{}}}", r"\approx {}", "--", r"\pm", r"\lambda", r"\times 10^{{{}}}"
)


def is_shown_whole(value: Fraction) -> bool:
    """Tell whether a fraction is short enough for a grid."""
    bits = max(abs(value.numerator), value.denominator).bit_length()
    return bits < 4 * _LONGEST_SHOWN_FRACTION and len(str(value)) <= _LONGEST_SHOWN_FRACTION


class Grid(NamedTuple):
    """Rows of text, the first of them the heading, and the `notes` that go with them."""

    rows: list[list[str]]
    notes: list[str]

    @classmethod
    def of(cls, texts: Mapping[tuple[str, str], str], notes: list[str]) -> "Grid":
        """Lay out texts by their row and column, with the longer of the two axes running down."""
        down, across = (list(dict.fromkeys(key[axis] for key in texts)) for axis in (0, 1))
        rows = [["", *across], *([row, *(texts[row, column] for column in across)] for row in down)]
        return cls(
            rows if len(down) >= len(across) else [*map(list, zip(*rows, strict=True))], notes
        )

    @property
    def _padded(self) -> list[list[str]]:
        widths = [max(3, *map(len, column)) for column in zip(*self.rows, strict=True)]
        return [[*map(str.ljust, row, widths)] for row in self.rows]

    @property
    def _plain_notes(self) -> list[str]:
        return [" ".join(note.replace("`", "").split()) for note in self.notes]

    def terminal(self) -> str:
        """Align the columns with blanks."""
        lines = ["  ".join(row).rstrip() for row in self._padded]
        return "\n".join([*lines, "", *self._plain_notes, ""])

    def markdown(self) -> str:
        """Write a table with bars."""
        heading, *body = self._padded
        rows = [heading, ["-" * len(text) for text in heading], *body]
        return "\n".join([*(f"| {' | '.join(row)} |" for row in rows), "", *self.notes, ""])

    def html(self) -> str:
        """Write a table for a notebook."""
        return html_table(self.rows[0], self.rows[1:], " ".join(self._plain_notes))

    def latex(self) -> str:
        """Write a tabular, with the notes as comments."""
        heading, *body = (" & ".join(row) + r" \\" for row in self._padded)
        lines = [
            *(f"% {note}" for note in (r"Needs \usepackage{booktabs}.", *self._plain_notes)),
            rf"\begin{{tabular}}{{{'l' * len(self.rows[0])}}}",
            *(r"\toprule", heading, r"\midrule", *body, r"\bottomrule"),
            r"\end{tabular}",
        ]
        return "\n".join([*lines, ""])


def csv_text(
    columns: Sequence[str], rows: Iterable[Mapping[str, object]], separator: str = ","
) -> str:
    """Write rows as CSV with line feeds; missing values are empty."""
    buffer = io.StringIO()
    writer = csv.DictWriter(
        buffer, columns, extrasaction="ignore", delimiter=separator, lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows(rows)
    return buffer.getvalue()
