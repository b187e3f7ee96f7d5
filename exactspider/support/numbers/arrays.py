"""Array types, and sums over groups of entries that lie end to end."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
# Holds int64 where that is safe, and Python integers otherwise.
ExactIntegers = NDArray[Any]


def exact_integers(values: Sequence[Any], headroom: int) -> ExactIntegers:
    """Make an array that cannot overflow when its entries grow `headroom` times."""
    array = np.array(values, dtype=object)
    return array.astype(np.int64) if abs(array).max(initial=0) * headroom < 2**62 else array


def running_offsets(counts: Integers) -> Integers:
    """Return where each group starts when groups of these sizes are laid end to end."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def group_sums(values: ExactIntegers, offsets: Integers) -> ExactIntegers:
    """Sum consecutive groups of `values`; empty groups give 0."""
    sums = np.zeros(len(offsets) - 1, dtype=values.dtype)
    filled = offsets[:-1] < offsets[1:]
    sums[filled] = np.add.reduceat(values, offsets[:-1][filled])
    return sums


def group_members(offsets: Integers, groups: Integers) -> tuple[Integers, Integers]:
    """Return the places of the entries of `groups`, and how many each group has."""
    firsts = offsets.take(groups)
    counts = offsets.take(groups + 1) - firsts
    starts = running_offsets(counts)
    places = np.repeat(firsts - starts[:-1], counts)
    places += np.arange(starts[-1])
    return places, counts


def index_type(count: int) -> type[np.signedinteger[Any]]:
    """Return the type in which to store numbers below `count`."""
    return np.int32 if count < 2**31 else np.int64
