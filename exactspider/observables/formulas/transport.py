"""The occupancies, velocity and tensor of one closed class, as ratios of polynomials.

docs/method.md derives the formula. The unknowns are one for each orbit of the class's symmetries.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exactspider.model.lattice import Matrix
from exactspider.network.states import States
from exactspider.network.symmetry import parity, plan_tensor
from exactspider.solvers.symbolic.elimination import Entry, solve
from exactspider.solvers.symbolic.ratios import Ratio, over_one_bottom
from exactspider.solvers.symbolic.ring import Polynomial, Ring
from exactspider.support.numbers.inputs import Vector


class Hop(NamedTuple):
    """A hop whose rate and shift may hold symbols."""

    source: int
    target: int
    rate: Ratio
    shift: tuple[Ratio, ...]


class Motion(NamedTuple):
    """The transport of a class, in lattice coordinates."""

    occupancy: list[Ratio]
    velocity: list[Ratio]
    tensor: list[list[Ratio]]


class _Orbits(NamedTuple):
    """The `sizes` by first state, and for each state its orbit's first state and a sign.

    A function that changes sign under some symmetries is at each state that sign times its value
    at the first one.
    """

    sizes: Counter[int]
    firsts: list[int]
    signs: list[int]


class _Class:
    """A class without denominators: a state's rates are polynomials over its `clock`."""

    def __init__(self, ring: Ring, size: int, hops: Sequence[Hop], states: States) -> None:
        self.ring, everything = ring, np.arange(size)
        self.images = {m: states.image(m, everything) for m in states.symmetries}
        shifts, self.step = over_one_bottom(ring, [x for hop in hops for x in hop.shift])
        leaving: list[list[tuple[Hop, list[Polynomial]]]] = [[] for _ in range(size)]
        for n, hop in enumerate(hops):
            leaving[hop.source].append((hop, shifts[n * len(hop.shift) : (n + 1) * len(hop.shift)]))
        self.clocks, self.hops = [], []
        for own in leaving:
            rates, clock = over_one_bottom(ring, [hop.rate for hop, _ in own])
            self.clocks.append(clock)
            self.hops.append([(h.target, w, x) for (h, x), w in zip(own, rates, strict=True)])
        self.orbits = self.orbits_under(dict.fromkeys(self.images, 1))
        self.weights = self._stationary_weights()
        self.mass = self.summed(self.orbits, dict(enumerate(self.clocks)))

    def orbits_under(self, parities: dict[Matrix, int]) -> _Orbits:
        firsts, signs = np.arange(len(self.hops)), np.ones(len(self.hops), dtype=int)
        for matrix, sign in parities.items():
            image = self.images[matrix]
            signs[image < firsts] = sign
            firsts = np.minimum(firsts, image)
        for matrix in (matrix for matrix, sign in parities.items() if sign < 0):
            signs[(self.images[matrix] == np.arange(len(firsts)))[firsts]] = 0
        return _Orbits(Counter(firsts.tolist()), firsts.tolist(), signs.tolist())

    def _stationary_weights(self) -> list[Polynomial]:
        """Return a multiple of each state's occupancy over its clock."""
        ring, (sizes, firsts, _) = self.ring, self.orbits
        balance: dict[tuple[int, int], Polynomial] = defaultdict(lambda: ring.zero)
        excess = dict.fromkeys(sizes, ring.zero)
        for source, leaving in enumerate(self.hops):
            for target, rate, _ in leaving:
                for state, flow in ((source, rate), (target, -rate)):
                    if state in sizes:
                        balance[state, firsts[source]] += flow
                        excess[state] += flow
        if all(x.is_zero() for x in excess.values()):
            return [ring.one] * len(firsts)
        numbers = {state: n for n, state in enumerate([*sizes][1:])}
        entries = [(numbers[i], numbers[j], x) for (i, j), x in balance.items() if i and j]
        (column,), at_root = solve(ring, entries, [[-balance[state, 0] for state in numbers]])
        return [column[numbers[first]] if first else at_root for first in firsts]

    def summed(self, orbits: _Orbits, values: dict[int, Polynomial]) -> Polynomial:
        """Weigh and add up values that are the same throughout each orbit."""
        return self.ring.dot((self.weights[s], values[s] * n) for s, n in orbits.sizes.items())

    def spread(self, direction: Vector) -> Ratio:
        """Return the diffusion coefficient of the position times `direction`."""
        ring, parities = self.ring, {m: parity(m, direction) for m in self.images}
        orbits = self.orbits_under({m: sign for m, sign in parities.items() if sign})
        is_odd = -1 in parities.values()
        # The corrector is 0 at one state, unless a symmetry that reverses it has settled that.
        unknown = [s for s in orbits.sizes if orbits.signs[s] and (s or is_odd)]
        numbers = {state: n for n, state in enumerate(unknown)}
        entries: list[Entry] = []
        drifts, squares, currents = {}, {}, defaultdict(list)
        for state in orbits.sizes:
            drifts[state] = squares[state] = ring.zero
            for target, rate, shift in self.hops[state]:
                length = sum((x * u for x, u in zip(shift, direction, strict=True)), ring.zero)
                current, sign = ring.times(rate, length), orbits.signs[target]
                drifts[state] += current
                squares[state] += ring.times(current, length)
                row, column = numbers.get(state), numbers.get(orbits.firsts[target])
                if row is not None:
                    entries.append((row, row, rate))
                if column is not None:
                    currents[column].append(
                        (self.weights[state], current * (sign * orbits.sizes[state]))
                    )
                    if row is not None:
                        entries.append((row, column, rate * -sign))
        flow = ring.zero if is_odd else self.summed(orbits, drifts)
        velocity = Ratio.of(ring, flow, self.mass)
        spread = Ratio.of(ring, self.summed(orbits, squares), ring.one * 2)
        if any(not drift.is_zero() for drift in drifts.values()):
            # Solving for the drifts and the clocks apart keeps the velocity out of the system.
            sides = [drifts, dict(enumerate(self.clocks))] if velocity else [drifts]
            columns, bottom = solve(ring, entries, [[side[s] for s in unknown] for side in sides])

            def with_corrector(factors: list[Polynomial]) -> Ratio:
                sums = [ring.dot(zip(factors, column, strict=True)) for column in columns]
                top = ring.dot(zip(sums, (velocity.bottom, -velocity.top), strict=False))
                return Ratio.of(ring, top, bottom) / Ratio.of(ring, velocity.bottom)

            spread += with_corrector([ring.dot(currents[n]) for n in range(len(unknown))])
            if velocity:
                stays = [
                    ring.times(self.weights[s], self.clocks[s] * orbits.sizes[s]) for s in unknown
                ]
                spread -= velocity * with_corrector(stays)
        return spread / Ratio.of(ring, self.mass) / Ratio.of(ring, self.step) ** 2

    def velocity(self, axis: int) -> Ratio:
        ring = self.ring
        drifts = (ring.dot((rate, shift[axis]) for _, rate, shift in own) for own in self.hops)
        flow = ring.dot(zip(self.weights, drifts, strict=True))
        return Ratio.of(ring, flow, ring.times(self.mass, self.step))


def class_motion(
    ring: Ring, size: int, hops: Sequence[Hop], states: States, dimension: int
) -> Motion:
    """Solve a closed class of `size` states, with the symmetries that its `states` know."""
    closed = _Class(ring, size, hops, states)
    plan, zero = plan_tensor(dimension, states.symmetries), Ratio.constant(ring, 0)
    spreads = [closed.spread(direction) for direction in plan.directions]
    tensor = [
        [sum((x * w for x, w in zip(spreads, weights, strict=True) if w), zero) for weights in row]
        for row in plan.weights
    ]
    shares = {
        state: Ratio.of(ring, ring.times(closed.weights[state], closed.clocks[state]), closed.mass)
        for state in closed.orbits.sizes
    }
    occupancy = [shares[first] for first in closed.orbits.firsts]
    return Motion(occupancy, [*map(closed.velocity, range(dimension))], tensor)
