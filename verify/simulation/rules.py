"""The rules of motion, on arrays whose axes are coordinate, leg and walker."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider import Spider
from exactspider.support.numbers.arrays import Flags
from verify.values import Integers


def may_land(spider: Spider, others: Integers, source: Integers, target: Integers) -> Flags:
    """Tell for each walker whether a leg may go from `source` to `target` beside the `others`."""
    gaps = others - target[:, None]
    distances = distances_of(spider, gaps)
    allowed = distances > 0
    if not spider.passing:
        allowed &= (gaps[0] > 0) == (others[0] > source[0])
    if spider.centipede:
        allowed &= _is_linked(np.concatenate([others[0], target]), spider.span.floor)
    else:
        allowed &= distances <= span_limit(spider)
    verdict: Flags = np.logical_and.reduce(allowed, axis=0)
    return verdict


def span_limit(spider: Spider) -> int:
    """Return the most that `distances_of` may give for two legs."""
    return spider.span.squared if spider.metric == "euclidean" else spider.span.floor


def distances_of(spider: Spider, gaps: NDArray[Any]) -> Any:
    """Measure gaps in the spider's metric; Euclidean distances are left squared."""
    if spider.metric == "von-neumann":
        return np.abs(gaps).max(axis=0)
    if spider.metric == "manhattan":
        return np.abs(gaps).sum(axis=0, dtype=gaps.dtype)
    squares = (gaps * gaps).sum(axis=0, dtype=gaps.dtype)
    return squares + gaps[0] * gaps[1] if spider.lattice == "triangular" else squares


def _is_linked(legs: Integers, span: int) -> Flags:
    """Tell whether every leg but the rightmost has another within `span` to its right."""
    followed = np.zeros(legs.shape, dtype=np.bool_)
    for leg in legs:
        gaps = leg - legs
        followed |= (gaps > 0) & (gaps <= span)
    linked: Flags = followed.sum(axis=0, dtype=np.int16) == len(legs) - 1
    return linked


def longest_hop(spider: Spider) -> int:
    """Return the most that one hop changes a coordinate."""
    return max(abs(x) for hop, _ in spider.gait for x in hop)


def body_width(spider: Spider) -> int:
    """Bound the difference between two legs' coordinates."""
    if spider.legs == 1:
        return 0
    if spider.centipede:
        return spider.span.floor * (spider.legs - 1)
    # Along a slanted axis, a disk of radius S reaches 2S/√3.
    return (spider.span.floor + 1) * 7 // 6 if spider.lattice == "triangular" else spider.span.floor
