"""Bounds on the tensor and velocity of one closed class."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactspider.model.bounds import Bounds, TensorBounds, VectorBounds
from exactspider.model.results.cartesian import Gram, cartesian_tensor, cartesian_vector

_ROOT_GUARD_DIGITS = 6


def entrywise(function: Callable[..., Any], *arrays: Any) -> Any:
    """Apply `function` to the like entries of vectors or tensors; give nested tuples."""
    if type(arrays[0]) not in (list, tuple):
        return function(*arrays)
    return tuple(entrywise(function, *parts) for parts in zip(*arrays, strict=True))


def named_entries(tensor: Any, velocity: Any) -> dict[str, Any]:
    """Name the entries D_xx, D_xy, ... of a tensor, and v_x, ... of a velocity."""
    axes = range(len(velocity))
    names = "xyz" if len(axes) <= 3 else [f"[{axis + 1}]" for axis in axes]
    entries = {f"D_{names[i]}{names[j]}": tensor[i][j] for i in axes for j in axes[i:]}
    return entries | {f"v_{names[i]}": velocity[i] for i in axes}


@dataclass(frozen=True, repr=False)
class MotionBounds:
    """Bounds on the diffusion tensor and the velocity, in lattice and in Cartesian coordinates."""

    tensor: TensorBounds
    velocity: VectorBounds
    cartesian_tensor: TensorBounds
    cartesian_velocity: VectorBounds

    def __repr__(self) -> str:
        return f"<MotionBounds with D in {self.value.brief}>"

    @classmethod
    def from_lattice(
        cls,
        tensor: Sequence[Sequence[Bounds | Fraction]],
        velocity: Sequence[Bounds | Fraction],
        gram: Gram,
        digits: int,
    ) -> MotionBounds:
        """Add the Cartesian forms, with square roots good to a few more than `digits` digits."""
        lattice = entrywise(lambda entry: Bounds.exactly(0) + entry, (tensor, velocity))
        surds = cartesian_tensor(gram, tensor), cartesian_vector(gram, velocity)
        cartesian = entrywise(lambda surd: surd.enclosed(digits + _ROOT_GUARD_DIGITS), surds)
        return cls(*lattice, *cartesian)

    @property
    def value(self) -> Bounds:
        """Bounds on D, the mean of the Cartesian tensor's diagonal."""
        diagonal = [row[axis] for axis, row in enumerate(self.cartesian_tensor)]
        return sum(diagonal, Bounds.exactly(0)) * Fraction(1, len(diagonal))

    def rounded(self, digits: int) -> MotionBounds:
        """Round each entry outward; one that holds 0 has no significant digits to keep."""

        def shortened(entry: Bounds) -> Bounds:
            return entry.rounded(0 if Fraction(0) in entry else digits)

        return MotionBounds(*entrywise(shortened, [*vars(self).values()]))
