"""The rows and grids of a table of any declared question."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from exactspider.model.answer import Answer, rounded_text
from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.question import Missing, Question, Value
from exactspider.model.span import distance_size
from exactspider.plots.answers import plot_answers
from exactspider.store.records import Record, read_spider
from exactspider.support.numbers.inputs import stored_number
from exactspider.support.numbers.rational import decimal_text
from exactspider.support.numbers.records import VALUE_KEYS
from exactspider.support.wording import listed
from exactspider.tables.layout import Grid, Notation, is_shown_whole

if TYPE_CHECKING:
    from fractions import Fraction

    import pandas

    from exactspider.support.figures import Picture

_WORDS = {"too-large": "too large", "undefined": "undefined"}


def _text(value: Value, digits: int | None, notation: Notation) -> str:
    if isinstance(value, Missing):
        return _WORDS.get(value.status, notation.impossible)
    if isinstance(value, Approximation):
        mean, error = (notation.number(repr(x)) for x in (value.value, value.error))
        return notation.maths.format(f"{mean} {notation.plus_minus} {error}")
    if not isinstance(value, Bounds):
        return notation.fraction(value, digits)
    if text := rounded_text(value, digits or 1):
        return notation.maths.format(notation.number(text))
    return notation.maths.format("[{}, {}]".format(*map(notation.number, value.decimals(1))))


def _as_float(value: Fraction) -> float:
    """A number past the range of floats becomes infinite."""
    return float(decimal_text(value, 17))


def _outward(value: Fraction, direction: float) -> float:
    """Round an end of an interval to a float that keeps the interval true."""
    nearest = _as_float(value)
    is_inside = nearest < value if direction > 0 else nearest > value
    return math.nextafter(nearest, direction) if is_inside else nearest


class AnswerTable:
    """What `Table` needs to know about the answers to one question."""

    def __init__(self, question: Question, answers: Sequence[Answer]) -> None:
        self.question, self.answers = question, answers
        self.parameters = question.axes(answers[0].setting)
        self.rows = [record for answer in answers for record in answer.records()]
        self.columns = list(dict.fromkeys(key for row in self.rows for key in row))

    @property
    def document(self) -> list[Record]:
        """The table as JSON data."""
        return self.rows

    @property
    def setting(self) -> str:
        """What all the spiders have in common, and the options."""
        first = self.answers[0].setting
        parts = [read_spider(first).rules] if "span" in first else []
        fixed = first.keys() - {parameter.name for parameter in self.parameters}
        return "; ".join(parts + [f"{k} {first[k]}" for k in self.question.options if k in fixed])

    def frame(self) -> pandas.DataFrame:
        """Return the rows, with numbers where they have text."""
        import pandas

        frame = pandas.DataFrame(self.rows, columns=self.columns)
        sizes: dict[str, Any] = {key: stored_number for key in VALUE_KEYS[1:] if key != "exact"}
        sizes |= {"span": distance_size} if "span" in self.columns else {}
        sizes |= {parameter.name: parameter.size for parameter in self.parameters}
        ends = {"lower": -math.inf, "upper": math.inf}
        for key, size in sizes.items():
            convert = partial(_outward, direction=ends[key]) if key in ends else _as_float
            frame[key] = [math.nan if r[key] is None else convert(size(r[key])) for r in self.rows]
        frame["exact"] = pandas.Series(
            [r["exact"] and stored_number(r["exact"]) for r in self.rows], dtype=object
        )
        return frame

    def _place(self, answer: Answer, notation: Notation) -> tuple[str, str]:
        """Name an answer's place in the grid: the last thing that varies, and all the rest."""
        setting = answer.setting
        parts = [f"L={setting['legs']}", *([f"S={setting['span']}"] if "span" in setting else [])]
        parts += [f"{p.symbol}={p.shown(setting[p.name])}" for p in self.parameters]
        *row, column = map(notation.formula, parts)
        return " ".join(row), column

    def _notes(self, name: str, notation: Notation) -> list[str]:
        values, digits = [answer.numbers[name] for answer in self.answers], self.answers[0].digits
        missing = {value.status: value.note for value in values if isinstance(value, Missing)}
        question, title = self.question, self.question.outputs[name].title
        symbols = ["L legs", *["span S"] * (question.walkers != "legs")]
        symbols += [p.label.replace("λ", notation.greek_lambda) for p in self.parameters]
        title = f"{title[0].upper()}{title[1:]} for {listed(symbols, 'and')}"
        notes = ["; ".join(filter(None, [title, self.setting, question.convention])) + "."]
        if any(isinstance(value, Approximation) for value in values):
            notes.append("These values are numerical, and their errors are not proven.")
        elif digits is not None:
            notes.append(
                f"Correctly rounded to {digits} significant digits, or as near to it as is proven."
            )
        elif not all(
            isinstance(v, Missing | Bounds | Approximation) or is_shown_whole(v) for v in values
        ):
            notes.append(notation.long_fractions)
        if missing.pop("impossible", None):
            notes.append(f"A dash ({notation.impossible}) means that the legs do not fit.")
        return notes + [
            f"Why the last cell marked {_WORDS[s]} has no value: {note}."
            for s, note in missing.items()
        ]

    def grids(self, notation: Notation) -> list[Grid]:
        """Return a grid for each of the question's numbers."""
        return [
            Grid.of(
                {
                    self._place(a, notation): _text(a.numbers[name], a.digits, notation)
                    for a in self.answers
                },
                self._notes(name, notation),
            )
            for name in self.question.outputs
        ]

    def picture(self) -> Picture:
        """Draw the numbers."""
        outputs = self.question.outputs
        return plot_answers(self.answers, self.parameters, outputs, self.setting, names_fixed=True)
