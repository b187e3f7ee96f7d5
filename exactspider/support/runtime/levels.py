"""Breadth-first search of a graph whose links are grouped by source, in batches of bounded size."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exactspider.support.numbers.arrays import Flags, Integers, group_members
from exactspider.support.runtime.threads import in_order, slices

BATCH_NODES = 2**13


class Arrivals(NamedTuple):
    """Nodes seen for the first time, each with a link that leads to it and that link's source."""

    nodes: Integers
    links: Integers
    sources: Integers


def next_level(
    offsets: Integers, targets: Integers, frontier: Integers, is_seen: Flags
) -> Iterator[Arrivals]:
    """Yield the unseen neighbours of `frontier`, once each, and mark them as seen."""

    def unseen(batch: slice) -> Arrivals:
        links, counts = group_members(offsets, frontier[batch])
        reached = targets.take(links)
        outward = np.flatnonzero(~is_seen.take(reached))
        # Sorting one number, with the link's place in its low bits, beats sorting pairs.
        bits = len(links).bit_length()
        pairs = np.sort(reached.take(outward).astype(np.int64) << bits | outward)
        is_first = np.ones(len(pairs), dtype=bool)
        is_first[1:] = (pairs[1:] ^ pairs[:-1]) >> bits != 0
        chosen = pairs[is_first] & (2**bits - 1)
        sources = np.repeat(frontier[batch], counts).take(chosen)
        return Arrivals(reached.take(chosen), links.take(chosen), sources)

    for found in in_order(unseen, slices(len(frontier), BATCH_NODES)):
        # Batches run ahead of the marks, so an earlier one may have found the same node.
        is_new = ~is_seen.take(found.nodes)
        is_seen[found.nodes] = True
        yield Arrivals(*(part[is_new] for part in found))
