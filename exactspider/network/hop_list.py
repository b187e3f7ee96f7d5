"""Hops as a user gives them. Every reader and writer of networks goes through this form."""

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactspider.errors import InvalidNetworkError
from exactspider.support.inputs import any_number, components
from exactspider.support.rational import to_flint

Shift = tuple[Fraction, ...]
Gram = tuple[tuple[Fraction, ...], ...]


class Hop(NamedTuple):
    """One hop between two states, which are given by their positions in the list of labels."""

    source: int
    target: int
    shift: Shift
    rate: Fraction


class HopList(NamedTuple):
    """The states' labels, the hops in any order, and the dot products of the basis vectors."""

    labels: Sequence[Hashable]
    hops: Sequence[Hop]
    gram: Gram


def read_gram(value: object, hops: Sequence[Hop]) -> Gram:
    """Read the dot products of the basis in which `hops` are given; None means orthonormal."""
    from flint import fmpq_mat

    dimensions = sorted({len(hop.shift) for hop in hops})
    if len(dimensions) > 1:
        raise InvalidNetworkError(f"the shifts differ in length: {dimensions}")
    if value is None:
        axes = range(max(dimensions, default=1))
        return tuple(tuple(Fraction(i == j) for j in axes) for i in axes)
    gram = tuple(
        tuple(any_number(x, "an entry of gram") for x in components(row))
        for row in components(value)
    )
    size = max(dimensions, default=len(gram))
    corners = (
        fmpq_mat([[to_flint(x) for x in row[:order]] for row in gram[:order]])
        for order in range(1, size + 1)
    )
    is_symmetric = len(gram) == size > 0 and gram == tuple(zip(*gram, strict=False))
    if not is_symmetric or any(corner.det() <= 0 for corner in corners):
        raise InvalidNetworkError(
            f"gram must be a symmetric positive definite {size}x{size} matrix"
        )
    return gram
