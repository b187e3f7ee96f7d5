"""The widths that `diffusion_bounds` promises, and how far an enclosure is from them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactspider.model.bounds import Bounds
from exactspider.model.results import MotionBounds
from exactspider.solvers.certified.refinement import bits_lacking


def motion_lacks(motion: MotionBounds, digits: int, longest: Sequence[Fraction] = ()) -> int:
    """Estimate the bits still to be gained; 0 means that every entry is narrow enough.

    `longest` is the longest shift along each axis, needed only if the walker may drift. An entry
    of the diagonal that is 0 must already be exactly so.
    """
    # One digit more, so that classes that overlap share an interval of the width asked for.
    digits += 1
    return max(
        bits_lacking(entry, digits, max(scale, Fraction(0)) / (2 * 10**digits))
        for entry, scale in _entries_and_scales(motion, longest)
    )


def _entries_and_scales(
    motion: MotionBounds, longest: Sequence[Fraction]
) -> Iterator[tuple[Bounds, Fraction]]:
    """Pair each entry with the size against which its width counts if it holds 0."""
    diagonal = [row[axis].lower for axis, row in enumerate(motion.tensor)]
    yield motion.value, Fraction(0)
    for i, row in enumerate(motion.tensor):
        for j, entry in enumerate(row):
            yield entry, min(diagonal[i], diagonal[j])
    for entry, spread, length in zip(motion.velocity, diagonal, longest, strict=False):
        yield entry, spread / length if length else Fraction(0)
    for row in motion.cartesian_tensor:
        for entry in row:
            yield entry, motion.value.lower
    for entry in motion.cartesian_velocity:
        # It is a sum of the velocity's entries, whose widths it takes over.
        if Fraction(0) not in entry:
            yield entry, Fraction(0)
