"""Mean squared displacements of the uniformised chain, step by step. See docs/method.md."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactspider.errors import TooLargeError
from exactspider.network.graph import Network, degrees, hop_sources
from exactspider.solvers.fixed_point import FixedPointIteration
from exactspider.support.arrays import ExactIntegers, exact_integers, group_sums

_MAX_ROW_NORM = 2**52


class Observer(NamedTuple):
    """One number from the values of all starts, read off the iteration or off an array."""

    of_iteration: Callable[[FixedPointIteration, slice], int]
    of_array: Callable[[ExactIntegers], int]
    # How many values it adds up.
    weight: int = 1


def from_state(state: int) -> Observer:
    """Observe one start."""
    return Observer(
        lambda iteration, part: iteration.total(slice(part.start + state, part.start + state + 1)),
        lambda values: int(values[state]),
    )


def summed(states: int) -> Observer:
    """Observe the sum over all starts."""
    return Observer(FixedPointIteration.total, lambda values: int(values.sum()), states)


LEAST = Observer(lambda iteration, part: iteration.extreme(part, largest=False), min)
GREATEST = Observer(lambda iteration, part: iteration.extreme(part, largest=True), max)


@dataclass(frozen=True)
class SequenceBound:
    """A sequence: `head`, and m steps past it the sum of ``tail[j]`` · binomial(m, j)."""

    head: list[int]
    tail: tuple[int, int, int, int]


class UniformisedChain:
    """The walk observed at the ticks of a Poisson clock faster than any state's hop rate.

    Squared displacements are in multiples of `squared_unit`.
    """

    def __init__(self, network: Network) -> None:
        from scipy.sparse import block_array, csr_array, diags_array

        kinds, size, axes = network.hop_kinds, len(network), range(network.dimension)
        gram_scale = math.lcm(*(x.denominator for row in network.gram for x in row))
        gram = np.array([[int(x * gram_scale) for x in row] for row in network.gram], dtype=object)
        shifts = np.array(kinds.shifts, dtype=object)
        covectors = shifts @ gram
        squares = (shifts * covectors).sum(axis=1)
        self.size, self.dimension = size, network.dimension
        self.squared_unit = kinds.shift_unit**2 / gram_scale
        self.lever = int(abs(covectors).sum(axis=1).max())
        longest = max(self.lever, squares.max(), abs(shifts).max(), 1)
        if 5 * longest * max(kinds.rates) * int(degrees(network).max()) >= _MAX_ROW_NORM:
            raise TooLargeError("the rates or shifts are too far apart for a finite-time result")

        rates = exact_integers(kinds.rates, 1)[network.kinds]
        leaving = group_sums(rates, network.offsets)
        # Strictly above every rate, so that the chain cannot be periodic.
        self.ticks = int(leaving.max()) * 9 // 8 + 1
        self.tick_rate = self.ticks * kinds.rate_unit
        pairs = (hop_sources(network), network.targets)

        def weighted(by_kind: ExactIntegers) -> csr_array:
            values = rates * by_kind.astype(np.int64)[network.kinds]
            matrix = csr_array((values, pairs), shape=(size, size))
            matrix.eliminate_zeros()
            return matrix

        def row_sums(by_kind: ExactIntegers) -> csr_array:
            return csr_array(weighted(by_kind).sum(axis=1)[:, None])

        walk = weighted(np.ones(len(shifts))) + diags_array(self.ticks - leaving, dtype=np.int64)
        # The unknowns are the constant 1, then each axis's mean displacement, then the squares.
        self.matrix = block_array(
            [
                [csr_array([[self.ticks]]), *(None for _ in axes), None],
                *(
                    [row_sums(shifts[:, i]), *(walk if i == j else None for j in axes), None]
                    for i in axes
                ),
                [row_sums(squares), *(weighted(2 * covectors[:, i]) for i in axes), walk],
            ],
            format="csr",
            dtype=np.int64,
        )


class MomentSequence:
    """Proven bounds, for every number of ticks, on what each observer sees of the squares."""

    def __init__(self, chain: UniformisedChain, observers: list[Observer], bits: int) -> None:
        self._chain, self._observers = chain, observers
        self._iteration = FixedPointIteration(chain.matrix, chain.ticks, bits)
        self.scale_bits = self._iteration.scale_bits
        self._means = slice(1, 1 + chain.dimension * chain.size)
        self._squares = slice(self._means.stop, self._means.stop + chain.size)
        self._seen: list[list[int]] = [[0] for _ in observers]

    @property
    def steps(self) -> int:
        """The number of ticks followed so far."""
        return len(self._seen[0]) - 1

    def step(self) -> None:
        """Follow one more tick."""
        self._iteration.step()
        for seen, observer in zip(self._seen, self._observers, strict=True):
            seen.append(observer.of_iteration(self._iteration, self._squares))

    def bounds(self) -> list[tuple[SequenceBound, SequenceBound]]:
        """Take two more steps, and return a lower and an upper bound per observer."""
        base, lever, values = self.steps, self._chain.lever, self._iteration.values
        means, squares = values(self._means), values(self._squares)
        self.step()
        velocities = (values(self._means) - means).reshape(self._chain.dimension, -1)
        growth = values(self._squares) - squares
        self.step()
        curvature = values(self._squares) - squares - 2 * growth
        spread = max(axis.max() - axis.min() for axis in velocities) + 4 * self.steps

        def error(steps: int) -> int:
            return steps + lever * steps**2

        def bound(seen: list[int], observer: Observer, sign: int) -> SequenceBound:
            slack, worst = sign * observer.weight, error(self.steps)
            extreme = curvature.max() if sign > 0 else curvature.min()
            return SequenceBound(
                [value + slack * error(step) for step, value in enumerate(seen[:base])],
                (
                    seen[base] + slack * worst,
                    observer.of_array(growth) + 2 * slack * worst,
                    observer.weight * extreme + 4 * slack * worst,
                    2 * slack * lever * spread,
                ),
            )

        pairs = zip(self._seen, self._observers, strict=True)
        return [(bound(*pair, -1), bound(*pair, 1)) for pair in pairs]
