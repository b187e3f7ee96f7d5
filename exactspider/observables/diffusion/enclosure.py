"""Computing proven digits of D, for spiders too large for the whole fraction."""

from flint import fmpq

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.model.bounds import Bounds
from exactspider.model.results import ClassBounds, Enclosure
from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.network.reduction import component_along, trace_terms
from exactspider.observables.diffusion.options import Options
from exactspider.observables.diffusion.transport import class_kind, solve_class
from exactspider.solvers.exact import ExactSolver
from exactspider.support.rational import Rational, to_flint


def compute_enclosure(
    walker: Spider | Network, digits: int, options: Options, start: object = None
) -> Enclosure:
    """Enclose D in each closed class, or in those that `start` can end in."""
    network = network_of(walker, options.limit(limits.BOUNDS_CONFIGURATIONS), options.progress)
    exact = ExactSolver(options.solver, options.dense_limit, progress=options.progress)
    classes = closed_classes(network)
    if start is not None:
        reached = set(reachable_from(network, network.states.locate(start)).tolist())
        classes = [states for states in classes if states[0] in reached]
    enclosed = tuple(
        enclose_class(restrict(network, states), digits, exact, options.symmetry)
        for states in classes
    )
    return Enclosure(enclosed, len(network), digits, exact.method)


def enclose_class(
    closed: Network, digits: int, solver: ExactSolver, symmetry: bool = True
) -> ClassBounds:
    """Enclose the D of one closed class to `digits` significant digits."""
    if not closed.symmetric or class_kind(closed) != "mobile":
        return ClassBounds.from_exact(solve_class(closed, solver), digits)
    bounds = _narrow(closed, digits, solver, symmetry)
    value = bounds.lower if bounds.lower == bounds.upper else None
    return ClassBounds(len(closed), "mobile", bounds.rounded(digits), closed.states.label(0), value)


def _narrow(closed: Network, digits: int, solver: ExactSolver, symmetry: bool) -> Bounds:
    """Lift until the interval is narrow enough, which must happen since D is positive."""
    symmetries = closed.states.symmetries if symmetry else ()
    terms = []
    for direction, weight in trace_terms(closed, symmetries).items():
        component = component_along(closed, symmetries, direction)
        factor = to_flint(weight * component.unit / closed.dimension)
        corrections = solver.enclosures(component.system, digits)
        terms.append((factor, to_flint(component.uncorrelated), corrections))
    while True:
        lower = upper = fmpq(0)
        for factor, uncorrelated, corrections in terms:
            low, high = sorted(factor * (uncorrelated - end) for end in next(corrections))
            lower, upper = lower + low, upper + high
        bounds = Bounds(Rational.from_flint(lower), Rational.from_flint(upper))
        # One digit more, so that equal classes share an interval of the width asked for.
        if bounds.has_digits(digits + 1):
            return bounds
