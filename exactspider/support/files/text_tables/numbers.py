"""The numbers of one table, which must agree on their decimal mark."""

import math
import re
import reprlib
from itertools import islice

import numpy as np

from exactspider.errors import InvalidDataError
from exactspider.support.files.headings import Vocabulary
from exactspider.support.files.text_tables.fields import FRACTION, NUMBER
from exactspider.support.numbers.arrays import Floats, Integers
from exactspider.support.numbers.expressions import is_expression

LARGEST = 1e100
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_INNER_DECIMAL = re.compile(r"(?<![\w.,])[0-9]++[.,][0-9]++")
_PLAIN_NUMBERS = re.compile(r"(?:[+-]?[0-9]++(?:\.[0-9]++)?+(?:[eE][+-]?[0-9]++)?+\n)*+")


def bad_entry(place: str, name: str, entry: str) -> str:
    """Say that an entry is not a number."""
    found = f"{reprlib.repr(entry)}, not a finite number" if entry else "empty"
    return f"{place}: {name} is {found}"


class Numbers:
    """Reads numbers, and remembers in `marks` the first line on which each decimal mark stood."""

    def __init__(self) -> None:
        self.marks: dict[str, int] = {}
        self._only_grouped_commas = True

    @property
    def comma_is_unclear(self) -> bool:
        """Whether every comma so far might as well mark thousands."""
        return "," in self.marks and self._only_grouped_commas

    def _plain(self, field: str, line: int) -> str | None:
        """Spell a number as Python does; None if it is not one."""
        if not (match := NUMBER.fullmatch(field)):
            return None
        for mark, rival in (".,", ",."):
            if mark in field:
                if rival in self.marks:
                    raise InvalidDataError(
                        f"line {line} writes {field} with '{mark}', but line {self.marks[rival]} "
                        f"has a number with '{rival}'; use one decimal mark and no digit grouping"
                    )
                self.marks.setdefault(mark, line)
        if "," in field and not _GROUPED.fullmatch(field):
            self._only_grouped_commas = False
        return f"{match[1].replace(',', '.')}e{match[2] or match[3] or 0}"

    def _with_points(self, formula: str, line: int) -> str:
        """Hold the numbers inside a formula to the table's one decimal mark, and spell it "."."""
        for number in _INNER_DECIMAL.findall(formula):
            self._plain(number, line)
        return _INNER_DECIMAL.sub(lambda match: match[0].replace(",", "."), formula)

    def value(self, field: str, line: int) -> float:
        """Return a field's value, or NaN if it is not a number of a usable size."""
        value = float(self._plain(field, line) or "nan")
        return value if abs(value) < LARGEST else math.nan

    def respelled(
        self, name: str, entries: list[str], codes: Floats, lines: Integers, vocabulary: Vocabulary
    ) -> list[str]:
        """Check the distinct `entries` of a column of exact numbers, and spell them plainly."""
        used, first_rows = np.unique(codes.astype(int), return_index=True)
        places = list(zip(used.tolist(), lines[first_rows].tolist(), strict=True))
        if _PLAIN_NUMBERS.fullmatch("\n".join(entries) + "\n"):
            places = list(islice((place for place in places if "." in entries[place[0]]), 1))
        for code, line in places:
            if plain := self._plain(entries[code], line):
                entries[code] = plain
            elif vocabulary.takes_formulas:
                entries[code] = self._with_points(entries[code], line)
            elif not FRACTION.fullmatch(entries[code]):
                raise InvalidDataError(
                    bad_entry(f"line {line}", name, entries[code]),
                    advice=vocabulary.formula_advice * is_expression(entries[code]),
                )
        return entries

    def require_clear_mark(self) -> None:
        """Refuse a table in which nothing shows what its commas mean."""
        if self.comma_is_unclear:
            raise InvalidDataError(
                f"line {self.marks[',']}: the comma may mark decimals or thousands; "
                "write the numbers with a decimal point"
            )
