"""How many states the walk in a ball has, known before any is listed.

A walker that is back in the same state has moved by a period. If every hop can be undone, each
state therefore occurs about once for each cell of the periods' lattice in the ball.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from exactspider.configurations.sizes import count_at_least, inscribed_side
from exactspider.model.lattice import point_group
from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes, reachable_from
from exactspider.network.graph import Network, hop_sources, restrict
from exactspider.network.periods import cycles_of, echelon_basis, reduced
from exactspider.observables.passage.ball import Ball
from exactspider.support.numbers.arrays import ExactIntegers


class Forecast(NamedTuple):
    """There are `fewest` states or more, for certain. `likely` is an estimate, or 0 for none."""

    fewest: int = 0
    likely: int = 0


def fewest_states(spider: Spider, squared_radius: Fraction) -> int:
    """Underestimate the states without listing a configuration; 0 unless the legs have room."""
    axes = spider.dimension
    if not spider.has_plain_gait or spider.legs > inscribed_side(spider) ** axes:
        return 0
    # Near the edge, some placements can be reached only from outside.
    inner = max(0, math.isqrt(math.floor(squared_radius)) - 1)
    pairs = _volume(axes, Fraction(inner**axes * count_at_least(spider)) ** 2)
    return pairs // len(point_group(spider.geometry))


def forecast(ball: Ball, start: int | None) -> Forecast:
    """Count in the largest closed class that `start`, or any state, leads to.

    docs/first-passage.md proves the least numbers.
    """
    network = ball.network
    if start is not None:
        network = restrict(network, reachable_from(network, start))
    closed = restrict(network, closed_classes(network)[0])
    positions, misses = cycles_of(closed)
    if not (periods := echelon_basis(misses)):
        return Forecast()
    rank, symmetries = len(periods), max(1, len(ball.symmetries))
    hop = _longest(ball, np.array(closed.hop_kinds.shifts, dtype=object)[np.unique(network.kinds)])
    # What is left of the radius when the walker has entered the class.
    room = math.isqrt(ball.longest) - (0 if start is None else hop * (len(network) - len(closed)))
    if not _can_undo_hops(closed):
        rounds = max(0, room) // (hop * (2 * len(closed) - 1))
        return Forecast(math.comb(rounds + rank, rank) // symmetries)

    basis = fmpz_mat(periods)
    squared_cell = int((basis * ball.gram * basis.transpose()).det())
    # Starts whose positions differ by more than periods never meet the same pairs.
    families = 1 if start is not None else len({*map(tuple, reduced(periods, positions).tolist())})

    def within(squared_radius: int) -> int:
        pairs = _volume(rank, Fraction(len(closed) ** 2 * squared_radius**rank, squared_cell))
        return pairs * families // symmetries

    margin = 2 * _longest(ball, positions) + 5 * rank * _longest(ball, misses) // 2 + 1
    return Forecast(within(max(0, room - margin) ** 2), within(ball.longest))


def _longest(ball: Ball, vectors: ExactIntegers) -> int:
    """Bound the length of the rows from above."""
    return math.isqrt(int(ball.squared_lengths(vectors.T.astype(object)).max())) + 1


def _can_undo_hops(closed: Network) -> bool:
    if closed.symmetric:
        return True
    size, shifts = len(closed), closed.hop_kinds.shifts
    numbers = {shift: number for number, shift in enumerate(shifts, 1)}
    number = np.int64 if size**2 * (len(shifts) + 1) < 2**63 else object
    forth = np.array([numbers[shift] for shift in shifts], number)[closed.kinds]
    back = np.array([numbers.get((*(-x for x in s),), 0) for s in shifts], number)[closed.kinds]
    sources, targets = hop_sources(closed), closed.targets
    hops = (forth * size + sources) * size + targets
    return bool(np.isin((back * size + targets) * size + sources, hops).all())


def _volume(axes: int, squared_factor: Fraction) -> int:
    """Multiply the volume of the unit ball by a factor, which may be past the range of floats."""
    unit_ball = Fraction(math.pi ** (axes / 2) / math.gamma(axes / 2 + 1))
    return math.isqrt(int(unit_ball**2 * squared_factor))
