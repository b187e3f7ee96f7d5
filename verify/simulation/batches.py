"""Running a simulation's batches, here or on an executor, and joining their records."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import exactspider
from exactspider import Progress
from verify import limits

# Positions by walker, time and axis; and the visited counts, if there are any.
Recorded = tuple[NDArray[np.float64], NDArray[np.int64] | None]


@dataclass(frozen=True)
class Plan:
    """When to record how many walkers, and with what means. The `times` begin with 0."""

    times: tuple[float, ...]
    walkers: int
    seed: int
    budget: float = limits.DEFAULT_MEMORY_GB * 1e9
    executor: Executor | None = None
    progress: Progress | None = None


class Batch(NamedTuple):
    """The walkers numbered from `first`."""

    number: int
    first: int
    size: int


def unreported(share: float) -> None:
    """Stand in for the report of progress, in a worker."""


def gathered(
    run_batch: Callable[..., Recorded], sizes: list[int], plan: Plan, axes: int, counted: bool
) -> Recorded:
    """Call `run_batch` with each `Batch` and, in this process, a report of its share done."""
    positions = np.empty((plan.walkers, len(plan.times), axes))
    visited = np.empty(positions.shape[:2], dtype=np.int64) if counted else None
    firsts = accumulate(sizes[:-1], initial=0)
    batches = [Batch(*fields) for fields in zip(range(len(sizes)), firsts, sizes, strict=True)]
    for number, (places, counts) in _run_batches(run_batch, batches, plan):
        rows = slice(batches[number].first, batches[number].first + batches[number].size)
        positions[rows] = places
        if visited is not None and counts is not None:
            visited[rows] = counts
    return positions, visited


def _run_batches(
    run_batch: Callable[..., Recorded], batches: list[Batch], plan: Plan
) -> Iterator[tuple[int, Recorded]]:
    def report(finished: int, share: float) -> None:
        if plan.progress is not None:
            plan.progress("simulating", int(1000 * (finished + share)), 1000 * len(batches))

    if plan.executor is None:
        for batch in batches:
            yield batch.number, run_batch(batch, partial(report, batch.number))
    else:
        tasks = exactspider.run_tasks(run_batch, batches, plan.executor)
        for finished, outcome in enumerate(tasks):
            report(finished, 1)
            yield outcome
    report(len(batches), 0)
