"""The exact long-time motion."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, Literal, TypeVar

from exactspider.errors import UnsupportedError
from exactspider.model.results.cartesian import Gram, cartesian_tensor, cartesian_vector
from exactspider.model.results.wording import (
    Moving,
    classes_differ,
    classes_drift_apart,
    classes_html,
    values_text,
)
from exactspider.support.numbers.rational import Rational, brief
from exactspider.support.wording import counted

if TYPE_CHECKING:
    import sympy

Tensor = tuple[tuple[Rational, ...], ...]
Velocity = tuple[Rational, ...]
Kind = Literal["mobile", "caged", "frozen"]
Closed = TypeVar("Closed", bound=Moving)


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
    gram
        The dot products of the basis vectors, from which the Cartesian forms follow.
    """

    size: int
    kind: Kind
    value: Rational
    tensor: Tensor
    velocity: Velocity
    example: Hashable
    gram: Gram | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<ClosedClass of {self.size:,}, {self.kind}, D = {self.brief}>"

    @property
    def brief(self) -> str:
        """D in a few characters."""
        return brief(self.value)

    @property
    def cartesian_tensor(self) -> tuple[tuple[Rational | sympy.Expr, ...], ...]:
        """The tensor in Cartesian coordinates; an entry with a square root is a SymPy number."""
        rows = cartesian_tensor(self._known_gram, self.tensor)
        return tuple(tuple(entry.exact() for entry in row) for row in rows)

    @property
    def cartesian_velocity(self) -> tuple[Rational | sympy.Expr, ...]:
        """The velocity in Cartesian coordinates, likewise."""
        return tuple(entry.exact() for entry in cartesian_vector(self._known_gram, self.velocity))

    @property
    def _known_gram(self) -> Gram:
        if self.gram is None:
            raise UnsupportedError("this result does not hold its basis; compute it again")
        return self.gram


class ByClass(Generic[Closed]):
    """An exact result for each closed class, which speaks for the walker where they agree."""

    classes: tuple[Closed, ...]
    configurations: int
    reachable: tuple[int, ...] | None

    @property
    def transient(self) -> int:
        """The number of configurations in no closed class."""
        return self.configurations - sum(closed.size for closed in self.classes)

    @property
    def drifts_apart(self) -> bool:
        """Whether there are transient states and classes of different velocities to end in.

        The variance then grows as t², and only a start inside one class has a D.
        """
        first, *others = self.relevant_classes
        return self.transient > 0 and any(other.velocity != first.velocity for other in others)

    @property
    def relevant_classes(self) -> tuple[Closed, ...]:
        """The classes that the start can end in, or all of them without a start."""
        if self.reachable is None:
            return self.classes
        return tuple(self.classes[position] for position in self.reachable)

    def require_common_drift(self) -> None:
        """Raise `ClassesDifferError` if the classes drift apart."""
        if self.drifts_apart:
            classes = self.relevant_classes
            raise classes_drift_apart(classes, [closed.velocity for closed in classes])

    def _shared(self, name: str) -> Closed:
        self.require_common_drift()
        classes = self.relevant_classes
        first, *others = values = [getattr(closed, name) for closed in classes]
        if any(other != first for other in others):
            raise classes_differ(name, classes, values)
        return classes[0]


@dataclass(frozen=True, repr=False)
class Diffusion(ByClass[ClosedClass]):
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
        return f"<Diffusion {values_text(self.relevant_classes)}; {self._origin}>"

    def _repr_html_(self) -> str:
        classes = self.relevant_classes
        return classes_html(classes, [closed.velocity for closed in classes], self._origin)

    def __float__(self) -> float:
        return float(self.value)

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
    def cartesian_tensor(self) -> tuple[tuple[Rational | sympy.Expr, ...], ...]:
        """The tensor with x along the first basis vector, and the second in the xy plane."""
        return self._shared("tensor").cartesian_tensor

    @property
    def cartesian_velocity(self) -> tuple[Rational | sympy.Expr, ...]:
        """The velocity in the same Cartesian coordinates."""
        return self._shared("velocity").cartesian_velocity

    @property
    def _origin(self) -> str:
        return f"{counted(self.configurations, 'configuration')}, {self.method}, {self.source}"
