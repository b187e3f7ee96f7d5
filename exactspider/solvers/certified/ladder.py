"""Which inner solver to try, and which next when it stalls."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TypeVar

import numpy as np

from exactspider import limits
from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.elimination import EliminationSolver, TooMuchWorkError
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.solvers.certified.refinement import InnerSolver
from exactspider.support.blas import one_blas_thread

Result = TypeVar("Result")

# The costs below are in matrix entries passed over by an iteration.
_ITERATION_OVERHEAD = 20_000
_LU_COST_PER_CUBED_WIDTH = 0.1
_LU_COST_PER_ENTRY = 100
# No iteration has ever needed fewer steps than this for each bit, over all its solves.
_LEAST_ITERATIONS_PER_BIT = 4
_LARGEST_PIECE = 20_000
_UNLIMITED = 2**62
_FIRST_ELIMINATION_BITS = 128


def solved(
    equations: Equations,
    bits: int,
    work: Callable[[InnerSolver], Result],
    *,
    iterate: bool = False,
) -> Result:
    """Do `work`, which needs about `bits` bits, with the first inner solver that does not stall.

    With `iterate`, the caller knows that LU factors would be large, so they come second.
    """
    solvers = inner_solvers(equations, bits, iterate=iterate)
    with one_blas_thread():
        while True:
            inner = next(solvers)
            with suppress(SolverStalledError):
                return work(inner)


def inner_solvers(
    equations: Equations, bits: int, *, iterate: bool = False
) -> Iterator[InnerSolver]:
    """Yield inner solvers, the cheapest first, and raise `SolverStalledError` after the last."""
    for make_solver in _candidates(equations, bits, iterate):
        try:
            yield make_solver()
        except SolverStalledError:
            continue
        except TooMuchWorkError:
            break
    raise SolverStalledError(
        f"the rates are too far apart for double precision, and {len(equations):,} unknowns are "
        "too many to eliminate in higher precision; merge the states that the fastest hops join"
    )


def _candidates(
    equations: Equations, bits: int, iterate: bool
) -> Iterator[Callable[[], InnerSolver]]:
    from exactspider.solvers.certified.floating import KrylovSolver, LUSolver, StiffSolver

    width, entries = _front_width(equations), len(equations.links.columns)
    if width <= limits.LU_WIDTH:
        # Iterate only until the factors would have been cheaper, which at worst doubles the time.
        lu_cost = _LU_COST_PER_CUBED_WIDTH * width**3 + _LU_COST_PER_ENTRY * entries
        iterations = _UNLIMITED if iterate else int(lu_cost / (entries + _ITERATION_OVERHEAD))
        if iterations > _LEAST_ITERATIONS_PER_BIT * bits:
            yield partial(KrylovSolver, equations, iterations)
        yield partial(LUSolver, equations)
    else:
        has_room = entries <= limits.STIFF_SOLVER_HOPS
        is_stiff = has_room and _falls_apart(equations)
        if is_stiff:
            yield partial(StiffSolver, equations)
        yield partial(KrylovSolver, equations, _UNLIMITED)
        if has_room and not is_stiff:
            yield partial(StiffSolver, equations)
    values = abs(equations.links.values)
    spread = equations.diagonal_bits - int(values.min(initial=magnitude(values))).bit_length()
    places = _FIRST_ELIMINATION_BITS + max(0, spread)
    while places <= limits.ELIMINATION_BITS:
        yield partial(EliminationSolver, equations, places)
        places *= 2


def _falls_apart(equations: Equations) -> bool:
    """Tell whether the fast hops alone leave only small sets of states that reach each other."""
    from scipy.sparse.csgraph import connected_components

    from exactspider.solvers.certified.floating import fast_jumps

    fast = fast_jumps(equations)
    if fast.nnz == equations.jumps.nnz:
        return False
    # SciPy's search does not end on repeated entries.
    fast.sum_duplicates()
    sizes = np.bincount(connected_components(fast, connection="strong")[1])
    return bool(sizes.max() <= min(_LARGEST_PIECE, len(equations) // 4))


def _front_width(equations: Equations) -> int:
    """Estimate the size of the dense block in an LU factor, by a breadth-first search's queue."""
    from scipy.sparse.csgraph import breadth_first_order

    order, parents = breadth_first_order(equations.jumps, 0, directed=equations.singular)
    places = np.zeros(len(equations), dtype=np.int64)
    places[order] = np.arange(len(order))
    waits = places[order[1:]] - places[parents[order[1:]]]
    return int(waits.max(initial=len(equations) - len(order)))
