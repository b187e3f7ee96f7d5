"""Where the legs stand at time 0."""

from itertools import islice, product
from typing import Literal, TypeAlias

import numpy as np

from exactspider import ImpossibleSpiderError, InvalidStartError, Spider, TooLargeError
from exactspider.model import Sites
from verify import limits
from verify.simulation.rules import body_width, distances_of, span_limit
from verify.values import Integers, Placement

Start: TypeAlias = Placement | Literal["uniform"]

_LEGS_AT_ONCE = 2**17


def starting_sites(spider: Spider, start: Sites | None) -> Placement:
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
        if len(sites) == legs and distances_of(spider, gaps).max() <= span_limit(spider):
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
    nearness = (distances_of(spider, (6 * sites - c).T) for c in product(range(4), repeat=axes))
    return [sites[np.sort(np.argsort(near, kind="stable")[: spider.legs])] for near in nearness]


def uniform_starts(spider: Spider, count: int, generator: np.random.Generator) -> Integers:
    """Draw configurations with equal chances, by coordinate, leg and walker; leg 0 is at 0."""
    if spider.centipede:
        gaps = generator.integers(1, spider.span.floor + 1, (1, spider.legs - 1, count))
        return np.pad(gaps.cumsum(axis=1), [(0, 0), (1, 0), (0, 0)])
    size, found, total = _LEGS_AT_ONCE // spider.legs, list[Integers](), 0
    while total < count:
        # Ten more than were found, so that bad luck in the first draws refuses nothing.
        if len(found) * size > limits.DRAWS_PER_UNIFORM_START * (total + 10):
            raise TooLargeError(
                "too few random placements of these legs are legal to draw a uniform start; "
                "give the legs' sites"
            )
        found.append(_legal_among(spider, size, generator))
        total += found[-1].shape[2]
    return np.concatenate(found, axis=2)[:, :, :count]


def _legal_among(spider: Spider, draws: int, generator: np.random.Generator) -> Integers:
    """Scatter the other legs evenly around the first, and keep the placements that are legal."""
    width, axes = body_width(spider), spider.dimension
    legs = np.zeros((axes, 1, draws), dtype=np.int64)
    for _ in range(spider.legs - 1):
        new = generator.integers(-width, width + 1, (axes, 1, legs.shape[2]))
        distances = distances_of(spider, legs - new)
        is_legal = ((distances > 0) & (distances <= span_limit(spider))).all(axis=0)
        legs = np.concatenate([legs, new], axis=1)[:, :, is_legal]
    return legs
