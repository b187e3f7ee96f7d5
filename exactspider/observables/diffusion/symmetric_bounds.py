"""Proven digits of the tensor of a mobile class whose rates are symmetric."""

from collections.abc import Sequence
from fractions import Fraction

from exactspider.model.bounds import Bounds
from exactspider.model.results import MotionBounds
from exactspider.model.results.cartesian import Gram
from exactspider.network.reduction import Component
from exactspider.network.symmetry import TensorPlan
from exactspider.observables.diffusion.widths import motion_lacks
from exactspider.solvers.exact import ExactSolver
from exactspider.support.rational import Rational

_ZERO = Bounds.exactly(0)


def enclose_symmetric(
    plan: TensorPlan,
    components: Sequence[Component],
    size: int,
    gram: Gram,
    digits: int,
    solver: ExactSolver,
) -> MotionBounds:
    """Lift the components along the plan's directions, for a class of `size` configurations."""
    corrections = [solver.enclosures(component.system, digits) for component in components]
    # An axis along which the walker moves at all has a cycle that contributes this much.
    least_positive = min(component.unit for component in components) / size
    while True:
        values = [
            (component.uncorrelated - Bounds(*map(Rational.from_flint, next(correction))))
            * component.unit
            for component, correction in zip(components, corrections, strict=True)
        ]
        tensor = _tensor(plan, values, least_positive)
        motion = MotionBounds.from_lattice(tensor, [_ZERO] * len(gram), gram, digits)
        if not motion_lacks(motion, digits):
            return motion


def _tensor(plan: TensorPlan, values: list[Bounds], least_positive: Fraction) -> list[list[Bounds]]:
    def combined(weights: tuple[Fraction, ...]) -> Bounds:
        return sum((value * w for value, w in zip(values, weights, strict=True)), _ZERO)

    tensor = [[*map(combined, row)] for row in plan.weights]
    moves = [row[axis].upper >= least_positive for axis, row in enumerate(tensor)]
    return [
        [entry if moves[i] and moves[j] else _ZERO for j, entry in enumerate(row)]
        for i, row in enumerate(tensor)
    ]
