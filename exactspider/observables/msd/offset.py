"""The constant by which <R²> exceeds 2dDt at long times."""

from flint import fmpq, fmpz

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.errors import InvalidStartError, UnsupportedError
from exactspider.model.spider import EQUILIBRIUM, Spider, Start, chosen_start, given_state
from exactspider.network.classes import closed_classes, only_class
from exactspider.network.graph import Network, restrict
from exactspider.network.reduction import component_along, trace_terms
from exactspider.network.rounding import ADVICE
from exactspider.observables.diffusion.options import Options
from exactspider.solvers.exact import ExactSolver
from exactspider.support.numbers.inputs import WholeNumber
from exactspider.support.numbers.rational import Rational, to_flint
from exactspider.support.progress import Progress, silent


def msd_offset(
    spider: Spider | Network,
    *,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Rational:
    """Return the long-time limit of <R²> - 2dDt, from a uniformly drawn start.

    It is 2·|Λ⁺b|²/C, where b is the drift of the centre in each of the C configurations and Λ
    is the Laplacian of their graph.

    Parameters
    ----------
    spider
        A `Spider`, or the `Network` of any other walker.
    max_configurations
        Replaces the default limit on the number of configurations.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    Rational
        The exact limit.

    Raises
    ------
    UnsupportedError
        If the rates are biased, or closed classes differ in D, so that there is no such limit.
    TooLargeError
        If there are more configurations than the limit.

    Examples
    --------
    >>> print(msd_offset(Spider(legs=3, span=2, metric="euclidean")))
    2/125
    """
    return Rational.from_flint(slope_and_offset(spider, max_configurations, progress or silent)[1])


def msd_correction(
    spider: Spider | Network,
    *,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Rational:
    """Return the constant a in <R²> ≈ 2dDt(1 + a/t), from a uniformly drawn start.

    Parameters
    ----------
    spider, max_configurations, progress
        As in `msd_offset`.

    Returns
    -------
    Rational
        The exact a, which is `msd_offset` over 2dD.

    Raises
    ------
    UnsupportedError
        If D is 0, or `msd_offset` does not exist.
    TooLargeError
        If there are more configurations than the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. II B.

    Examples
    --------
    >>> print(msd_correction(Spider(legs=3, span=2, metric="euclidean")))
    1/20
    """
    slope, offset = slope_and_offset(spider, max_configurations, progress or silent)
    if not slope:
        raise UnsupportedError("D is 0, so there is no correction a to 2dDt(1 + a/t)")
    return Rational.from_flint(offset / slope)


def slope_and_offset(
    walker: Spider | Network,
    max_configurations: WholeNumber | None,
    progress: Progress,
    start: Start | None = None,
) -> tuple[fmpq, fmpq]:
    """Return the straight line that <R²> approaches."""
    if given_state(walker, start) is not None:
        raise InvalidStartError("the offset is for a uniform or an equilibrium start")
    options = Options(max_configurations=max_configurations)
    network = network_of(walker, options.limit(limits.OFFSET_CONFIGURATIONS), progress)
    if not network.symmetric:
        if network.rounding:
            raise UnsupportedError(
                "the offset of <R²> from 2dDt needs each hop to be undone exactly by its reverse. "
                f"{network.rounding} {ADVICE}"
            )
        raise UnsupportedError(
            "the offset of <R²> from 2dDt needs symmetric rates: each hop must have a reverse "
            "with the same rate and the opposite shift"
        )
    if chosen_start(walker, start) is EQUILIBRIUM:
        # With symmetric rates it is uniform, if there is just one.
        only_class(network)
    solver = ExactSolver(dense_limit=options.dense_limit, progress=progress)
    slopes, offset = [], fmpq(0)
    for states in closed_classes(network):
        slope, constant = _class_line(restrict(network, states), solver)
        slopes.append(slope)
        offset += constant * len(states) / len(network)
    if any(slope != slopes[0] for slope in slopes):
        raise UnsupportedError(
            "the closed classes differ in D, so <R²> has no offset from one 2dDt"
        )
    return slopes[0], offset


def _class_line(closed: Network, solver: ExactSolver) -> tuple[fmpq, fmpq]:
    slope = constant = fmpq(0)
    symmetries = closed.states.symmetries
    for direction, weight in trace_terms(closed, symmetries).items():
        component = component_along(closed, symmetries, direction)
        system, solution = component.system, solver.solution(component.system)
        work = squares = total = fmpz(0)
        rows = zip(system.weights.tolist(), system.vector.tolist(), *solution.columns, strict=True)
        for size, drift, value in rows:
            work += size * drift * value
            squares += size * value**2
            total += size * value
        # Λ⁺b has mean 0, which an odd solution has already and a grounded one has not.
        centred = squares - fmpq(total**2, len(closed)) if component.grounded else squares
        factor = 2 * to_flint(weight * component.unit)
        slope += factor * (to_flint(component.uncorrelated) - fmpq(work, solution.denominator))
        constant += (
            factor * centred / solution.denominator**2 / to_flint(closed.hop_kinds.rate_unit)
        )
    return slope, constant
