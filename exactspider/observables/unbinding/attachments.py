"""The chain whose states are the sites of the attached legs, up to translation and symmetry.

docs/unbinding.md derives the two accruals. Both are posed on the chain in which the last leg never
lets go, absorbed at its likeliest state. That keeps them well conditioned however long the spider
holds on, which the chain that ends in unbinding is not.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactspider.configurations.space import ConfigurationSpace
from exactspider.model.lattice import Matrix, point_group, transform
from exactspider.model.spider import Spider
from exactspider.observables.unbinding.from_one import with_legs
from exactspider.solvers.absorption import Accrual
from exactspider.solvers.certified.markov import ABSORBED, MarkovChain
from exactspider.support.numbers.arrays import ExactIntegers, Integers
from exactspider.support.progress import Progress, silent

# The state in which one leg is attached.
ONE_LEG = 0
# The callers have counted the configurations, and found them few enough.
_NO_LIMIT = 10**12


class _Level(NamedTuple):
    """The configurations of one number of legs; what each becomes without each leg; its state."""

    space: ConfigurationSpace
    without: Integers
    states: Integers


class Attachments:
    """The states for 1 to L attached legs, each an orbit under the `symmetries`."""

    def __init__(
        self,
        spider: Spider,
        rate: Fraction,
        symmetries: tuple[Matrix, ...],
        progress: Progress = silent,
    ) -> None:
        self.spider, self.rate = spider, rate
        self._levels: list[_Level] = []
        single = np.array([ONE_LEG])
        fewer, is_fewer_first = single, np.array([True])
        sizes = [np.array([1])]
        hops: list[Integers] = [np.zeros((3, 0), dtype=np.int32)]
        for legs in range(2, spider.legs + 1):
            progress("Listing states", legs - 1, spider.legs)
            space = ConfigurationSpace(with_legs(spider, legs), _NO_LIMIT)
            everything = np.arange(len(space))
            firsts = everything
            for matrix in symmetries:
                firsts = np.minimum(firsts, space.image(matrix, everything))
            is_first = firsts == everything
            states = (np.cumsum(is_first) - 1)[firsts] + sum(map(len, sizes))
            without = self._without_each_leg(space)
            # Each attachment undoes a detachment; only an orbit's first member lists its hops.
            more = np.broadcast_to(states, without.shape)
            rises = is_fewer_first[without]
            hops.append(_hops(more[:, is_first], fewer[without[:, is_first]], 0))
            hops.append(_hops(fewer[without[rises]], more[rises], legs - 1))
            sizes.append(np.bincount(firsts)[everything[is_first]])
            self._levels.append(_Level(space, without, states))
            fewer, is_fewer_first = states, is_first
        # The configurations in each state, and the legs attached in it.
        self.sizes = np.concatenate(sizes)
        self.attached = np.repeat(np.arange(1, spider.legs + 1), [*map(len, sizes)])
        # Sources, targets and kinds: 0 to detach, and to attach the number of legs that hold on.
        self.hops = np.concatenate(hops, axis=1)
        self._rates = [Fraction(1), *(rate * free for free in range(spider.legs - 1, 0, -1))]
        if not rate:
            self.hops, self._rates = self.hops[:, self.hops[2] == 0], self._rates[:1]
        # By detailed balance, the mean time spent in one configuration of n legs, from one leg.
        self._stays = [rate**n * math.perm(spider.legs - 1, n) for n in range(spider.legs)]

    def _without_each_leg(self, space: ConfigurationSpace) -> Integers:
        legs = space.spider.legs
        if legs == 2:
            return np.zeros((2, len(space)), dtype=np.int32)
        fewer = self._levels[-1].space
        rests = (np.delete(space.rows, leg, axis=1).T for leg in range(legs))
        return np.array([*map(fewer.numbers_of, rests)], dtype=np.int32)

    def state_of(self, start: object) -> int:
        """Return the state in which all legs are attached on the sites `start`."""
        self.spider.check_start(start)
        if not self._levels:
            return ONE_LEG
        return int(self._levels[-1].states[self._levels[-1].space.locate(start)])

    def unbinding_chain(self) -> MarkovChain:
        """Return the chain that ends when the last leg lets go."""
        last = _hops(np.array([ONE_LEG]), np.array([ABSORBED]), 0)
        sources, targets, kinds = np.concatenate([last, self.hops], axis=1)
        chain = MarkovChain.from_hops(len(self.sizes), sources, targets, kinds, self._rates)
        return replace(chain, well=self._likeliest_state())

    def time_from_all(self, time_from_one: Fraction) -> Accrual:
        """Return `time_from_one` plus the mean time from all legs down to one."""
        gains = np.full(len(self.sizes), time_from_one.denominator, dtype=object)
        gains[ONE_LEG] -= time_from_one.numerator
        weights = self.sizes * (self.attached == self.spider.legs)
        starts = int(weights.sum())
        weights[ONE_LEG] -= starts
        unit = Fraction(1, starts * time_from_one.denominator)
        return self._grounded(gains, weights, unit, time_from_one)

    def centre_shifts(self) -> tuple[ExactIntegers, list[Fraction], int]:
        """Describe how hops shift twice the centre's x. The symmetries must be `keeping_x`.

        Return each state's drift in units of λ/grid; for each number of legs, the squared shifts
        of the detachments and their reverses, added up; and the grid.
        """
        legs, along = self.spider.legs, _twice_x(self.spider)
        grid = math.lcm(*range(1, legs + 1))
        drifts, uncorrelated = np.zeros(len(self.sizes), dtype=object), [Fraction(0)]
        fewer = np.array([ONE_LEG])
        for n, (space, without, states) in enumerate(self._levels, start=2):
            xs = (np.array(along) @ space.codes.offsets).take(space.rows.T)
            # Attaching a leg, as the n-th, shifts the centre by this over n(n - 1).
            shifts = n * xs - xs.sum(axis=0)
            lengths, counts = np.unique(shifts, return_counts=True)
            squares = int((lengths.astype(object) ** 2).dot(counts.astype(object)))
            uncorrelated.append(2 * Fraction(squares, (n * (n - 1)) ** 2))
            # The shifts of the detachments from a configuration add up to 0.
            totals = np.zeros(len(self.sizes), dtype=np.int64)
            np.add.at(totals, fewer[without], shifts)
            drifts += (totals // self.sizes).astype(object) * (legs - n + 1) * (grid // (n * n - n))
            fewer = states
        return drifts, uncorrelated, grid

    def square_run(self) -> Accrual:
        """Return the mean square run from one leg. The symmetries must be `keeping_x`."""
        legs, (drifts, squares, grid) = self.spider.legs, self.centre_shifts()
        uncorrelated = sum(stay * x for stay, x in zip(self._stays, squares, strict=True))
        scale = self.rate.denominator ** (legs - 1)
        stays = np.array([int(stay * scale) for stay in self._stays], dtype=object)
        weights = drifts * stays[self.attached - 1] * self.sizes.astype(object)
        all_axes = Fraction(self.spider.dimension, 4)
        unit = -2 * all_axes * (self.rate / grid) ** 2 / scale
        return self._grounded(drifts, weights, unit, all_axes * uncorrelated)

    def _likeliest_state(self) -> int:
        legs = max(range(self.spider.legs), key=self._stays.__getitem__) + 1
        return int(np.argmax(self.sizes * (self.attached == legs)))

    def _grounded(
        self, gains: ExactIntegers, weights: ExactIntegers, unit: Fraction, offset: Fraction
    ) -> Accrual:
        """Pose w·u, where Λu = `gains` on the chain that never ends, with u = 0 at one state."""
        root = self._likeliest_state()
        numbers = np.insert(np.arange(len(self.sizes) - 1, dtype=np.int32), root, ABSORBED)
        sources, targets, kinds = self.hops[:, self.hops[0] != root]
        chain = MarkovChain.from_hops(
            len(self.sizes) - 1, numbers[sources], numbers[targets], kinds, self._rates
        )
        return Accrual(chain, np.delete(gains, root), np.delete(weights, root), unit, offset)


def keeping_x(spider: Spider) -> tuple[Matrix, ...]:
    """List the lattice's symmetries that keep the Cartesian x of every site."""
    along = _twice_x(spider)
    return tuple(
        matrix
        for matrix in point_group(spider.geometry)
        if transform(tuple(zip(*matrix, strict=True)), along) == along
    )


def _twice_x(spider: Spider) -> tuple[int, ...]:
    """Return twice the Cartesian x of each basis vector."""
    return tuple(int(2 * entry) for entry in spider.geometry.gram[0])


def _hops(sources: Integers, targets: Integers, kind: int) -> Integers:
    return np.array([sources.ravel(), targets.ravel(), np.full(sources.size, kind)], dtype=np.int32)
