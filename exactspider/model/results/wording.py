"""Describing the closed classes of a result, and how they differ."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any, Protocol

from exactspider.errors import ClassesDifferError
from exactspider.model.bounds import Bounds
from exactspider.support.notebook import html_table
from exactspider.support.numbers.rational import brief, decimal_text

_MOST_CLASSES_SHOWN = 10


class Described(Protocol):
    """A closed class, with exact or enclosed values."""

    @property
    def size(self) -> int: ...

    @property
    def kind(self) -> str: ...

    @property
    def example(self) -> Hashable: ...

    @property
    def brief(self) -> str: ...


class Moving(Described, Protocol):
    """A closed class with an exact velocity."""

    @property
    def velocity(self) -> tuple[Any, ...]: ...


def values_text(classes: Sequence[Described]) -> str:
    """Say in a line what D is: its value, or its first few values if the classes differ."""
    values = list(dict.fromkeys(closed.brief for closed in classes))
    relation = "in" if hasattr(classes[0], "bounds") else "="
    if len(values) > 3:
        values[3:] = ["..."]
    text = f"D {relation} {' or '.join(values)}"
    return text if len(classes) == 1 else f"{text} in {len(classes):,} closed classes"


def drifts(velocity: Sequence[Fraction | Bounds]) -> bool:
    """Tell whether a velocity is certainly not 0."""
    return any(0 not in entry if isinstance(entry, Bounds) else entry for entry in velocity)


def velocity_text(velocity: Sequence[Fraction | Bounds]) -> str:
    """Write a velocity in a few characters."""
    return f"({', '.join(x.brief if isinstance(x, Bounds) else brief(x) for x in velocity)})"


def classes_html(classes: Sequence[Described], velocities: Sequence[Any], note: str) -> str:
    """Draw the largest classes as a table for a notebook, with their velocities if any drifts."""
    shown = classes[:_MOST_CLASSES_SHOWN]
    if len(shown) < len(classes):
        note = f"The largest {len(shown)} of {len(classes):,} closed classes; {note}"
    columns = {"D": [closed.brief for closed in shown]}
    if any(map(drifts, velocities)):
        columns["velocity"] = [*map(velocity_text, velocities[: len(shown)])]
    columns["closed class"] = [closed.kind for closed in shown]
    columns["configurations"] = [f"{closed.size:,}" for closed in shown]
    return html_table(columns, zip(*columns.values(), strict=True), note)


def classes_differ(
    name: str, classes: Sequence[Described], values: Sequence[Any]
) -> ClassesDifferError:
    """Build the error for the attribute `name`, which has these `values` in the classes."""
    quantity = "D" if name == "value" else f"the {name.replace('cartesian_', 'Cartesian ')}"
    return no_one_value(f"{quantity} differs between closed classes", classes, values)


def classes_drift_apart(
    classes: Sequence[Described], velocities: Sequence[Any]
) -> ClassesDifferError:
    """Build the error for a walker that can end in classes of different velocities."""
    return no_one_value(
        "there is no D: the walker can end in closed classes whose velocities differ, so the "
        "variance grows as t^2",
        classes,
        velocities,
    )


def no_one_value(
    cause: str, classes: Sequence[Described], values: Sequence[Any]
) -> ClassesDifferError:
    """Build an error that lists each class's size, value and an example."""
    shown = [
        f"size {closed.size}: {_approximately(value)}, from {closed.example}"
        for closed, value in zip(classes[:_MOST_CLASSES_SHOWN], values, strict=False)
    ]
    if len(classes) > len(shown):
        shown.append(f"and {len(classes) - len(shown):,} more")
    return ClassesDifferError(f"{cause}; give a start inside one of them ({'; '.join(shown)})")


def _approximately(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_approximately, value))})"
    if isinstance(value, Bounds):
        return "0" if Fraction(0) in value else decimal_text(value.midpoint, 9)
    if isinstance(value, Fraction):
        return decimal_text(value, 9)
    from exactspider.support.numbers.formula_text import brief_formula

    return brief_formula(value)
