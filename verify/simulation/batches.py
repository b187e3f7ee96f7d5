"""The driver of every run: seeded batches of walkers, here or on an executor, with progress."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import NamedTuple, TypeVar

import numpy as np

from exactspider import Progress, run_tasks
from verify import limits

Outcome = TypeVar("Outcome")


def seeded(seed: int, *key: int) -> np.random.Generator:
    """Return the stream of random numbers that `key` names among those of `seed`."""
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))


class Batch(NamedTuple):
    """The walkers from `first` on, with random numbers of their own: workers change nothing."""

    first: int
    size: int
    generator: np.random.Generator
    tell_done: Callable[[float], None]


@dataclass(frozen=True)
class Plan:
    """How many walkers to run, and with what means. The `budget` is in bytes."""

    walkers: int
    seed: int
    executor: Executor | None = None
    progress: Progress | None = None
    budget: float = limits.DEFAULT_MEMORY_GB * 1e9

    def sizes(self, widest: int) -> list[int]:
        """Split the walkers evenly into the fewest batches of at most `widest`, largest last."""
        count = math.ceil(self.walkers / widest)
        return [(self.walkers + index) // count for index in range(count)]

    def run(
        self, work: Callable[[Batch], Outcome], widest: int, *key: int, stage: str = "simulating"
    ) -> Iterator[Outcome]:
        """Yield the `work` of each batch, in order. Runs that share a seed differ in `key`."""
        sizes = self.sizes(widest)
        # A worker cannot call back, so its batch counts only once it is finished.
        tell = partial(_tell, self.progress if self.executor is None else None, stage, len(sizes))
        batches = (
            Batch(first, size, seeded(self.seed, *key, n), partial(tell, n))
            for n, (first, size) in enumerate(zip(accumulate([0, *sizes]), sizes, strict=False))
        )
        waiting, due = dict[int, Outcome](), 0
        for finished, (number, outcome) in enumerate(run_tasks(work, batches, self.executor)):
            _tell(self.progress, stage, len(sizes), finished, 1)
            waiting[number] = outcome
            while due in waiting:
                yield waiting.pop(due)
                due += 1


def _tell(progress: Progress | None, stage: str, batches: int, finished: int, share: float) -> None:
    if progress is not None:
        progress(stage, int(1000 * (finished + share)), 1000 * batches)
