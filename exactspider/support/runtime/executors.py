"""Running independent tasks in this process, in local processes or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    ProcessPoolExecutor,
    as_completed,
)
from contextlib import contextmanager
from typing import TypeVar

from exactspider import limits
from exactspider.errors import InvalidValueError, MissingExtraError, WorkerError
from exactspider.support.numbers.inputs import WholeNumber, quoted, whole_number

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10
# More than this makes ProcessPoolExecutor raise on Windows.
_MOST_WINDOWS_JOBS = 61


@contextmanager
def open_executor(jobs: WholeNumber = 1, scheduler: str | None = None) -> Iterator[Executor | None]:
    """Start workers for `table` or `run_tasks`. Leaving the block stops their work.

    Parameters
    ----------
    jobs
        The number of local processes.
    scheduler
        The address of a Dask scheduler, to use in place of local processes.

    Yields
    ------
    Executor or None
        The executor, or None for one job, which then runs in this process.

    Raises
    ------
    MissingExtraError
        If a scheduler is named and Dask is not installed.
    WorkerError
        If the scheduler cannot be reached.

    Examples
    --------
    >>> with open_executor(jobs=1) as executor:
    ...     print(executor)
    None
    """
    workers = whole_number(jobs, "jobs", 1, limits.MAX_JOBS)
    if scheduler is not None:
        if workers > 1:
            raise InvalidValueError("give either jobs or a scheduler, not both")
        with _dask_executor(scheduler) as executor:
            yield executor
    elif workers == 1:
        yield None
    else:
        if sys.platform == "win32":
            workers = min(workers, _MOST_WINDOWS_JOBS)
        others = set(multiprocessing.active_children())
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _prepare_worker)
        try:
            yield pool
        except BaseException:
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()
            raise
        finally:
            pool.shutdown(cancel_futures=True)


def run_tasks(
    function: Callable[[Item], Result], items: Iterable[Item], executor: Executor | None
) -> Generator[tuple[int, Result], None, None]:
    """Apply a function to each item, and give the results as they finish.

    Parameters
    ----------
    function
        What to compute. For other processes it must be possible to pickle it.
    items
        Its arguments, one for each task.
    executor
        Where to compute; None means in this process.

    Yields
    ------
    tuple
        The position of an item, and its result.

    Raises
    ------
    WorkerError
        If a worker is lost.

    Examples
    --------
    >>> list(run_tasks(abs, [-3, 4], None))
    [(0, 3), (1, 4)]
    """
    if executor is None:
        yield from enumerate(map(function, items))
        return
    futures = {}
    try:
        for index, item in enumerate(items):
            futures[executor.submit(function, item)] = index
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    except Exception as error:
        if isinstance(error, CancelledError):
            raise WorkerError("the work was cancelled, or the scheduler was lost") from error
        if isinstance(error, BrokenExecutor) or type(error).__module__.startswith("distributed"):
            raise WorkerError(
                f"a worker was lost, perhaps for lack of memory ({type(error).__name__})"
            ) from error
        raise
    finally:
        # A broken pool fails its futures itself, and trips over cancelled ones.
        if not isinstance(executor, ProcessPoolExecutor):
            for future in futures:
                future.cancel()


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent, and end when it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


@contextmanager
def _dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise MissingExtraError(
            "a scheduler needs Dask: run pip install '.[dask]' in exactspider's folder"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise WorkerError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
