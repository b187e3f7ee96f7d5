"""The driver of every run: batches of walkers, here or on an executor, with their progress."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import NamedTuple, TypeVar

from exactspider import Progress, run_tasks
from verify import limits

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Plan:
    """When to record how many walkers, and with what means. The `times` begin with 0."""

    times: tuple[float, ...]
    walkers: int
    seed: int
    budget: float = limits.DEFAULT_MEMORY_GB * 1e9
    executor: Executor | None = None
    progress: Progress | None = None


def _untold(share: float) -> None:
    """Stand in for `Batch.tell_done` in a worker, which cannot reach the caller."""


class Batch(NamedTuple):
    """The walkers from `first` on. Seed them by `number`, so that workers change nothing."""

    number: int
    first: int
    size: int
    tell_done: Callable[[float], None]


def run_batches(
    run_batch: Callable[[Batch], Outcome],
    sizes: list[int],
    executor: Executor | None = None,
    progress: Progress | None = None,
    stage: str = "simulating",
) -> Iterator[Outcome]:
    """Call `run_batch` with a `Batch` of each size, and yield the outcomes in that order."""

    def tell(finished: int, share: float) -> None:
        if progress is not None:
            progress(stage, int(1000 * (finished + share)), 1000 * len(sizes))

    batches = []
    for number, (size, end) in enumerate(zip(sizes, accumulate(sizes), strict=True)):
        tell_done = partial(tell, number) if executor is None else _untold
        batches.append(Batch(number, end - size, size, tell_done))
    waiting, due = dict[int, Outcome](), 0
    for finished, (number, outcome) in enumerate(run_tasks(run_batch, batches, executor)):
        tell(finished, 1)
        waiting[number] = outcome
        while due in waiting:
            yield waiting.pop(due)
            due += 1
