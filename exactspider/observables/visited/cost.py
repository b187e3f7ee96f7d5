"""A forecast of what the visited sites will cost, so that a request is refused before any work."""

import math
from typing import NamedTuple

import numpy as np

from exactspider.configurations.sizes import reach
from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes, is_caged, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.observables.visited.clock import Clock
from exactspider.observables.visited.placements import hop_vectors

# A tick of any size costs about as much as this many hops.
TICK_OVERHEAD = 30_000
_GROWTH_STAGES = 12
# Building the regions costs about as much as this many ticks, and this many hops for each cell.
_BUILDING_TICKS, _BUILDING_HOPS = 400, 30_000
_BALL_VOLUMES = (1, 2, math.pi, 4 * math.pi / 3)


class Cost(NamedTuple):
    """The `hops` stored in the end, the `work` in hops followed, and how many hops to grow by."""

    hops: float
    work: float
    growth: int


def forecast(
    spider: Spider, network: Network, start: int | None, clock: Clock, ticks: int, digits: int
) -> Cost:
    """Estimate the cost from the mean and the variance of one tick, in a uniform configuration."""
    dimension = spider.dimension
    vectors = hop_vectors(spider, network).clip(-(2**62), 2**62).astype(float)
    # A gait of long hops reaches fewer cells, so lengths are in units of the shortest.
    lengths = np.linalg.norm(vectors, axis=1)
    vectors /= lengths[lengths > 0].min()
    uses = np.bincount(network.kinds, minlength=len(vectors)) / len(network)
    chances = uses * clock.hop_chances(np.float64)
    variance = chances @ vectors**2
    drift = float(np.linalg.norm(chances @ vectors))
    moving = 0 if _cannot_leave(network, start) else ticks

    rarity = digits * math.log(10) + 2
    spreads = np.sqrt(2 * variance * moving * rarity)
    radii = np.sort(spreads + spider.legs * reach(spider) / 2 + 2)
    cells = _BALL_VOLUMES[dimension] * radii.prod()
    cells += _BALL_VOLUMES[dimension - 1] * radii[1:].prod() * drift * moving
    cells /= len(network.states.symmetries)
    placements = cells * len(network) / spider.legs**dimension
    hops = float(placements * (1 + uses.sum()))
    work = hops * (2 * ticks / (dimension + 2) + _BUILDING_TICKS) + ticks * TICK_OVERHEAD
    work += float(cells * _BUILDING_HOPS) if moving else 0
    return Cost(hops, work, math.ceil(max(2, spreads.max() / _GROWTH_STAGES)))


def _cannot_leave(network: Network, start: int | None) -> bool:
    if start is not None:
        network = restrict(network, reachable_from(network, start))
    return all(is_caged(restrict(network, states)) for states in closed_classes(network))
