"""Which inner solver to try, and which next when it stalls."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from exactspider import limits
from exactspider.errors import SolverStalledError
from exactspider.solvers.certified.elimination import EliminationSolver, TooMuchWorkError
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.solvers.certified.refinement import InnerSolver
from exactspider.solvers.certified.wells import WellSolver, ending_at
from exactspider.support.numbers.arrays import Integers
from exactspider.support.runtime.blas import one_blas_thread

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Result = TypeVar("Result")
Makers = Iterator[Callable[[], InnerSolver]]

# The costs below are in matrix entries passed over by an iteration.
_ITERATION_OVERHEAD = 20_000
_LU_COST_PER_CUBED_WIDTH = 0.1
_LU_COST_PER_ENTRY = 100
# No iteration has ever needed fewer steps than this for each bit, over all its solves.
_LEAST_ITERATIONS_PER_BIT = 4
_LARGEST_PIECE = 20_000
_UNLIMITED = 2**62
_FIRST_ELIMINATION_BITS = 128
# So few states are eliminated in about a second at most, however they are joined.
SMALL_STATES = 400
# Each well costs a solve, so that with more of them elimination is the faster way.
_STATES_PER_WELL = 40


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
    return _in_turn(equations, _candidates(equations, bits, iterate))


def eliminating_solvers(equations: Equations, places: int) -> Iterator[InnerSolver]:
    """Like `inner_solvers`, but begin with an elimination to so many binary `places`."""
    return _in_turn(equations, _eliminations(equations, places))


def _in_turn(equations: Equations, makers: Makers) -> Iterator[InnerSolver]:
    for make_solver in makers:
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


def _candidates(equations: Equations, bits: int, iterate: bool) -> Makers:
    if equations.well is not None:
        yield from _around_wells(equations, np.array([equations.well]), bits, iterate)
    else:
        yield from _in_doubles(equations, bits, iterate)
    if len(equations) > SMALL_STATES:
        wells = _wells_of(equations)
        most = min(limits.WELLS, len(equations) // _STATES_PER_WELL)
        if 0 < len(wells) <= most and len(wells) * len(equations.links.columns) <= limits.WELL_WORK:
            yield from _around_wells(equations, wells, bits, iterate)
    values = abs(equations.links.values)
    spread = equations.diagonal_bits - int(values.min(initial=magnitude(values))).bit_length()
    places = _FIRST_ELIMINATION_BITS + max(0, spread) + equations.echo_bits
    yield from _eliminations(equations, places)


def _eliminations(equations: Equations, places: int) -> Makers:
    while places <= limits.ELIMINATION_BITS:
        yield partial(EliminationSolver, equations, places)
        places *= 2


def _around_wells(equations: Equations, wells: Integers, bits: int, iterate: bool) -> Makers:
    ending = ending_at(equations, wells)
    for make_inner in _in_doubles(ending, bits * len(wells), iterate):
        yield partial(WellSolver, equations, wells, ending, make_inner)


def _in_doubles(equations: Equations, bits: int, iterate: bool) -> Makers:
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


def _fast_pieces(equations: Equations) -> tuple[csr_array, Integers]:
    """Return the fast hops, and number the sets of states that reach each other by them."""
    from scipy.sparse.csgraph import connected_components

    from exactspider.solvers.certified.floating import fast_jumps

    fast = fast_jumps(equations)
    # SciPy's search does not end on repeated entries.
    fast.sum_duplicates()
    return fast, connected_components(fast, connection="strong")[1]


def _falls_apart(equations: Equations) -> bool:
    """Tell whether the fast hops alone leave only small sets of states that reach each other."""
    from exactspider.solvers.certified.floating import FAST_SHARE

    if (abs(equations.jumps.data) >= FAST_SHARE).all():
        return False
    sizes = np.bincount(_fast_pieces(equations)[1])
    return bool(sizes.max() <= min(_LARGEST_PIECE, len(equations) // 4))


def _wells_of(equations: Equations) -> Integers:
    """Return one state from each set that no fast hop leaves, or ends."""
    from exactspider.solvers.certified.floating import FAST_SHARE

    fast, pieces = _fast_pieces(equations)
    sources, targets = (pieces[states] for states in fast.nonzero())
    soon_ends = abs(equations.jumps).sum(axis=1) < 1 - FAST_SHARE
    left = np.concatenate([sources[sources != targets], pieces[soon_ends]])
    # The fast hops into a state hint at how often it is visited.
    by_visits = np.argsort(-fast.sum(axis=0), kind="stable")
    return np.delete(by_visits[np.unique(pieces[by_visits], return_index=True)[1]], left)


def _front_width(equations: Equations) -> int:
    """Estimate the size of the dense block in an LU factor, by a breadth-first search's queue."""
    from scipy.sparse.csgraph import breadth_first_order

    order, parents = breadth_first_order(equations.jumps, 0, directed=equations.singular)
    places = np.zeros(len(equations), dtype=np.int64)
    places[order] = np.arange(len(order))
    waits = places[order[1:]] - places[parents[order[1:]]]
    return int(waits.max(initial=len(equations) - len(order)))
