"""The walk on pairs of a state and a displacement, absorbed where it leaves a ball.

Pairs that a symmetry of the walker and its start turns into each other are one state of the chain.
"""

import math
from fractions import Fraction
from functools import reduce

import numpy as np
from flint import fmpz_mat

from exactspider.model.lattice import Matrix
from exactspider.network.graph import Network
from exactspider.observables.passage.law import PassageLaw
from exactspider.observables.state_limit import StateLimit
from exactspider.solvers.certified.markov import ABSORBED, MarkovChain
from exactspider.support.numbers.arrays import (
    ExactIntegers,
    Flags,
    Integers,
    group_members,
    running_offsets,
)
from exactspider.support.progress import Progress

_BATCH_PAIRS = 2**14
# With this many states at each position, off the chain, LU factors cost more than iterating.
_ITERATING_FROM = 16


class Ball:
    """The displacements, in the network's unit of shift, that are shorter than a radius.

    A pair's key has the state and then the coordinates as its digits, in the base `_width`.
    """

    def __init__(
        self, network: Network, squared_radius: Fraction, symmetries: tuple[Matrix, ...]
    ) -> None:
        self.network, self.symmetries = network, symmetries
        kinds, axes = network.hop_kinds, network.dimension
        scale = math.lcm(*(entry.denominator for row in network.gram for entry in row))
        # In `squared_unit`, squared lengths are whole numbers; `longest` is the greatest inside.
        self.gram = fmpz_mat([[int(entry * scale) for entry in row] for row in network.gram])
        self.squared_unit = kinds.shift_unit**2 / scale
        self.longest = math.ceil(squared_radius / self.squared_unit) - 1
        inverse = self.gram.inv()
        extent = max(int((self.longest * inverse[i, i]).floor()) for i in range(axes))
        self._half = math.isqrt(max(extent, 0))
        self._width = 2 * self._half + 1
        self._cells = self._width**axes

        stride = kinds.longest_coordinate
        squares = (self._half + stride + 1) ** 2 * sum(abs(int(x)) for x in self.gram.entries())
        is_narrow = max(squares, 4 * len(network) * self._cells) < 2**62
        self._number = np.int64 if is_narrow else object
        self._gram = np.array([[*map(int, row)] for row in self.gram.tolist()], self._number)
        self._shifts = np.array(kinds.shifts, self._number).reshape(-1, axes).T
        self._places = np.array([self._width**axis for axis in range(axes)], self._number)
        everything = np.arange(len(network))
        self._images = [
            (network.states.image(matrix, everything), self._places @ np.array(matrix))
            for matrix in symmetries
        ] or [(everything, self._places)]

    def keys(self, states: Integers, displacements: ExactIntegers) -> ExactIntegers:
        """Return the least key in each pair's orbit; the displacements are columns."""
        turned = (
            image.take(states).astype(self._number) * self._cells + places @ displacements
            for image, places in self._images
        )
        least: ExactIntegers = reduce(np.minimum, turned) + self._cells // 2
        return least

    def displacements(self, keys: ExactIntegers) -> ExactIntegers:
        """Return the displacements of pairs, as columns."""
        columns: ExactIntegers = keys // self._places[:, None] % self._width - self._half
        return columns

    def squared_lengths(self, columns: ExactIntegers) -> ExactIntegers:
        """Measure in `squared_unit`. Columns longer than a hop out of the ball must be objects."""
        lengths: ExactIntegers = (self._gram @ columns * columns).sum(axis=0)
        return lengths

    def hops_from(self, keys: ExactIntegers) -> tuple[Integers, Integers, ExactIntegers]:
        """Return how many hops leave each pair, their kinds, and their targets' keys."""
        hops, counts = group_members(self.network.offsets, (keys // self._cells).astype(np.int64))
        kinds = self.network.kinds[hops]
        arrivals = np.repeat(self.displacements(keys), counts, axis=1) + self._shifts[:, kinds]
        inside: Flags = self.squared_lengths(arrivals) <= self.longest
        targets = np.full(len(hops), ABSORBED, self._number)
        targets[inside] = self.keys(self.network.targets[hops[inside]], arrivals[:, inside])
        return counts, kinds, targets


def law_of_exit(
    ball: Ball, weights: ExactIntegers, limit: StateLimit, expected: int, progress: Progress
) -> tuple[PassageLaw, Fraction]:
    """Search outward from starts with these `weights`, for about `expected` states.

    Also return the greatest squared distance that the walker can be at before it exits.
    """
    starts = np.flatnonzero(weights)
    unmoved = np.zeros((ball.network.dimension, len(starts)), dtype=np.int64)
    first_keys, orbits = np.unique(ball.keys(starts, unmoved), return_inverse=True)
    found: list[int] = first_keys.tolist()
    numbers = {key: number for number, key in enumerate(found)} | {ABSORBED: ABSORBED}
    batches, done, farthest = [], 0, 0
    while done < len(found):
        keys = np.array(found[done : done + _BATCH_PAIRS], first_keys.dtype)
        counts, kinds, targets = ball.hops_from(keys)
        farthest = max(farthest, int(ball.squared_lengths(ball.displacements(keys)).max()))
        distinct, which = np.unique(targets, return_inverse=True)
        listed = distinct.tolist()
        fresh = [key for key in listed if key not in numbers]
        numbers.update((key, number) for number, key in enumerate(fresh, len(found)))
        found += fresh
        if len(found) > limit.states:
            raise limit.refusal(expected)
        batches.append((counts, np.array([*map(numbers.get, listed)], np.int32)[which], kinds))
        done += len(keys)
        progress("Listing states", done, max(expected, len(found)))
    counts, targets, kinds = map(np.concatenate, zip(*batches, strict=True))
    rates = [rate * ball.network.hop_kinds.rate_unit for rate in ball.network.hop_kinds.rates]
    chain = MarkovChain(running_offsets(counts), targets, kinds, rates)
    iterate = ball.network.dimension > 1 and len(ball.network) >= _ITERATING_FROM
    by_state = np.zeros(len(found), weights.dtype)
    np.add.at(by_state, orbits, weights[starts])
    return PassageLaw(chain, by_state, iterate), farthest * ball.squared_unit
