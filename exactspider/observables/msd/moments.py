"""Mean squared displacements of the uniformised chain, step by step. See docs/method.md."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from exactspider.observables.msd.equations import MomentEquations
from exactspider.observables.msd.starts import Draw
from exactspider.solvers.certified.equations import SparseMatrix
from exactspider.solvers.fixed_point import Block, FixedPointIteration, FixedPointMatrix
from exactspider.support.numbers.arrays import ExactIntegers

# Integers up to this length are used as they are. Longer ones are scaled by a power of two.
_SHORT_BITS = 8


class Observer(NamedTuple):
    """One number from the values of all starts, read off the iteration or off an array."""

    of_iteration: Callable[[FixedPointIteration, slice], int]
    of_array: Callable[[ExactIntegers], int]
    # How many values it adds up.
    weight: int = 1


def observers_of(draw: Draw | None) -> list[Observer]:
    """Observe the weighted sum over the starts, or without a draw the least and the greatest."""
    if draw is None:
        return [
            Observer(lambda iteration, part: iteration.extreme(part, largest=False), min),
            Observer(lambda iteration, part: iteration.extreme(part, largest=True), max),
        ]
    states = np.flatnonzero(draw.weights)
    weights = draw.weights[states].astype(object)

    def of_array(values: ExactIntegers) -> int:
        return int(weights.dot(values[states]))

    def of_iteration(iteration: FixedPointIteration, part: slice) -> int:
        return int(weights.dot(iteration.values(part.start + states)))

    is_sum = len(states) == len(draw.weights) == draw.total
    return [Observer(FixedPointIteration.total if is_sum else of_iteration, of_array, draw.total)]


@dataclass(frozen=True)
class SequenceBound:
    """A sequence: `head`, and m steps past it the sum of ``tail[j]`` · binomial(m, j)."""

    head: list[int]
    tail: tuple[int, int, int, int]


class UniformisedChain:
    """The walk observed at the ticks of a Poisson clock faster than any state's hop rate.

    Squared displacements are in multiples of `squared_unit`.
    """

    def __init__(self, equations: MomentEquations) -> None:
        self.size, self.dimension = size, dimension = equations.size, equations.dimension
        # Strictly above every rate, so that the chain cannot be periodic.
        least_ticks = equations.fastest * 9 // 8 + 1
        tick_bits = _excess_bits(least_ticks)
        ticks = -(-least_ticks >> tick_bits)
        self.tick_rate = (ticks << tick_bits) * equations.rate_unit
        # Long shifts get a larger unit, in which they need no more digits than the rates do.
        mean_bits = _excess_bits(equations.longest_shift)
        lever_bits = _excess_bits(equations.lever)
        square_bits = mean_bits + lever_bits
        self.squared_unit = equations.squared_unit * 2**square_bits
        self.lever = -(-equations.lever >> lever_bits)

        # The unknowns are the constant 1, then each axis's mean displacement, then the squares.
        *means, squares = range(1, 2 + dimension * size, size)
        states, first = np.arange(size), np.zeros(size, dtype=np.int64)
        sources = np.repeat(states, np.diff(equations.links.offsets))
        staying = (ticks << tick_bits) - equations.leaving

        def of_hops(row: int, column: int, matrix: SparseMatrix, bits: int) -> Block:
            return Block(
                row + sources,
                column + matrix.columns.astype(np.int64),
                matrix.values << bits,
                matrix.kinds,
            )

        one = np.array([ticks << tick_bits + square_bits], dtype=object)
        blocks = [
            Block(first[:1], first[:1], one, first[:1]),
            Block(squares + states, first, equations.spreading, states),
        ]
        for row, drift, coupling in zip(means, equations.drifts, equations.couplings, strict=True):
            blocks.append(Block(row + states, first, drift << lever_bits, states))
            blocks.append(of_hops(squares, row, coupling, mean_bits))
        for row in (*means, squares):
            blocks.append(of_hops(row, row, equations.links, square_bits))
            blocks.append(Block(row + states, row + states, staying << square_bits, states))
        self.matrix = FixedPointMatrix(squares + size, blocks, ticks, tick_bits + square_bits)


def _excess_bits(number: int) -> int:
    return max(0, number.bit_length() - _SHORT_BITS)


class MomentSequence:
    """Proven bounds, for every number of ticks, on what each observer sees of the squares."""

    def __init__(self, chain: UniformisedChain, observers: list[Observer], bits: int) -> None:
        self._chain, self._observers = chain, observers
        self._iteration = FixedPointIteration(chain.matrix, bits)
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
