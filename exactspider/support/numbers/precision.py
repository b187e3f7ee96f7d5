"""Setting the precision of FLINT's ball arithmetic, which all threads share."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_in_charge = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Compute with balls of `bits` bits in this block, and then restore the caller's precision.

    Other threads wait at their own block meanwhile. That costs nothing, since FLINT holds the
    interpreter's lock. Blocks may be nested, but must not wait for another thread or `yield`.
    """
    with _in_charge, ctx.workprec(bits):
        yield
