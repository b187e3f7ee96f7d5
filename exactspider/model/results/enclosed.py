"""Proven digits of the long-time motion."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from exactspider.errors import UnsupportedError
from exactspider.model.bounds import Bounds
from exactspider.model.results.exact import ClosedClass, Diffusion, Kind
from exactspider.model.results.motion import MotionBounds, entrywise
from exactspider.model.results.wording import (
    classes_differ,
    classes_drift_apart,
    classes_html,
    values_text,
)
from exactspider.support.numbers.rational import Rational
from exactspider.support.wording import counted


@dataclass(frozen=True, repr=False)
class ClassBounds:
    """A closed class whose D is enclosed by `bounds`; `value` is the fraction where known.

    `motion` encloses its tensor and velocity. It is None for a stored result that has only D.
    """

    size: int
    kind: Kind
    bounds: Bounds
    example: Hashable
    value: Rational | None = None
    motion: MotionBounds | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<ClassBounds of {self.size:,}, {self.kind}, D in {self.brief}>"

    @property
    def brief(self) -> str:
        """The bounds on D in a few characters."""
        return self.bounds.brief

    @classmethod
    def from_exact(cls, closed: ClosedClass, digits: int) -> ClassBounds:
        """Round an exact result outward."""
        bounds, motion = Bounds.exactly(closed.value), None
        if closed.gram is not None:
            motion = MotionBounds.from_lattice(closed.tensor, closed.velocity, closed.gram, digits)
        whole = cls(closed.size, closed.kind, bounds, closed.example, closed.value, motion)
        return whole.rounded(digits)

    def rounded(self, digits: int) -> ClassBounds:
        """Round outward to fewer digits."""
        motion = self.motion and self.motion.rounded(digits)
        return replace(self, bounds=self.bounds.rounded(digits), motion=motion)


@dataclass(frozen=True, repr=False)
class Enclosure:
    """Proven digits for each closed class; the other fields are as in `Diffusion`."""

    classes: tuple[ClassBounds, ...]
    configurations: int
    digits: int
    method: str
    source: str = "computed"
    drifts_apart: bool = False

    def __repr__(self) -> str:
        return f"<Enclosure {values_text(self.classes)}; {self._origin}>"

    def _repr_html_(self) -> str:
        velocities = self._of_each_class("velocity") if self.has_motion else []
        return classes_html(self.classes, velocities, self._origin)

    @classmethod
    def from_exact(cls, result: Diffusion, digits: int) -> Enclosure:
        """Round an exact result outward."""
        classes = tuple(ClassBounds.from_exact(c, digits) for c in result.relevant_classes)
        count, method, source = result.configurations, result.method, result.source
        return cls(classes, count, digits, method, source, result.drifts_apart)

    def rounded(self, digits: int) -> Enclosure:
        """Round outward to fewer digits."""
        return replace(self, classes=tuple(c.rounded(digits) for c in self.classes), digits=digits)

    @property
    def has_motion(self) -> bool:
        """Whether the tensor and velocity of every class are enclosed."""
        return all(closed.motion is not None for closed in self.classes)

    @property
    def hull(self) -> Bounds | None:
        """One interval for the D of all classes, or None if they are seen to differ."""
        return None if self.drifts_apart else _hull(*(closed.bounds for closed in self.classes))

    @property
    def bounds(self) -> Bounds:
        """Like `hull`, but raises `ClassesDifferError` where there is none."""
        self.require_common_drift()
        if self.hull is None:
            raise classes_differ("value", self.classes, [c.bounds for c in self.classes])
        return self.hull

    def require_common_drift(self) -> None:
        """Raise `ClassesDifferError` if the classes drift apart."""
        if self.drifts_apart:
            raise classes_drift_apart(self.classes, self._of_each_class("velocity"))

    def shared(self, name: str) -> Any:
        """Return the field `name` of `MotionBounds`, with entries that hold for all classes."""
        self.require_common_drift()
        values = self._of_each_class(name)

        def common(*entries: Bounds) -> Bounds:
            if (hull := _hull(*entries)) is None:
                raise classes_differ(name, self.classes, values)
            return hull

        return entrywise(common, *values)

    def _of_each_class(self, name: str) -> list[Any]:
        if not self.has_motion:
            raise UnsupportedError("this stored result has only D; diffusion_bounds has the rest")
        return [getattr(closed.motion, name) for closed in self.classes]

    @property
    def _origin(self) -> str:
        return f"{counted(self.configurations, 'configuration')}, {self.method}, {self.source}"


def _hull(*intervals: Bounds) -> Bounds | None:
    """Join intervals that share a point, which at most doubles the largest width."""
    lowers, uppers = [x.lower for x in intervals], [x.upper for x in intervals]
    return Bounds(min(lowers), max(uppers)) if max(lowers) <= min(uppers) else None
