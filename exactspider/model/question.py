"""The declaration of a question, against which commands, tables and the cache are written.

A declaration is sent to workers, so it holds no lambdas.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.support.numbers.inputs import non_negative_number, positive_number, stored_number
from exactspider.support.numbers.rational import Rational, decimal_text


class Missing(NamedTuple):
    """Stands for a number that could not be had, and says why."""

    status: Literal["impossible", "too-large", "undefined"]
    note: str


Value: TypeAlias = Rational | Bounds | Approximation | Missing
Numbers: TypeAlias = Mapping[str, Value]


def _as_decimal(text: str) -> str:
    return decimal_text(stored_number(text))


def _read_number(name: str, value: object) -> str:
    return str(non_negative_number(value, name))


def _read_r(value: object) -> str:
    return str(positive_number(value, "r"))


@dataclass(frozen=True)
class Parameter:
    """What a question is asked at, such as a time.

    Attributes
    ----------
    name, symbol
        Its name as a keyword, an option and a key, and its sign in tables and plots.
    help, aliases
        For its option.
    read
        Validates a value, and returns it as the text by which it is known from then on.
    size, shown
        Turn that text into a number to sort and plot by, and into what people read.
    """

    name: str
    symbol: str
    help: str
    read: Callable[[Any], str]
    aliases: tuple[str, ...] = ()
    size: Callable[[str], Fraction] = stored_number
    shown: Callable[[str], str] = _as_decimal

    @property
    def label(self) -> str:
        """Its name with its symbol."""
        return f"{self.name} {self.symbol}" if self.name != self.symbol else self.name


def number_parameter(name: str, symbol: str, help: str, *aliases: str) -> Parameter:
    """Declare a parameter that may be any number from zero up."""
    return Parameter(name, symbol, help, partial(_read_number, name), aliases)


TIME = number_parameter("time", "t", "Times, e.g. 0.5,1,10.", "times")
R = Parameter("r", "r", "Rates on a new site, e.g. 0.1,1/2; it is 1 on a revisited one.", _read_r)
# The options of a question that allows for memory.
MEMORY = ("r", "start_on")


class Output(NamedTuple):
    """A number's `title`, and its `label` in a line of text, where ``{}`` is the parameter.

    A plot against the parameter also shows the exponent of its growth, if it `has_exponent`.
    """

    title: str
    label: str
    has_exponent: bool = False


@dataclass(frozen=True)
class Question:
    """One thing that can be asked of a walker.

    Attributes
    ----------
    name, help
        The command's name and its help.
    walkers
        What it takes: any walker, a spider, or only a number of legs.
    function
        Called as ``function(walker, values, progress=..., **options)``. It gives the `outputs` for
        each value of the `parameter`; without a parameter, the one value is None.
    outputs
        The numbers, by name.
    options
        The keywords that the function takes. One that is None or not given has its default.
    digits
        The default of the option `digits`, where None means a fraction.
    is_curve
        Whether many values of the parameter cost little more than one.
    ignores
        The fields of a spider that have no bearing, or only one possible value.
    heading
        A line to print above the numbers of each value, where their labels do not give it.
    convention
        What a reader of the numbers must know.
    plot
        A function in `exactspider.plots` that draws the answers for one walker better than the
        plain curve does. It is called as ``plot(walker, answers)``.
    """

    name: str
    help: str
    walkers: Literal["any", "spider", "legs"]
    function: Callable[..., Iterable[Numbers]]
    outputs: Mapping[str, Output]
    parameter: Parameter | None = None
    options: tuple[str, ...] = ()
    digits: int | None = None
    is_curve: bool = False
    ignores: tuple[str, ...] = ()
    heading: str = ""
    convention: str = ""
    plot: str = ""

    def axes(self, setting: Mapping[str, Any]) -> list[Parameter]:
        """List what a table with this `setting` may vary, besides the legs and the span."""
        memory = [R] if R.name in self.options and R.name in setting else []
        return [*memory, self.parameter] if self.parameter else memory
