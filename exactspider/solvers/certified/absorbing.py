"""Proven bounds on Λ⁻¹g for a chain that is absorbed from every state.

Entry i of Λ⁻¹g is the mean of the time integral of g along a path from i to its end.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from exactspider.errors import InvalidValueError
from exactspider.model.bounds import Bounds
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.solvers.certified.fallbacks import solved
from exactspider.solvers.certified.markov import ABSORBED, MarkovChain
from exactspider.solvers.certified.refinement import (
    EnclosedVector,
    InnerSolver,
    Refinement,
    Scaled,
    bits_for,
    bits_lacking,
    bits_over,
)
from exactspider.support.numbers.arrays import ExactIntegers, Integers
from exactspider.support.progress import Progress, silent


def enclose_absorbing(
    chain: MarkovChain,
    right_side: ExactIntegers,
    weights: Sequence[ExactIntegers],
    digits: int,
    *,
    absolute: int | Fraction = 0,
    iterate: bool = False,
    progress: Progress = silent,
) -> list[Bounds]:
    """Enclose w·Λ⁻¹g for each integer vector w of `weights`, with g the integer `right_side`.

    Each interval has `digits` significant digits, or holds 0 and is at most `absolute` wide.
    Where a value may be 0, `absolute` must be positive. `iterate` is passed to `solved`.
    """

    def observe(vector: EnclosedVector) -> list[Bounds]:
        return [*map(vector.dot, weights)]

    return _enclose(chain, right_side, observe, digits, absolute, progress, iterate)


def enclose_extremes(
    chain: MarkovChain,
    right_side: ExactIntegers,
    states: Integers,
    digits: int,
    *,
    iterate: bool = False,
    progress: Progress = silent,
) -> list[Bounds]:
    """Enclose the least and the greatest of the entries `states` of Λ⁻¹g, for a positive g."""

    def observe(vector: EnclosedVector) -> list[Bounds]:
        centres, unit = vector.centre.numerators[states], vector.centre.unit
        radius = vector.radius.largest
        return [Bounds.around(int(end) * unit, radius) for end in (centres.min(), centres.max())]

    return _enclose(chain, right_side, observe, digits, 0, progress, iterate)


def _enclose(
    chain: MarkovChain,
    right_side: ExactIntegers,
    observe: Callable[[EnclosedVector], list[Bounds]],
    digits: int,
    absolute: int | Fraction,
    progress: Progress,
    iterate: bool,
) -> list[Bounds]:
    require_absorption(chain)
    equations = chain.equations

    def enclose(inner: InnerSolver) -> list[Bounds]:
        times = time_bound(equations, inner, progress)
        solution = Refinement(equations, inner, right_side.astype(object) * chain.rate_scale)
        found: list[Bounds] = []

        def lacking() -> int:
            unit = Fraction(1, 1 << solution.bits)
            radius = Scaled(times.numerators, times.unit * magnitude(solution.residual) * unit)
            vector = EnclosedVector(Scaled(solution.numerators, unit), radius)
            found[:] = observe(vector)
            return max((bits_lacking(bounds, digits, absolute) for bounds in found), default=0)

        solution.refine(lacking, "Proving digits", progress)
        return found

    return solved(equations, bits_for(digits), enclose, iterate=iterate)


def time_bound(equations: Equations, inner: InnerSolver, progress: Progress) -> Scaled:
    """Return an h with M·h ≥ 1, so that |M⁻¹r| ≤ max|r|·h for every r."""
    times = Refinement(equations, inner, np.ones(len(equations), dtype=np.int64))
    times.refine(
        lambda: bits_over(4 * magnitude(times.residual), 1 << times.bits),
        "Bounding the times",
        progress,
    )
    return Scaled(times.numerators, Fraction(1, (1 << times.bits) - times.residual.max()))


def require_absorption(chain: MarkovChain) -> None:
    """Refuse a chain that does not end from every state."""
    if not always_ends(chain):
        raise InvalidValueError("from some states the walk never ends")


def always_ends(chain: MarkovChain) -> bool:
    """Tell whether the chain is absorbed from every state."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    end = len(chain)
    pairs = np.where(chain.targets == ABSORBED, end, chain.targets), chain.sources
    backward = csr_array((np.ones(len(chain.targets), dtype=bool), pairs), shape=(end + 1,) * 2)
    return len(breadth_first_order(backward, end, return_predecessors=False)) > end
