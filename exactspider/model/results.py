"""The results of `diffusion` and `diffusion_bounds`."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from exactspider.errors import ClassesDifferError
from exactspider.model.bounds import Bounds
from exactspider.support.notebook import html_table
from exactspider.support.rational import Rational, brief, decimal_text
from exactspider.support.wording import counted

Tensor = tuple[tuple[Rational, ...], ...]
Velocity = tuple[Rational, ...]
Kind = Literal["mobile", "caged", "frozen"]

_MOST_CLASSES_SHOWN = 10


def isotropic_tensor(value: Rational) -> Tensor:
    """Return the tensor of a class that has the square lattice's symmetry."""
    return (value, Rational(0)), (Rational(0), value)


@dataclass(frozen=True, repr=False)
class ClosedClass:
    """Configurations that reach each other and nothing else, with their exact transport.

    Attributes
    ----------
    size
        The number of configurations.
    kind
        ``"mobile"``, ``"caged"`` (legs move, the body cannot leave) or ``"frozen"``.
    value
        The diffusion coefficient: the trace of the Cartesian tensor over the dimension.
    tensor, velocity
        In lattice coordinates.
    example
        One of its configurations as leg coordinates, or a network's state label.
    """

    size: int
    kind: Kind
    value: Rational
    tensor: Tensor
    velocity: Velocity
    example: Hashable

    def __repr__(self) -> str:
        return f"<ClosedClass of {self.size:,}, {self.kind}, D = {self.brief}>"

    @property
    def brief(self) -> str:
        """D in a few characters."""
        return brief(self.value)


@dataclass(frozen=True, repr=False)
class Diffusion:
    """The exact long-time motion of a spider or network.

    Attributes
    ----------
    classes
        The closed classes, largest first.
    configurations
        The number of configurations, transient ones included.
    method
        ``"closed-form"``, ``"dense"`` or ``"lifting"``.
    source
        ``"shipped"``, ``"cache"`` or ``"computed"``.
    reachable
        The positions in `classes` of those that the start can end in; None without a start.
    """

    classes: tuple[ClosedClass, ...]
    configurations: int
    method: str
    source: str = "computed"
    reachable: tuple[int, ...] | None = None

    def __repr__(self) -> str:
        return f"<Diffusion {values_text(self.relevant_classes)}; {_origin(self)}>"

    def _repr_html_(self) -> str:
        return _classes_html(self.relevant_classes, _origin(self))

    def __float__(self) -> float:
        return float(self.value)

    @property
    def transient(self) -> int:
        """The number of configurations in no closed class."""
        return self.configurations - sum(closed.size for closed in self.classes)

    @property
    def value(self) -> Rational:
        """The diffusion coefficient D. Raises `ClassesDifferError` where it is not one number."""
        return self._shared("value").value

    @property
    def tensor(self) -> Tensor:
        """The diffusion tensor in lattice coordinates: the covariance grows as 2·tensor·t."""
        return self._shared("tensor").tensor

    @property
    def velocity(self) -> Velocity:
        """The mean velocity in lattice coordinates."""
        return self._shared("velocity").velocity

    @property
    def relevant_classes(self) -> tuple[ClosedClass, ...]:
        """The classes that the start can end in, or all of them without a start."""
        if self.reachable is None:
            return self.classes
        return tuple(self.classes[position] for position in self.reachable)

    def _shared(self, quantity: str) -> ClosedClass:
        first, *others = classes = self.relevant_classes
        if all(getattr(other, quantity) == getattr(first, quantity) for other in others):
            return first
        raise _classes_differ(
            "D" if quantity == "value" else f"the {quantity}",
            [(c.size, _approximately(getattr(c, quantity)), c.example) for c in classes],
        )


