"""The user's walkers, and all their tests against a reference."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from exactspider.support.numbers.arrays import Floats
from exactspider.support.wording import counted
from verify.checks.simulated.exact_means import exact_means, sharpened
from verify.checks.simulated.motion import compare_paths, compare_square, squared
from verify.checks.simulated.reference import Reference
from verify.checks.simulated.visits import compare_count, compare_histories
from verify.checks.statistics.comparisons import Comparison
from verify.checks.statistics.schedule import chosen_times
from verify.options import Setup
from verify.predictions.rules import Rules
from verify.simulation.networks import Hopping
from verify.values import Integers, Range

_MOST_STEPS = 16
_FIRST_TIMES = 4
_DECIMALS = 7


@dataclass(frozen=True)
class Sample:
    """Walkers at `times`, which begin with 0 and are in the user's unit.

    `moves` are Cartesian and in lattice units. They and `visited` are by walker and time, and one
    of the two may be missing. `starts` holds each walker's legs, if the data show them.
    """

    times: Floats
    moves: Floats | None = None
    visited: Floats | None = None
    starts: Integers | None = None

    def __len__(self) -> int:
        return next(len(data) for data in (self.moves, self.visited) if data is not None)

    def description(self, contents: str, start: str) -> str:
        """Say what the data hold."""
        times = f"{len(self.times):,} times up to {self.times[-1]:g}"
        return f"{counted(len(self), 'walker')}, {contents} at {times}, {start}"

    def has_start(self, setup: Setup) -> bool:
        """Tell whether the data or the options say where the walkers started."""
        return self.starts is not None or setup.has_start

    def thinned(self) -> "Sample":
        """Keep the first few times, those of the means, and evenly spaced ones."""
        count = len(self.times)
        even = range(0, count, math.ceil((count - 1) / _MOST_STEPS))
        kept = sorted({*range(min(_FIRST_TIMES, count)), *chosen_times(self.times), *even})
        return self._part((slice(None), kept), self.times[kept], self.starts)

    def every(self, stride: int) -> "Sample":
        """Keep a part of the walkers."""
        starts = None if self.starts is None else self.starts[::stride]
        return self._part(slice(None, None, stride), self.times, starts)

    def _part(self, index: Any, times: Floats, starts: Integers | None) -> "Sample":
        moves, visited = (None if a is None else a[index] for a in (self.moves, self.visited))
        return Sample(times, moves, visited, starts)

    def reference(self, setup: Setup) -> Reference:
        """Simulate walkers to match these. Their order has no bearing on the seed."""
        ends = [] if self.visited is None else [self.visited[:, -1]]
        ends += [] if self.moves is None else [64 * squared(self.moves[:, -1])]
        return Reference.draw(
            setup,
            self.times,
            walkers=len(self),
            key=[np.rint(values).clip(-1e9, 1e9).sum() for values in ends],
            count_visited=self.visited is not None,
            starts=self.starts,
        )

    def comparisons(
        self, reference: Reference, setup: Setup, *, use_exact: bool = True
    ) -> Iterator[Comparison]:
        """Run every test against the `reference`, and against exact means where there are any."""
        chosen = {float(self.times[index]): index for index in chosen_times(self.times)}

        def exact(quantity: str) -> dict[float, Range]:
            # A spider without memory comes here only if its <R²> is out of reach or already tested.
            is_plain = quantity == "msd" and setup.is_plain_spider
            return exact_means(setup, quantity, tuple(chosen)) if use_exact and not is_plain else {}

        if self.moves is not None:
            moves, area = reference.groups(self.moves, reference.moves), setup.spacing**2
            # Rounding errors must not tell the user's walkers from ours.
            unit = 1.0 if setup.network is None else Hopping.of(setup.network).longest_shift or 1.0
            moves = (moves / unit).round(_DECIMALS) * unit
            grain = Rules(setup.spider).longest_squared_step if setup.network is None else unit**2
            for time, index in chosen.items():
                test = compare_square(moves[:, :, index], time, setup)
                if mean := exact("msd").get(time):
                    theirs, ours = squared(self.moves[:, index]), squared(reference.moves[:, index])
                    mean = area * mean[0], area * mean[1]
                    test = sharpened(test, area * theirs, area * ours, mean, area * grain)
                yield test
            yield from compare_paths(moves, self.times, setup)
        if self.visited is not None and reference.visited is not None:
            counts, legs = reference.groups(self.visited, reference.visited), setup.spider.legs
            for time, index in chosen.items():
                test = compare_count(counts[:, :, index], time, legs)
                if mean := exact("visited").get(time):
                    theirs, ours = self.visited[:, index], counts[1:, :, index]
                    test = sharpened(test, theirs, ours, mean, grain=1, least=legs)
                yield test
            yield from compare_histories(counts, self.times)
