"""Computing proven digits of D, the tensor and the velocity, one closed class at a time."""

from collections.abc import Sequence

from exactspider import limits
from exactspider.configurations.classes import spider_classes
from exactspider.configurations.graph import network_of
from exactspider.errors import SolverStalledError
from exactspider.model.results import ClassBounds, Enclosure, MotionBounds
from exactspider.model.results.wording import no_one_value
from exactspider.model.spider import Spider
from exactspider.network.classes import class_kind, closed_classes, moving_axes, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.network.reduction import ListedClass
from exactspider.observables.diffusion.biased_bounds import enclose_biased
from exactspider.observables.diffusion.budget import advising, digits_limit
from exactspider.observables.diffusion.options import Options
from exactspider.observables.diffusion.symmetric_bounds import enclose_symmetric, mobile_bounds
from exactspider.observables.diffusion.transport import solve_class
from exactspider.solvers.dense import expected_seconds
from exactspider.solvers.exact import ExactSolver

# Up to here the fraction of a biased class is no slower than its digits.
_QUICK_DENSE_SECONDS = 0.01
_LONG_RATE = 2**40


def compute_enclosure(
    walker: Spider | Network, digits: int, options: Options, start: object = None
) -> Enclosure:
    """Enclose the motion in each closed class, or in those that `start` can end in."""
    exact = ExactSolver(options.solver, options.dense_limit, progress=options.progress)
    limit = digits_limit(walker, options)
    with advising(walker, wants_fraction=False):
        if not (isinstance(walker, Spider) and walker.has_symmetric_gait):
            network = network_of(walker, limit, options.progress)
            return _of_network(network, digits, options, start, exact)
        classes = spider_classes(walker, limit, options.symmetry, options.progress)
    configurations = sum(closed.size for closed in classes)
    if start is not None:
        classes = [closed for closed in classes if closed.holds(walker.check_start(start))]
    enclosed = tuple(enclose_symmetric(closed, digits, exact) for closed in classes)
    return Enclosure(enclosed, configurations, digits, exact.method)


def _of_network(
    network: Network, digits: int, options: Options, start: object, exact: ExactSolver
) -> Enclosure:
    members = closed_classes(network)
    if start is not None:
        reached = set(reachable_from(network, network.states.locate(start)).tolist())
        members = [states for states in members if states[0] in reached]
    classes = [restrict(network, states) for states in members]
    enclosed = tuple(enclose_class(closed, digits, exact, options.symmetry) for closed in classes)
    may_split = not network.symmetric and sum(map(len, classes)) < len(network)
    drifts_apart = may_split and _velocities_differ(classes, enclosed, options)
    return Enclosure(enclosed, len(network), digits, exact.method, drifts_apart=drifts_apart)


def enclose_class(
    closed: Network, digits: int, solver: ExactSolver, symmetry: bool = True
) -> ClassBounds:
    """Enclose the motion of one closed class to `digits` significant digits."""
    if closed.symmetric and not _gains_from_one_matrix(closed):
        return enclose_symmetric(ListedClass(closed, symmetry), digits, solver)
    if (motion := _biased_motion(closed, digits, solver)) is None:
        return ClassBounds.from_exact(solve_class(closed, solver), digits)
    return mobile_bounds(len(closed), closed.states.label(0), motion, digits)


def _gains_from_one_matrix(closed: Network) -> bool:
    """Tell whether symmetric rates are better treated as biased ones, which share their factors.

    The symmetric way solves once for each entry of the tensor, and has no speed to offer where
    rates are long and no symmetry shortens the system.
    """
    is_long = max(closed.hop_kinds.rates, default=1) >= _LONG_RATE
    return is_long and closed.dimension > 1 and len(closed.states.symmetries) <= 1


def _biased_motion(closed: Network, digits: int, solver: ExactSolver) -> MotionBounds | None:
    """Enclose by sparse solves, or return None where the dense solver is to take over."""
    seconds = _dense_seconds(closed)
    if solver.choice == "dense" or (solver.choice == "auto" and seconds < _QUICK_DENSE_SECONDS):
        return None
    if not (axes := moving_axes(closed)):
        return None
    try:
        motion = enclose_biased(closed, axes, digits, solver.progress)
    except SolverStalledError:
        if solver.choice == "auto" and seconds < limits.DENSE_FALLBACK_SECONDS:
            return None
        raise
    solver.method = "lifting"
    return motion


def _velocities_differ(
    classes: Sequence[Network], enclosed: Sequence[ClassBounds], options: Options
) -> bool:
    """Compare the velocities. Intervals that overlap prove nothing, so fractions then decide."""
    velocities = [closed.motion.velocity for closed in enclosed if closed.motion]
    axes = [*zip(*velocities, strict=True)]
    if any(max(v.lower for v in axis) > min(v.upper for v in axis) for axis in axes):
        return True
    if len(classes) == 1 or not any(v.width for axis in axes for v in axis):
        return False
    mobile = [closed for closed in classes if class_kind(closed) == "mobile"]
    if sum(map(_dense_seconds, mobile)) > limits.DENSE_FALLBACK_SECONDS:
        cause = (
            "the walker can end in several closed classes, and has a D only if their velocities "
            "are exactly equal, which they are too large to prove"
        )
        raise no_one_value(cause, enclosed, velocities)
    solver = ExactSolver(progress=options.progress)
    return len({solve_class(closed, solver).velocity for closed in classes}) > 1


def _dense_seconds(closed: Network) -> float:
    return expected_seconds(len(closed), max(closed.hop_kinds.rates, default=1).bit_length())