@dataclass(frozen=True, repr=False)
class ClassBounds:
    """A closed class whose D is enclosed by `bounds`; `value` is the fraction where known."""

    size: int
    kind: Kind
    bounds: Bounds
    example: Hashable
    value: Rational | None = None

    def __repr__(self) -> str:
        return f"<ClassBounds of {self.size:,}, {self.kind}, D in {self.brief}>"

    @property
    def brief(self) -> str:
        """The bounds on D in a few characters."""
        return self.bounds.brief

    @classmethod
    def from_exact(cls, closed: ClosedClass, digits: int) -> "ClassBounds":
        """Round an exact result outward."""
        bounds = Bounds(closed.value, closed.value).rounded(digits)
        return cls(closed.size, closed.kind, bounds, closed.example, closed.value)


@dataclass(frozen=True, repr=False)
class Enclosure:
    """Proven digits of D for each closed class; the other fields are as in `Diffusion`."""

    classes: tuple[ClassBounds, ...]
    configurations: int
    digits: int
    method: str
    source: str = "computed"

    def __repr__(self) -> str:
        return f"<Enclosure {values_text(self.classes)}; {_origin(self)}>"

    def _repr_html_(self) -> str:
        return _classes_html(self.classes, _origin(self))

    @classmethod
    def from_exact(cls, result: Diffusion, digits: int) -> "Enclosure":
        """Round an exact result outward."""
        classes = tuple(ClassBounds.from_exact(c, digits) for c in result.relevant_classes)
        return cls(classes, result.configurations, digits, result.method, result.source)

    def rounded(self, digits: int) -> "Enclosure":
        """Round outward to fewer digits."""
        classes = tuple(replace(c, bounds=c.bounds.rounded(digits)) for c in self.classes)
        return replace(self, classes=classes, digits=digits)

    @property
    def hull(self) -> Bounds | None:
        """One interval for all classes, or None if they are seen to differ."""
        lowers, uppers = zip(*((c.bounds.lower, c.bounds.upper) for c in self.classes), strict=True)
        return Bounds(min(lowers), max(uppers)) if max(lowers) <= min(uppers) else None

    @property
    def bounds(self) -> Bounds:
        """Like `hull`, but raises `ClassesDifferError` where there is none."""
        if self.hull is None:
            raise _classes_differ(
                "D", [(c.size, _approximately(c.bounds.midpoint), c.example) for c in self.classes]
            )
        return self.hull


def values_text(classes: Sequence[ClosedClass | ClassBounds]) -> str:
    """Say in a line what D is: its value, or its first few values if the classes differ."""
    values = list(dict.fromkeys(closed.brief for closed in classes))
    relation = "=" if isinstance(classes[0], ClosedClass) else "in"
    if len(values) > 3:
        values[3:] = ["..."]
    text = f"D {relation} {' or '.join(values)}"
    return text if len(classes) == 1 else f"{text} in {len(classes):,} closed classes"


def _origin(result: Diffusion | Enclosure) -> str:
    return f"{counted(result.configurations, 'configuration')}, {result.method}, {result.source}"


def _classes_html(classes: Sequence[ClosedClass | ClassBounds], note: str) -> str:
    shown = classes[:_MOST_CLASSES_SHOWN]
    if len(shown) < len(classes):
        note = f"The largest {len(shown)} of {len(classes):,} closed classes; {note}"
    rows = [(closed.brief, closed.kind, f"{closed.size:,}") for closed in shown]
    return html_table(("D", "closed class", "configurations"), rows, note)


def _classes_differ(quantity: str, rows: list[tuple[int, str, Hashable]]) -> ClassesDifferError:
    """Build the error that lists each class's size, value and an example."""
    shown = [
        f"size {size}: {value}, from {example}"
        for size, value, example in rows[:_MOST_CLASSES_SHOWN]
    ]
    if len(rows) > len(shown):
        shown.append(f"and {len(rows) - len(shown):,} more")
    return ClassesDifferError(
        f"{quantity} differs between closed classes; give a start inside one of them "
        f"({'; '.join(shown)})"
    )


def _approximately(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_approximately, value))})"
    return decimal_text(value, 9)
