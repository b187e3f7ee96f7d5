"""The diffusion tensor and velocity of one closed class."""

from collections.abc import Hashable
from fractions import Fraction
from itertools import product

from flint import fmpq, fmpz

from exactspider.model.results import ClosedClass, Kind
from exactspider.model.results.cartesian import Gram
from exactspider.network.classes import class_kind
from exactspider.network.graph import Network, hop_sources
from exactspider.network.reduction import ListedClass, SymmetricClass
from exactspider.network.symmetry import plan_tensor
from exactspider.observables.starts import grounded_laplacian, stationary_weights
from exactspider.solvers.dense import solve_dense
from exactspider.solvers.exact import ExactSolver
from exactspider.support.numbers.rational import Rational, to_flint

Motion = tuple[list[list[fmpq]], list[fmpq]]


def solve_class(closed: Network, solver: ExactSolver, symmetry: bool = True) -> ClosedClass:
    """Compute the exact transport of a closed class that is listed in full."""
    if closed.symmetric:
        return solve_symmetric(ListedClass(closed, symmetry), solver)
    kind = class_kind(closed)
    motion = _biased_motion(closed, solver) if kind == "mobile" else _at_rest(closed.dimension)
    return _closed_class(len(closed), kind, closed.states.label(0), closed.gram, motion)


def solve_symmetric(closed: SymmetricClass, solver: ExactSolver) -> ClosedClass:
    """Compute the exact transport of a closed class with symmetric rates."""
    is_mobile = closed.kind == "mobile"
    motion = _symmetric_motion(closed, solver) if is_mobile else _at_rest(len(closed.gram))
    return _closed_class(closed.size, closed.kind, closed.example, closed.gram, motion)


def _at_rest(dimension: int) -> Motion:
    return [[fmpq(0)] * dimension] * dimension, [fmpq(0)] * dimension


def _closed_class(
    size: int, kind: Kind, example: Hashable, gram: Gram, motion: Motion
) -> ClosedClass:
    axes, (tensor, velocity) = range(len(gram)), motion
    trace = sum((to_flint(gram[i][j]) * tensor[i][j] for i in axes for j in axes), fmpq())
    return ClosedClass(
        size=size,
        kind=kind,
        value=Rational.from_flint(trace / len(gram)),
        tensor=tuple(tuple(map(Rational.from_flint, row)) for row in tensor),
        velocity=tuple(map(Rational.from_flint, velocity)),
        example=example,
        gram=gram,
    )


def _symmetric_motion(closed: SymmetricClass, solver: ExactSolver) -> Motion:
    plan = plan_tensor(len(closed.gram), closed.symmetries)
    values = []
    for index, direction in enumerate(plan.directions):
        component = closed.component(direction)
        with solver.part(index, len(plan.directions)):
            correction = solver.quadratic_form(component.system)
        values.append((to_flint(component.uncorrelated) - correction) * to_flint(component.unit))

    def combined(weights: tuple[Fraction, ...]) -> fmpq:
        return sum((to_flint(w) * value for w, value in zip(weights, values, strict=True)), fmpq())

    return [[*map(combined, row)] for row in plan.weights], [fmpq(0)] * len(closed.gram)


def _biased_motion(closed: Network, solver: ExactSolver) -> Motion:
    """Solve for the stationary law π and the corrector f, with state 0 grounded in both."""
    solver.admit_general(len(closed) - 1)
    kinds, axes = closed.hop_kinds, range(closed.dimension)
    hops = [
        (source, target, kinds.rates[kind], kinds.shifts[kind])
        for source, target, kind in zip(
            *(x.tolist() for x in (hop_sources(closed), closed.targets, closed.kinds)), strict=True
        )
    ]
    drifts = [[0] * len(closed) for _ in axes]
    for source, _, rate, shift in hops:
        for axis in axes:
            drifts[axis][source] += rate * shift[axis]
    with solver.part(0, 2):
        weights = stationary_weights(closed, solver.progress)
    mass = sum(weights, fmpz())
    flows = [sum((p * b for p, b in zip(weights, drift, strict=True)), fmpz()) for drift in drifts]

    # Solving for b and 1 apart keeps the long fraction v = flow / mass out of the right side.
    right_sides = [*(drift[1:] for drift in drifts), [1] * (len(closed) - 1)]
    with solver.part(1, 2):
        solved = solve_dense(grounded_laplacian(closed)[0], right_sides, solver.progress)
    *of_drifts, of_ones = ([fmpz(0), *column] for column in solved.columns)
    scale = solved.denominator * mass
    correctors = [
        [x * mass - flow * y for x, y in zip(column, of_ones, strict=True)]
        for column, flow in zip(of_drifts, flows, strict=True)
    ]

    # The sum of π·rate·(dx + Δf)(dx + Δf)ᵀ/2, expanded so that f enters once per state.
    mixed = [[fmpz(0) for _ in axes] for _ in axes]
    plain = [[fmpz(0) for _ in axes] for _ in axes]
    arriving = [[-weight * flow for weight in weights] for flow in flows]
    for source, target, rate, shift in hops:
        for i in axes:
            current = weights[source] * (rate * shift[i])
            arriving[i][target] += current * mass
            for j in axes:
                plain[i][j] += current * shift[j]
    for i, j in product(axes, axes):
        mixed[i][j] = sum((a * f for a, f in zip(arriving[i], correctors[j], strict=True)), fmpz())

    speed = to_flint(kinds.rate_unit * kinds.shift_unit) / mass
    spread = speed * to_flint(kinds.shift_unit) / 2
    tensor = [
        [(plain[i][j] + fmpq(mixed[i][j] + mixed[j][i], scale * mass)) * spread for j in axes]
        for i in axes
    ]
    return tensor, [flow * speed for flow in flows]
