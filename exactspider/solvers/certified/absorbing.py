"""Proven bounds on Λ⁻¹g for a chain that is absorbed from every state.

Entry i of Λ⁻¹g is the mean of the time integral of g along a path from i to its end.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactspider.errors import InvalidValueError
from exactspider.model.bounds import Bounds
from exactspider.solvers.certified.chain import ABSORBED, Chain
from exactspider.solvers.certified.equations import Equations, magnitude
from exactspider.solvers.certified.ladder import solved
from exactspider.solvers.certified.refinement import (
    EnclosedVector,
    InnerSolver,
    Refinement,
    Scaled,
    bits_for,
    bits_lacking,
    bits_over,
)
from exactspider.support.arrays import ExactIntegers
from exactspider.support.progress import Progress, silent


def enclose_absorbing(
    chain: Chain,
    right_side: ExactIntegers,
    weights: Sequence[ExactIntegers],
    digits: int,
    *,
    absolute: int | Fraction = 0,
    progress: Progress = silent,
) -> list[Bounds]:
    """Enclose w·Λ⁻¹g for each integer vector w of `weights`, with g the integer `right_side`.

    Each interval has `digits` significant digits, or holds 0 and is at most `absolute` wide.
    Where a value may be 0, `absolute` must be positive.
    """
    _require_absorption(chain)
    equations = chain.equations

    def enclose(inner: InnerSolver) -> list[Bounds]:
        times = _time_bound(equations, inner, progress)
        solution = Refinement(equations, inner, right_side.astype(object) * chain.rate_scale)
        found: list[Bounds] = []

        def lacking() -> int:
            unit = Fraction(1, 1 << solution.bits)
            radius = Scaled(times.numerators, times.unit * magnitude(solution.residual) * unit)
            vector = EnclosedVector(Scaled(solution.numerators, unit), radius)
            found[:] = map(vector.dot, weights)
            return max((bits_lacking(bounds, digits, absolute) for bounds in found), default=0)

        solution.refine(lacking, "Proving digits", progress)
        return found

    return solved(equations, bits_for(digits), enclose)


def _time_bound(equations: Equations, inner: InnerSolver, progress: Progress) -> Scaled:
    """Return an h with M·h ≥ 1, so that |M⁻¹r| ≤ max|r|·h for every r."""
    times = Refinement(equations, inner, np.ones(len(equations), dtype=np.int64))
    times.refine(
        lambda: bits_over(4 * magnitude(times.residual), 1 << times.bits),
        "Bounding the times",
        progress,
    )
    return Scaled(times.numerators, Fraction(1, (1 << times.bits) - times.residual.max()))


def _require_absorption(chain: Chain) -> None:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    end = len(chain)
    pairs = np.where(chain.targets == ABSORBED, end, chain.targets), chain.sources
    backward = csr_array((np.ones(len(chain.targets), dtype=bool), pairs), shape=(end + 1,) * 2)
    if len(breadth_first_order(backward, end, return_predecessors=False)) <= end:
        raise InvalidValueError("from some states the walk never ends")
