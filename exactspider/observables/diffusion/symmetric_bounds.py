"""Proven digits of the tensor of a class whose rates are symmetric."""

from collections.abc import Hashable
from fractions import Fraction

from exactspider.model.bounds import Bounds
from exactspider.model.results import ClassBounds, MotionBounds
from exactspider.network.reduction import SymmetricClass
from exactspider.network.symmetry import TensorPlan, plan_tensor
from exactspider.observables.diffusion.transport import solve_symmetric
from exactspider.observables.diffusion.widths import motion_lacks
from exactspider.solvers.exact import ExactSolver
from exactspider.support.numbers.rational import Rational

_ZERO = Bounds.exactly(0)


def enclose_symmetric(closed: SymmetricClass, digits: int, solver: ExactSolver) -> ClassBounds:
    """Enclose the motion of one closed class to `digits` significant digits."""
    if closed.kind != "mobile":
        return ClassBounds.from_exact(solve_symmetric(closed, solver), digits)
    motion = _lifted_motion(closed, digits, solver)
    return mobile_bounds(closed.size, closed.example, motion, digits)


def mobile_bounds(size: int, example: Hashable, motion: MotionBounds, digits: int) -> ClassBounds:
    """Describe a mobile class by its enclosed motion."""
    value = None if motion.value.width else motion.value.lower
    return ClassBounds(size, "mobile", motion.value, example, value, motion).rounded(digits)


def _lifted_motion(closed: SymmetricClass, digits: int, solver: ExactSolver) -> MotionBounds:
    gram, plan = closed.gram, plan_tensor(len(closed.gram), closed.symmetries)
    components = [*map(closed.component, plan.directions)]
    corrections = [solver.enclosures(component.system, digits) for component in components]
    # An axis along which the walker moves at all has a cycle that contributes this much.
    least_positive = min(component.unit for component in components) / closed.size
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
