"""The rules of motion, on arrays whose axes are coordinate, leg and walker."""

from itertools import islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider import ImpossibleSpiderError, InvalidStartError, Spider
from verify.values import Flags, Integers, Placement


def may_land(spider: Spider, others: Integers, source: Integers, target: Integers) -> Flags:
    """Tell for each walker whether a leg may go from `source` to `target` beside the `others`."""
    gaps = others - target[:, None]
    distances = _distances(spider, gaps)
    allowed = distances > 0
    if not spider.passing:
        allowed &= (gaps[0] > 0) == (others[0] > source[0])
    if spider.centipede:
        allowed &= _is_linked(np.concatenate([others[0], target]), spider.span.floor)
    else:
        allowed &= distances <= _span_limit(spider)
    verdict: Flags = np.logical_and.reduce(allowed, axis=0)
    return verdict


def _span_limit(spider: Spider) -> int:
    return spider.span.squared if spider.metric == "euclidean" else spider.span.floor


def _distances(spider: Spider, gaps: NDArray[Any]) -> Any:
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


def largest_intermediate(spider: Spider) -> int:
    """Bound every number that `may_land` works with, so that a narrow type can be chosen."""
    gap = max(body_width(spider) + longest_hop(spider), spider.span.floor + 1)
    return 3 * gap * gap if spider.metric == "euclidean" else 3 * gap


def cartesian_basis(spider: Spider) -> NDArray[np.float64]:
    """Return the lattice's basis vectors as rows, the first along x."""
    return np.linalg.cholesky(np.array(spider.geometry.gram, dtype=float)).astype(np.float64)


def starting_sites(spider: Spider, start: object) -> Placement:
    """Read `start`. Without one, stand the legs in a row, or in a huddle if a row is too long."""
    if start is not None:
        return spider.check_start(start)
    legs, axes = spider.legs, spider.dimension
    if legs - 1 <= spider.span.floor or (spider.centipede and spider.span.floor > 0):
        return tuple((x, *[0] * (axes - 1)) for x in range(legs))
    if spider.metric == "von-neumann" and legs > (room := (spider.span.floor + 1) ** axes):
        raise ImpossibleSpiderError(
            f"{legs} legs do not fit within span {spider.span}; at most {room} fit"
        )
    for sites in _huddles(spider):
        gaps = sites.T[:, :, None] - sites.T[:, None]
        if len(sites) == legs and _distances(spider, gaps).max() <= _span_limit(spider):
            return tuple(map(tuple, (sites - sites[0]).tolist()))
    raise InvalidStartError(
        f"found no way to place {legs} legs within span {spider.span}; if they fit, give a start"
    )


def _huddles(spider: Spider) -> list[Integers]:
    axes = spider.dimension
    if spider.metric == "von-neumann":
        box = product(range(spider.span.floor + 1), repeat=axes)
        return [np.array(list(islice(box, spider.legs)))[:, ::-1]]
    radius = int(spider.legs ** (1 / axes)) + 1
    sites = np.array(list(product(range(-radius, radius + 1), repeat=axes)))
    # Sixths include the centres of edges, squares and triangles.
    nearness = (_distances(spider, (6 * sites - c).T) for c in product(range(4), repeat=axes))
    return [sites[np.sort(np.argsort(near, kind="stable")[: spider.legs])] for near in nearness]
