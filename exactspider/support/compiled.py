"""The one way in which loops are compiled. Importing this module needs Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Function], Function]:
    """Return a decorator like `numba.njit` that releases the interpreter lock and caches."""

    def decorate(function: Function) -> Function:
        try:
            return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))
        except RuntimeError:
            # No folder is writable, so the code is compiled on each run.
            return cast(Function, numba.njit(nogil=True, **options)(function))

    return decorate
