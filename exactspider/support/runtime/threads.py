"""Working through batches on several cores. NumPy and compiled loops release the lock for it."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, islice
from typing import TypeVar

Batch = TypeVar("Batch")
Result = TypeVar("Result")

_MAX_THREADS = 4


def thread_count() -> int:
    """Return the number of threads worth starting."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(_MAX_THREADS, cores or 1)


def slices(count: int, size: int) -> list[slice]:
    """Cut `count` items into batches of `size`; no items give one empty batch."""
    size = max(1, size)
    return [slice(first, min(first + size, count)) for first in range(0, max(1, count), size)]


def in_order(work: Callable[[Batch], Result], batches: Iterable[Batch]) -> Iterator[Result]:
    """Yield `work` of each batch, working only a few ahead so that results never pile up."""
    batches, threads = iter(batches), thread_count()
    first = [*islice(batches, 2)]
    if len(first) < 2 or threads == 1:
        yield from map(work, chain(first, batches))
        return
    pool = ThreadPoolExecutor(threads)
    try:
        running: deque[Future[Result]] = deque()
        for batch in chain(first, batches):
            running.append(pool.submit(work, batch))
            if len(running) > 2 * threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
