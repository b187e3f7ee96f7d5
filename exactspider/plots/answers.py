"""Drawing any question's numbers against its parameter, the span or the legs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactspider.errors import UnsupportedError
from exactspider.model.answer import Answer
from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.question import Missing, Output, Parameter, Value
from exactspider.model.span import distance_size
from exactspider.support.pictures import Line, draw_lines, exponent_panel

if TYPE_CHECKING:
    from exactspider.support.figures import Picture

_OF_THE_WALKER = ("legs", "span")
_Points = list[tuple[Fraction, Fraction]]


def size_of(value: Value | Fraction) -> Fraction:
    """Return the number at which a value is drawn."""
    assert not isinstance(value, Missing)
    if isinstance(value, Approximation):
        return Fraction(value.value)
    return value.midpoint if isinstance(value, Bounds) else value


def plot_answers(
    answers: Sequence[Answer],
    parameters: Sequence[Parameter],
    outputs: Mapping[str, Output],
    title: str,
    between: Sequence[Answer] = (),
    *,
    names_fixed: bool = False,
) -> Picture:
    """Draw a panel for each of the numbers. The answers `between` make the lines smooth.

    The title begins with what does not vary; with the legs and the span only if it `names_fixed`.
    """
    # What can vary, by its key: its symbol, and how a value is placed and shown.
    axes: dict[str, tuple[str, Callable[[Any], Fraction], Callable[[Any], str]]] = {
        "span": ("S", distance_size, str),
        "legs": ("L", Fraction, str),
    }
    for parameter in parameters:
        axes = {parameter.name: (parameter.symbol, parameter.size, parameter.shown)} | axes
    keys = [key for key in axes if key in answers[0].setting]
    x, *others = [key for key in keys if len({a.setting[key] for a in answers}) > 1] or keys[:1]

    def points_of(name: str, source: Sequence[Answer]) -> dict[str, _Points]:
        found: dict[str, _Points] = {}
        for answer in source:
            at = [f"{axes[key][0]} = {axes[key][2](answer.setting[key])}" for key in others[::-1]]
            if not isinstance(value := answer[name], Missing):
                point = axes[x][1](answer.setting[x]), size_of(value)
                found.setdefault(", ".join(at), []).append(point)
        return {label: sorted(points) for label, points in found.items()}

    panels = {}
    for name, output in outputs.items():
        paths = points_of(name, [*answers, *between])
        if marked := points_of(name, answers):
            panels[output.title] = [Line(label, marked[label], paths[label]) for label in marked]
            if output.has_exponent and x == parameters[-1].name:
                panels |= exponent_panel(panels[output.title])
    if not panels:
        raise UnsupportedError("there is no number to draw")
    named = [k for k in keys if k not in (x, *others) and (names_fixed or k not in _OF_THE_WALKER)]
    fixed = [f"{axes[k][0]} = {axes[k][2](answers[0].setting[k])}" for k in named[::-1]]
    heading = ", ".join(filter(None, [*fixed, title]))
    return draw_lines(heading, " ".join(dict.fromkeys([x, axes[x][0]])), panels)
