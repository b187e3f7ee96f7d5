"""Computing a table's cells, here or on workers, with progress."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from exactspider.model.spider import Spider
from exactspider.support.progress import Progress, silent

if TYPE_CHECKING:
    from concurrent.futures import Executor

Task = TypeVar("Task")
Result = TypeVar("Result")


def _run(
    compute: Callable[[Task, Progress], Result], progress: Progress, item: tuple[Task, object]
) -> Result:
    task, walker = item
    where = f" (L = {walker.legs}, S = {walker.span})" if isinstance(walker, Spider) else ""
    return compute(task, lambda stage, done, total: progress(stage + where, done, total))


def finished(
    compute: Callable[[Task, Progress], Result],
    work: Sequence[tuple[Task, object]],
    executor: Executor | None,
    progress: Progress,
) -> Iterator[tuple[int, Result]]:
    """Yield each result with its position, as it arrives. Each task comes with its walker."""
    if not work:
        return
    from exactspider.support.runtime.executors import run_tasks

    run = partial(_run, compute, progress if executor is None else silent)
    progress("Cells", 0, len(work))
    with closing(run_tasks(run, work, executor)) as results:
        for done, result in enumerate(results, start=1):
            yield result
            progress("Cells", done, len(work))
