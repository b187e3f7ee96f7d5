"""About how many states the walk in a ball has, known before any is listed.

A walker that is back in the same state has moved by a point of a lattice. Each state therefore
occurs once for each cell of that lattice in the ball.
"""

import math
from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from exactspider.configurations.sizes import count_at_least, inscribed_side
from exactspider.model.lattice import point_group
from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes, reachable_from
from exactspider.network.graph import Network, hop_sources, restrict
from exactspider.observables.passage.ball import Ball
from exactspider.support.arrays import ExactIntegers, exact_integers


def fewest_states(spider: Spider, squared_radius: Fraction) -> int:
    """Underestimate the states without listing a configuration; 0 unless the legs have room."""
    axes = spider.dimension
    if not spider.has_plain_gait or spider.legs > inscribed_side(spider) ** axes:
        return 0
    pairs = _volume(axes, squared_radius**axes * count_at_least(spider) ** 2)
    return pairs // len(point_group(spider.geometry))


def expected_states(ball: Ball, start: int | None) -> int:
    """Estimate the states from the largest closed class that `start`, or any state, leads to."""
    network = ball.network
    if start is not None:
        network = restrict(network, reachable_from(network, start))
    closed = restrict(network, closed_classes(network)[0])
    positions, periods = _positions_and_periods(closed)
    if not periods:
        return 0
    rank, basis = len(periods), fmpz_mat(periods)
    squared_cell = int((basis * ball.gram * basis.transpose()).det())
    pairs = _volume(rank, Fraction(len(closed) ** 2 * ball.longest**rank, squared_cell))
    # Starts whose positions differ by more than periods never meet the same pairs.
    families = 1 if start is not None else _distinct_up_to(periods, positions)
    return pairs * families // max(1, len(ball.symmetries))


def _volume(axes: int, squared_factor: Fraction) -> int:
    """Multiply the volume of the unit ball by a factor, which may be past the range of floats."""
    unit_ball = Fraction(math.pi ** (axes / 2) / math.gamma(axes / 2 + 1))
    return math.isqrt(int(unit_ball**2 * squared_factor))


def _positions_and_periods(closed: Network) -> tuple[ExactIntegers, list[list[int]]]:
    """Place the states along a spanning tree, and give the cycles' shifts an echelon basis."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    size, sources, targets = len(closed), hop_sources(closed), closed.targets
    shifts = exact_integers(closed.hop_kinds.shifts, 4 * size).reshape(-1, closed.dimension)
    links = csr_array((np.ones(len(sources), dtype=bool), (sources, targets)), shape=(size, size))
    ancestors = breadth_first_order(links, 0)[1]
    in_tree = ancestors[targets] == sources
    positions = np.zeros((size, closed.dimension), dtype=shifts.dtype)
    positions[targets[in_tree]] = shifts[closed.kinds[in_tree]]
    ancestors[0] = 0
    while ancestors.any():
        positions, ancestors = positions + positions[ancestors], ancestors[ancestors]
    cycles = positions[sources] + shifts[closed.kinds] - positions[targets]
    periods: list[list[int]] = []
    while len(cycles := cycles[cycles.any(axis=1)]):
        echelon = fmpz_mat([*periods, cycles[0].tolist()]).hnf().tolist()
        periods = [[*map(int, row)] for row in echelon if any(row)]
        cycles = _reduced(periods, cycles)
    return positions, periods


def _reduced(periods: list[list[int]], points: ExactIntegers) -> ExactIntegers:
    """Return the same point for all that differ by periods, and 0 for a sum of periods."""
    for period in periods:
        pivot = np.flatnonzero(period)[0]
        step = exact_integers(period, int(abs(points).max()) + 1)
        points = points - (points[:, pivot].astype(step.dtype) // step[pivot])[:, None] * step
    return points


def _distinct_up_to(periods: list[list[int]], points: ExactIntegers) -> int:
    return len({*map(tuple, _reduced(periods, points).tolist())})
