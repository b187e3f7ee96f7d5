"""A question's numbers for one walker, and the ways to write a number."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.question import Missing, Numbers, Question, Value
from exactspider.support.numbers.rational import (
    Rational,
    brief,
    decimal_text,
    round_significant,
    shortened,
)
from exactspider.support.numbers.records import estimate_record, number_record

_DECIMAL_DIGITS = 20


def rounded_text(value: Fraction | Bounds, digits: int) -> str | None:
    """Round correctly to `digits`, or to one more where bounds hold a tie, or else to fewer.

    Return None if the bounds allow no digit.
    """
    if not isinstance(value, Bounds):
        return decimal_text(value, digits)
    for count in (digits, digits + 1, *range(digits - 1, 0, -1)):
        if round_significant(value.lower, count) == round_significant(value.upper, count):
            # The midpoint may be a short decimal, and without its zeros would look exact.
            return max((decimal_text(x, count) for x in (value.lower, value.upper)), key=len)
    return None


def value_record(
    quantity: str, name: str, setting: Mapping[str, Any], value: Value, digits: int | None
) -> dict[str, Any]:
    """Describe one number for JSON and CSV."""
    if isinstance(value, Missing):
        return number_record(quantity, name, setting, value.status, note=value.note)
    if isinstance(value, Approximation):
        return estimate_record(quantity, name, setting, value.value, value.error)
    digits = digits or _DECIMAL_DIGITS
    decimal = rounded_text(value, digits)
    if not isinstance(value, Bounds):
        return number_record(quantity, name, setting, "exact", decimal=decimal, exact=str(value))
    lower, upper = value.decimals(digits)
    return number_record(
        quantity, name, setting, "proven", decimal=decimal, lower=lower, upper=upper
    )


def value_text(
    name: str, value: Value | Fraction, digits: int | None = None, *, with_length: bool = True
) -> str:
    """Write a number for what it is: a fraction with its decimal, and its length if shortened."""
    if isinstance(value, Missing):
        return f"{name} is left out: {value.note}"
    if isinstance(value, Approximation):
        return f"{name} = {value}"
    if isinstance(value, Bounds):
        return "{} in [{}, {}] (proven)".format(name, *value.decimals(digits or 0))
    text, decimal = shortened(value), decimal_text(value)
    if text != decimal:
        text += f" {'=' if round_significant(value, 15) == value else '~'} {decimal}"
    if with_length and "..." in text:
        lengths = " over ".join(f"{len(part):,}" for part in str(Rational(value)).split("/"))
        text += f"\n  ({lengths} digits; --json prints them all)"
    return f"{name} = {text}"


def _brief(value: Value) -> str:
    if isinstance(value, Missing):
        return value.status
    if isinstance(value, Bounds):
        return f"in {value.brief}"
    return f"= {value if isinstance(value, Approximation) else brief(value)}"


@dataclass(frozen=True, repr=False)
class Answer:
    """The numbers of one quantity, for one spider and one value of the parameter.

    Attributes
    ----------
    quantity
        The command's name, such as "exit-time".
    setting
        The spider's fields and the parameters, as they stand in JSON.
    numbers
        By name: a fraction, `Bounds`, an `Approximation`, or a `Missing` with the reason.
        ``answer[name]`` gives one of them.
    digits
        The digits that were asked for, if any.
    source
        "computed" or "cache".
    """

    quantity: str
    setting: Mapping[str, Any]
    numbers: Numbers
    digits: int | None = None
    source: str = "computed"

    def __repr__(self) -> str:
        numbers = ", ".join(f"{name} {_brief(value)}" for name, value in self.numbers.items())
        return f"<Answer {numbers}>"

    def __getitem__(self, name: str) -> Value:
        return self.numbers[name]

    @property
    def value(self) -> Value:
        """The first of the `numbers`; most quantities have only one."""
        return next(iter(self.numbers.values()))

    def records(self) -> list[dict[str, Any]]:
        """Describe each number as JSON and CSV do."""
        return [
            value_record(self.quantity, name, self.setting, value, self.digits)
            for name, value in self.numbers.items()
        ]


def answer_lines(question: Question, answer: Answer) -> Iterator[str]:
    """Write each number on a line, under the question's heading."""
    parameter = question.parameter
    at = parameter.shown(answer.setting[parameter.name]) if parameter else ""
    if question.heading:
        yield question.heading.format(at)
    for name, value in answer.numbers.items():
        yield value_text(question.outputs[name].label.format(at), value, answer.digits)
