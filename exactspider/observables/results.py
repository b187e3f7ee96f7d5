"""What `diffusion` returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

from exactspider.errors import ClassesDifferError
from exactspider.model.rational import Rational, decimal_text

Tensor = tuple[tuple[Rational, ...], ...]
Velocity = tuple[Rational, ...]
Kind = Literal["mobile", "caged", "frozen"]


@dataclass(frozen=True)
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


@dataclass(frozen=True)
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

    def _shared(self, quantity: str) -> ClosedClass:
        positions = range(len(self.classes)) if self.reachable is None else self.reachable
        first, *others = classes = [self.classes[position] for position in positions]
        if all(getattr(other, quantity) == getattr(first, quantity) for other in others):
            return first
        raise classes_differ(
            "D" if quantity == "value" else f"the {quantity}",
            [(c.size, _approximately(getattr(c, quantity)), c.example) for c in classes],
        )


def classes_differ(quantity: str, rows: list[tuple[int, str, Hashable]]) -> ClassesDifferError:
    """Build the error that lists each class's size, value and an example."""
    shown = [f"size {size}: {value}, from {example}" for size, value, example in rows[:10]]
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
