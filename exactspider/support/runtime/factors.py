"""SuperLU's sparse factors, with one clear error where memory runs out."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from exactspider.errors import SolverStalledError, TooLargeError
from exactspider.support.runtime.blas import one_blas_thread
from exactspider.support.runtime.ram import available_memory

if TYPE_CHECKING:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import SuperLU

# The workspace of BLAS, and what SuperLU takes before it has any factors.
_BLAS_BYTES, _ENTRY_BYTES = 2**26, 50
# BLAS keeps the workspace for a smaller matrix on the stack.
_WORKSPACE_FROM = 300


def sparse_factors(
    method: Callable[..., SuperLU], matrix: csc_array, **settings: object
) -> SuperLU:
    """Call `splu` or `spilu`. Never use `spsolve`, which crashes without memory."""
    refusal = TooLargeError(
        f"the sparse factors for {matrix.shape[0]:,} states need more memory than is available"
    )
    try:
        with one_blas_thread():
            _reserve_blas_workspace(_ENTRY_BYTES * matrix.nnz)
            return method(matrix, **settings)
    except MemoryError:
        raise refusal from None
    except RuntimeError as error:
        if "singular" in str(error):
            raise SolverStalledError("the rates are too far apart for double precision") from None
        raise refusal from None


def _reserve_blas_workspace(further_bytes: int) -> None:
    """SuperLU takes what memory it can get, and OpenBLAS would then wait for its own for ever."""
    from scipy.linalg.blas import dtrsv

    if (memory := available_memory()) is not None and memory < _BLAS_BYTES + further_bytes:
        raise MemoryError
    dtrsv(np.eye(_WORKSPACE_FROM, order="F"), np.ones(_WORKSPACE_FROM))
