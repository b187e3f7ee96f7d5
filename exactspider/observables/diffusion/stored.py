"""Making the most of enclosures that were stored with D alone, without a tensor."""

from dataclasses import replace
from fractions import Fraction

from exactspider.model.results import ClassBounds, Enclosure, MotionBounds
from exactspider.model.results.cartesian import orthonormal
from exactspider.model.spider import Spider


def completed(result: Enclosure, spider: Spider) -> Enclosure | None:
    """Add the motion wherever it follows from D. Return None if D itself is in doubt."""
    if result.has_motion:
        return result
    if len(result.classes) > 1 and not spider.has_symmetric_gait:
        # Nothing tells whether the classes drift apart.
        return None
    sizes = [closed.size for closed in result.classes]
    is_plain = spider.has_plain_gait and not spider.geometry.oblique
    classes = tuple(
        # The lattice's symmetries permute the classes, so they keep one whose size is unique.
        _isotropic(closed, spider.dimension, result.digits)
        if closed.kind != "mobile" or (is_plain and sizes.count(closed.size) == 1)
        else closed
        for closed in result.classes
    )
    return replace(result, classes=classes)


def _isotropic(closed: ClassBounds, dimension: int, digits: int) -> ClassBounds:
    identity = orthonormal(dimension)
    tensor = [[closed.bounds * entry for entry in row] for row in identity]
    at_rest = [Fraction(0)] * dimension
    return replace(closed, motion=MotionBounds.from_lattice(tensor, at_rest, identity, digits))
