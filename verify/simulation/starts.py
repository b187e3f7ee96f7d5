"""Where the legs stand at time 0."""

from collections.abc import Callable
from functools import lru_cache, partial
from itertools import islice, product

import numpy as np

from exactspider import ImpossibleSpiderError, InvalidStartError, Spider, TooLargeError
from exactspider.model import Sites
from verify import limits
from verify.simulation.confinement import MEANINGS, confinement, fills_its_box
from verify.simulation.rules import body_width, distances_of, span_limit
from verify.values import Integers, Placement, closed_classes, read_placement
from verify.values import Start as Start

_LEGS_AT_ONCE = 2**17


def starting_sites(spider: Spider, start: Sites | None) -> Placement:
    """Read `start`, or choose one."""
    return _default_start(spider) if start is None else read_placement(spider, start)


@lru_cache(maxsize=256)
def _default_start(spider: Spider) -> Placement:
    """Stand the legs in a row or a huddle; if they cannot travel from there, look further."""
    sites = _row_or_huddle(spider)
    if sites is None or (confinement(spider, sites) and not fills_its_box(spider)):
        found = [sites] if sites else []
        found += [example for example, _ in closed_classes(spider)]
        freedom = (None, "caged", "frozen")
        sites = min(found, key=lambda one: freedom.index(confinement(spider, one)), default=None)
    if sites is None:
        raise InvalidStartError(
            f"found no way to place {spider.legs} legs within span {spider.span}; if they fit, "
            "give a start"
        )
    return sites


def confinement_note(spider: Spider, start: Start) -> str:
    """Say so if walkers go nowhere from this start; else return nothing."""
    if start != "uniform":
        kind = confinement(spider, start)
        return f"This start is {kind}: {MEANINGS[kind]}, so D = 0." if kind else ""
    if fills_its_box(spider):
        return "Every start is frozen or caged, so D = 0."
    # Legs that fit in half the span have room to move.
    if spider.has_plain_gait and spider.legs <= (spider.span.floor // 2) ** spider.dimension:
        return ""
    stuck = sum(size for example, size in closed_classes(spider) if confinement(spider, example))
    return f"Walkers that draw a frozen or caged start ({stuck:,} exist) go nowhere." * (stuck > 0)


def _row_or_huddle(spider: Spider) -> Placement | None:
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
    return None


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
    try:
        return _gather(spider, count, partial(_legal_among, spider, generator))
    except TooLargeError:
        if spider.metric != "von-neumann":
            raise
        return _gather(spider, count, partial(_legal_in_a_box, spider, generator))


def _gather(spider: Spider, count: int, legal_among: Callable[[int], Integers]) -> Integers:
    size, found, total = _LEGS_AT_ONCE // spider.legs, list[Integers](), 0
    while total < count:
        # Ten more than were found, so that bad luck in the first draws refuses nothing.
        if len(found) * size > limits.DRAWS_PER_UNIFORM_START * (total + 10):
            raise TooLargeError(
                "too few random placements of these legs are legal to draw a uniform start",
                advice="give the legs' sites",
            )
        found.append(legal_among(size))
        total += found[-1].shape[2]
    return np.concatenate(found, axis=2)[:, :, :count]


def _legal_among(spider: Spider, generator: np.random.Generator, draws: int) -> Integers:
    """Scatter the other legs evenly around the first, and keep the placements that are legal."""
    width, axes = body_width(spider), spider.dimension
    legs = np.zeros((axes, 1, draws), dtype=np.int64)
    for _ in range(spider.legs - 1):
        new = generator.integers(-width, width + 1, (axes, 1, legs.shape[2]))
        distances = distances_of(spider, legs - new)
        is_legal = ((distances > 0) & (distances <= span_limit(spider))).all(axis=0)
        legs = np.concatenate([legs, new], axis=1)[:, :, is_legal]
    return legs


def _legal_in_a_box(spider: Spider, generator: np.random.Generator, draws: int) -> Integers:
    """Scatter the legs in the span's box, and keep the placements that touch its lower sides.

    Each configuration has just one such placement, and many legs nearly always touch.
    """
    shape = (spider.dimension, spider.legs, draws)
    legs = generator.integers(spider.span.floor + 1, size=shape)
    legs = legs[:, :, (legs.min(axis=1) == 0).all(axis=0)]
    ordered = np.take_along_axis(legs, np.lexsort(legs, axis=0)[None], axis=1)
    legs = legs[:, :, np.diff(ordered, axis=1).any(axis=0).all(axis=0)]
    return np.asarray(legs - legs[:, :1])
