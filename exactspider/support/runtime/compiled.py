"""The one way in which loops are compiled. Importing this module needs Numba.

Numba keeps compiled code on disk and trusts it. Here that code has a checksum, and a cache that
cannot be read or written costs a warning and a few seconds, never the answer.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize

from exactspider.support.files.documents import sha256, warn_of_storage

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Function], Function]:
    """Return a decorator like `numba.njit` that releases the interpreter lock and caches."""

    def decorate(function: Function) -> Function:
        dispatcher = numba.njit(nogil=True, **options)(function)
        # If no folder is writable, the code is compiled on each run.
        with suppress(RuntimeError):
            dispatcher._cache = _ForgivingCache(function)
        return cast(Function, dispatcher)

    return decorate


class _ChecksummedCode(caching.CompileResultCacheImpl):  # type: ignore[misc]
    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"checked-{super().get_filename_base(fullname, abiflags)}"

    def reduce(self, result: Any) -> tuple[str, bytes]:
        code = serialize.dumps(super().reduce(result))
        return sha256(code), code

    def rebuild(self, context: Any, stored: tuple[str, bytes]) -> Any:
        checksum, code = stored
        if checksum != sha256(code):
            raise ValueError("the compiled code fails its checksum")
        return super().rebuild(context, pickle.loads(code))


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _ChecksummedCode

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            # Unpickling a damaged file can raise nearly anything.
            warn_of_storage(f"the compiled code in {self.cache_path} is damaged; compiling again")
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            super().save_overload(signature, result)
        except Exception:
            warn_of_storage(f"could not keep compiled code in {self.cache_path}; going on without")
