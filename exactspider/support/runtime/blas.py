"""Keeping the linear algebra library to one thread."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

# The setting is the whole process's. A second thread would save the first one's limit, and might
# restore it last, so only one thread at a time touches it.
_in_charge = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS serial: its threads cost more than they save on vector products."""
    from threadpoolctl import threadpool_limits

    if not _in_charge.acquire(blocking=False):
        yield
        return
    try:
        with threadpool_limits(limits=1, user_api="blas"):
            yield
    finally:
        _in_charge.release()
