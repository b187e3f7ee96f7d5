"""A batch of independent spiders that move in step.

Time is continuous, by uniformisation: each walker makes attempts at the times of a Poisson
process of constant rate. An attempt picks a leg and a hop, and fails if the rules forbid the hop
or, with memory, in proportion to how much slower that leg is than the fastest can be.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider import Spider, TooLargeError
from exactspider.support.numbers.arrays import Flags
from verify import limits
from verify.simulation import rules
from verify.simulation.batches import Batch
from verify.simulation.starts import uniform_starts
from verify.simulation.trail import Trail
from verify.values import Integers, Start

# Coordinates are kept relative to an origin that moves this often, so they fit a narrow type.
_RECENTRE_EVERY = 32
_DRAWS_AT_ONCE = 2**17
DRAW_BYTES = 80 * _DRAWS_AT_ONCE
_MAX_WEIGHT = 2**52


def attempt_rate(spider: Spider, r: float = 1.0) -> float:
    """Return the attempts per walker and unit of time."""
    return spider.legs * float(sum(rate for _, rate in spider.gait)) * max(1.0, r)


def widest_batch(spider: Spider) -> int:
    """Return how many walkers move together fastest: more would spill out of the cache."""
    return max(64, min(2**13, 2**17 // spider.legs))


def coordinate_type(spider: Spider) -> np.dtype[Any]:
    """Choose the narrowest integer type in which nothing overflows."""
    width, hop = rules.body_width(spider), rules.longest_hop(spider)
    # `may_land` adds up three gaps, or their squares.
    gap, power = max(width + hop, spider.span.floor + 1), 2 if spider.metric == "euclidean" else 1
    largest: int = max(3 * gap**power, width + _RECENTRE_EVERY * hop)
    if largest >= 2**62 or hop > limits.SIMULATED_HOP:
        raise TooLargeError(
            "the simulator takes hops of up to 10^6 sites and Euclidean spans of up to 10^9"
        )
    return np.min_scalar_type(-largest - 1)


@dataclass(frozen=True)
class Ensemble:
    """What the batches of a run share. An array gives `start` by coordinate, leg and walker."""

    spider: Spider
    start: Start | Integers
    r: float = 1.0
    on_substrates: bool = True
    count_visited: bool = False
    trail_budget: float = limits.DEFAULT_MEMORY_GB * 1e9
    sum_blocked: bool = False

    @property
    def has_trail(self) -> bool:
        """Whether the visited sites are kept, which memory needs too."""
        return self.count_visited or self.r != 1


class Walkers:
    """One batch of an ensemble's spiders. A `trail` counts visited sites.

    With `sum_blocked`, the forbidden hops are added up in `blocked`, by coordinate and walker.
    """

    def __init__(self, ensemble: Ensemble, batch: Batch) -> None:
        spider, start, r, count = ensemble.spider, ensemble.start, ensemble.r, batch.size
        self.spider, self.count, self._r = spider, count, r
        self.generator, self.rate, axes = batch.generator, attempt_rate(spider, r), spider.dimension
        self.trail = Trail(axes, count, ensemble.trail_budget) if ensemble.has_trail else None
        self.blocked = np.zeros((axes, count), dtype=np.int64) if ensemble.sum_blocked else None
        if isinstance(start, tuple):
            self.first_centres = np.mean(start, axis=0)
            start = np.subtract(start, start[0]).T[:, :, None]
        else:
            if isinstance(start, str):
                start = uniform_starts(spider, count, self.generator)
            else:
                start = start[:, :, batch.first : batch.first + count]
            self.first_centres = start.mean(axis=1).T
        self._start_sum = start.sum(axis=1)
        # With memory, one more row says which legs stand on substrates.
        shape = (axes + (r != 1), spider.legs, count)
        self._state = np.full(shape, ensemble.on_substrates, coordinate_type(spider))
        self._legs = self._state[:axes]
        self._legs[:] = start
        self._origins = np.zeros((axes, count), dtype=np.int64)
        self._attempts = 0
        self._stride = _RECENTRE_EVERY * rules.longest_hop(spider)
        self._proposals = _proposals(spider, count, self.generator, r)
        self._recentre()
        if self.trail is not None:
            for leg in range(spider.legs):
                self.trail.visit(self._legs[:, leg])

    def displacements(self) -> NDArray[np.float64]:
        """Return how far each centre of mass has moved, in lattice coordinates, walker by axis."""
        legs = self.spider.legs
        shifts = self._origins + (self._legs.sum(axis=1, dtype=np.int64) - self._start_sum) / legs
        return np.asarray(shifts.T)

    def advancing(self, duration: float) -> Iterator[float]:
        """Let `duration` pass, yielding now and then how much of it has."""
        due = self.generator.poisson(self.rate * duration, self.count)
        fewest, most = int(due.min()), int(due.max())
        for step in range(most):
            if step % 1024 == 0:
                yield duration * step / most
            self.attempt(None if step < fewest else due > step)

    def attempt(self, active: Flags | None = None) -> Flags:
        """Let every walker, or the `active` ones, make one attempt; tell which of them hopped."""
        chosen, hop, chance = next(self._proposals)
        state, axes = self._state, self.spider.dimension
        # Legs are alike, so the chosen one is swapped to the front: masks are faster than indices.
        swap = (state[:, 1:] ^ state[:, :1]) * chosen
        state[:, 1:] ^= swap
        state[:, 0] ^= np.bitwise_xor.reduce(swap, axis=1)
        leg = self._legs[:, 0]
        hopped = rules.may_land(self.spider, self._legs[:, 1:], leg, leg + hop)
        if self.blocked is not None:
            self.blocked += hop * (~hopped if active is None else active > hopped).view(np.int8)
        if active is not None:
            hopped &= active
        if chance is not None:
            hopped &= chance | (state[axes, 0] == int(self._r > 1))
        leg += hop * hopped.view(np.int8)
        if self.trail is not None:
            is_new = self.trail.visit(leg, hopped)
            if chance is not None:
                state[axes, 0] = (state[axes, 0] > hopped.view(np.int8)) | is_new
        self._attempts += 1
        if self._attempts % _RECENTRE_EVERY == 0:
            self._recentre()
        return hopped

    def _recentre(self) -> None:
        first = self._legs[:, 0].copy()
        self._origins += first
        self._legs -= first[:, None]
        if self.trail is not None:
            self.trail.cover(self._origins, int(np.abs(self._legs).max()) + self._stride)


def _proposals(
    spider: Spider, count: int, generator: np.random.Generator, r: float
) -> Iterator[tuple[Integers, Integers, Flags | None]]:
    """Yield, per attempt: masks of the chosen leg, its hop, and whether a slow leg would go."""
    legs, kind = spider.legs, coordinate_type(spider)
    *thresholds, total = accumulate(_weights(spider))
    # NumPy draws 16-bit integers faster than 8-bit ones, which it must reject more often.
    draw_type = np.min_scalar_type(max(legs * total, 2**8))
    hops = np.array([hop for hop, _ in spider.gait], dtype=kind)
    later_legs = np.arange(1, legs, dtype=draw_type)[:, None]
    shape = (max(1, min(_RECENTRE_EVERY, _DRAWS_AT_ONCE // count)), count)
    while True:
        draws = generator.integers(legs * total, size=shape, dtype=draw_type)
        leg = draws // total
        draws -= leg * total
        moves = np.empty((spider.dimension, *shape), dtype=kind)
        moves[:] = hops[0, :, None, None]
        for threshold, (earlier, later) in zip(thresholds, pairwise(hops), strict=True):
            moves += (later - earlier)[:, None, None] * (draws >= threshold).view(np.int8)
        chances = None if r == 1 else _coins(generator, min(r, 1 / r), shape)
        for row in range(shape[0]):
            chosen = (leg[row] == later_legs).view(np.int8)
            yield chosen, moves[:, row], None if chances is None else chances[row]


def _coins(generator: np.random.Generator, probability: float, shape: tuple[int, int]) -> Flags:
    """Toss biased coins, a random byte each; the one in 256 that ties is settled by a float."""
    size = math.prod(shape)
    draws = generator.bit_generator.random_raw(size // 8 + 1).view(np.uint8)[:size]
    whole, rest = divmod(256 * probability, 1)
    heads = draws < int(whole)
    ties = np.flatnonzero(draws == int(whole))
    heads[ties] = generator.random(len(ties)) < rest
    return np.reshape(heads, shape)


def _weights(spider: Spider) -> list[int]:
    """Scale the gait's rates to integers: exactly, or to 52 bits if they need more."""
    rates = [rate for _, rate in spider.gait]
    scale = math.lcm(*(rate.denominator for rate in rates))
    weights = [int(rate * scale) for rate in rates]
    unit = max(math.gcd(*weights), -(-sum(weights) // _MAX_WEIGHT))
    return [weight // unit for weight in weights]
