"""Telling a start from which the spider goes nowhere."""

from functools import lru_cache
from typing import Literal

import numpy as np

from exactspider import Spider
from verify.simulation.rules import longest_hop, may_land
from verify.values import Integers, Placement

Confinement = Literal["frozen", "caged"]
MEANINGS = {"frozen": "no leg can hop", "caged": "legs hop, but the body cannot leave"}

# Pairs of legs that the search may compare, which takes about a second.
_SEARCH_WORK = 5 * 10**7


@lru_cache(maxsize=256)
def confinement(spider: Spider, start: Placement) -> Confinement | None:
    """Return how the start confines the spider; None if it can travel, or no cage was found."""
    legs = np.array(start, dtype=object)
    legs = (legs - legs[0]).astype(np.int64).T
    if any(_can_shift(spider, legs, np.array(hop)) for hop, _ in spider.gait):
        return None
    if not _successors(spider, legs[:, :, None]).size:
        return "frozen"
    return "caged" if fills_its_box(spider) or _search_ends(spider, legs) else None


def fills_its_box(spider: Spider) -> bool:
    """Tell whether the legs are too many to clear one side of their box, so that it never moves."""
    if spider.metric != "von-neumann" or spider.centipede or spider.legs == 1:
        return False
    span = spider.span.floor
    # A leg that hops far can leave from the side that must be cleared.
    staying = spider.legs - (longest_hop(spider) > 1)
    return bool(staying > span * (span + 1) ** (spider.dimension - 1))


def may_hop(spider: Spider, placements: Integers, leg: int, hop: Integers) -> Integers:
    """Return the indices of the `placements` (coordinate, leg, index) in which `leg` may hop."""
    source, others = placements[:, leg], np.delete(placements, leg, axis=1)
    return np.flatnonzero(may_land(spider, others, source, source + hop[:, None]))


def _can_shift(spider: Spider, legs: Integers, hop: Integers) -> bool:
    """Try to let every leg make the same hop, one after another."""
    placement, waiting = legs[:, :, None].copy(), np.argsort(-hop @ legs).tolist()
    while waiting:
        blocked = []
        for leg in waiting:
            if len(may_hop(spider, placement, leg, hop)):
                placement[:, leg, 0] += hop
            else:
                blocked.append(leg)
        if len(blocked) == len(waiting):
            return False
        waiting = blocked
    return True


def _successors(spider: Spider, placements: Integers) -> Integers:
    found = []
    for leg in range(spider.legs):
        for hop, _ in spider.gait:
            moved = placements[:, :, may_hop(spider, placements, leg, np.array(hop))]
            moved[:, leg] += np.array(hop)[:, None]
            found.append(moved)
    return np.concatenate(found, axis=2)


def _search_ends(spider: Spider, legs: Integers) -> bool:
    """Tell whether the legs reach only finitely many placements, and so no shape at two places."""
    places: dict[bytes, bytes] = {}
    reached, work = legs[:, :, None], 0
    while work < _SEARCH_WORK:
        order = np.lexsort(reached, axis=0)
        fresh = []
        for placement in np.take_along_axis(reached, order[None], axis=1).transpose(2, 0, 1):
            shape, place = (placement - placement[:, :1]).tobytes(), placement[:, 0].tobytes()
            if shape not in places:
                places[shape] = place
                fresh.append(placement)
            elif places[shape] != place:
                return False
        if not fresh:
            return True
        # Small rounds cost more than their few comparisons.
        work += (len(fresh) * (spider.legs + 100) + 2000) * spider.legs * len(spider.gait)
        if work < _SEARCH_WORK:
            reached = _successors(spider, np.stack(fresh, axis=2))
    return False
