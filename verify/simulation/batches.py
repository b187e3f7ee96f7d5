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
    # A worker cannot call back, so its batch counts only once it is finished.
    tell = partial(_tell, progress if executor is None else None, stage, len(sizes))
    firsts = enumerate(accumulate(sizes[:-1], initial=0))
    batches = [Batch(n, first, sizes[n], partial(tell, n)) for n, first in firsts]
    waiting, due = dict[int, Outcome](), 0
    for finished, (number, outcome) in enumerate(run_tasks(run_batch, batches, executor)):
        _tell(progress, stage, len(sizes), finished, 1)
        waiting[number] = outcome
        while due in waiting:
            yield waiting.pop(due)
            due += 1


def _tell(progress: Progress | None, stage: str, batches: int, finished: int, share: float) -> None:
    if progress is not None:
        progress(stage, int(1000 * (finished + share)), 1000 * batches)
