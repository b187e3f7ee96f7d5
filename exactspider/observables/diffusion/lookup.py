"""The public way to D: shipped tables first, then the user's cache, then computing."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactspider.errors import ClassesDifferError, InvalidValueError
from exactspider.model.bounds import Bounds
from exactspider.model.results import Diffusion, Enclosure
from exactspider.model.results.wording import drifts, velocity_text
from exactspider.model.spider import Spider, Start, given_state
from exactspider.observables.diffusion.bipeds import biped_diffusion
from exactspider.observables.diffusion.options import Options
from exactspider.observables.diffusion.stored import completed
from exactspider.store import cache as user_cache
from exactspider.store.shipped import find_shipped
from exactspider.support.numbers.inputs import WholeNumber, quoted, significant_digits
from exactspider.support.progress import Progress, silent

if TYPE_CHECKING:
    from exactspider.network.graph import Network


def diffusion(
    spider: Spider | Network,
    *,
    start: Start | None = None,
    cache: bool = True,
    solver: str = "auto",
    symmetry: bool = True,
    max_configurations: WholeNumber | None = None,
    checkpoint: bool = True,
    progress: Progress | None = None,
) -> Diffusion:
    """Return the exact diffusion coefficient D, its tensor and the velocity.

    At long times the variance of the centre grows as 2·d·D·t in d dimensions.

    Parameters
    ----------
    spider
        A `Spider`, or the `Network` of any other walker.
    start
        Leg coordinates, or a network's state. It matters only where the walker has several
        closed classes: sets of configurations that it can never leave. "uniform" and
        "equilibrium" choose none of them, like the default.
    cache
        False computes afresh, without the shipped tables and the user's cache.
    solver
        "dense" or "lifting" forces that solver, with no table or closed form.
    symmetry
        False solves without using symmetry, and likewise with no table or closed form.
    max_configurations
        Replaces the default limit on the number of configurations.
    checkpoint
        Whether a long solve saves its state in the cache folder, to resume from it.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    Diffusion
        Its `value` is D, as a fraction.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.
    InvalidStartError
        If `start` is not a legal placement of the legs, or a state of the network.
    TooLargeError
        If there are more configurations than the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. II,
    defines D; docs/method.md derives the formula used.

    Examples
    --------
    >>> print(diffusion(Spider(legs=3, span=2)).value)
    639787661/3422292312
    """
    options = Options(cache, solver, symmetry, max_configurations, checkpoint, progress or silent)
    return exact_result(spider, options, start)


def diffusion_bounds(
    spider: Spider | Network,
    *,
    digits: WholeNumber = 30,
    start: Start | None = None,
    cache: bool = True,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Bounds:
    """Return proven bounds on D, its tensor and the velocity.

    They take only sparse solves, whatever the rates, and reach far larger walkers than `diffusion`.

    Parameters
    ----------
    spider, start, cache, max_configurations, progress
        As in `diffusion`.
    digits
        The bounds are at most 10^-`digits` of the value apart. An entry of the tensor or
        velocity that cannot be told from 0 has an absolute width instead; see docs/diffusion.md.

    Returns
    -------
    Bounds
        An interval that contains D. Its ``tensor``, ``velocity``, `cartesian_tensor` and
        `cartesian_velocity` are nested tuples of intervals, laid out as in `diffusion`.

    Raises
    ------
    ClassesDifferError
        If closed classes differ in D and no `start` picks one, or the walker can end in classes
        whose velocities differ.
    SolverStalledError
        If a large walker's rates are too far apart for every solver.
    ImpossibleSpiderError
        If the legs do not fit within the span.
    InvalidStartError
        If `start` is not a legal placement of the legs, or a state of the network.
    TooLargeError
        If there are more configurations than the limit.

    References
    ----------
    docs/method.md has the proof.

    Examples
    --------
    >>> f"{diffusion_bounds(Spider(legs=8, span=4), digits=10):.9f}"
    '0.058988842'
    >>> pushed = Spider(legs=5, span=3, gait="1,0:2 -1,0:1 0,1:1 0,-1:1")
    >>> f"{diffusion_bounds(pushed, digits=10).velocity[0]:.6f}"
    '0.523617'
    """
    options = Options(cache, max_configurations=max_configurations, progress=progress or silent)
    result = enclosure(spider, digits, options, start)
    if not result.has_motion:
        return replace(result.bounds, _motion=_MotionOnDemand(spider, result).shared)
    bounds = replace(result.bounds, _motion=result.shared)
    with suppress(ClassesDifferError):
        if drifts(bounds.velocity):
            return replace(bounds, _drift=velocity_text(bounds.velocity))
    return bounds


@dataclass
class _MotionOnDemand:
    """Computes the tensor and velocity that a stored result lacks, when they are first used."""

    walker: Spider | Network
    stored: Enclosure

    @cached_property
    def _result(self) -> Enclosure:
        # The stored result shows that the walker is within reach, whatever the limit was.
        options = Options(max_configurations=10_000 * self.stored.configurations)
        return enclosure(self.walker, self.stored.digits, options, with_motion=True)

    def shared(self, name: str) -> Any:
        return self._result.shared(name)


def exact_result(
    walker: Spider | Network, options: Options, start: Start | None = None
) -> Diffusion:
    """Look up or compute the exact result."""
    start = _checked_start(walker, start)
    result = stored_exact(walker, options)
    if result is None:
        result = computed_exact(walker, options)
        remember(walker, result, options)
    return _narrowed(result, walker, start)


def enclosure(
    walker: Spider | Network,
    digits: object,
    options: Options,
    start: Start | None = None,
    *,
    with_motion: bool = False,
) -> Enclosure:
    """Look up or compute the enclosures; `with_motion` passes over a stored one of D alone."""
    wanted = significant_digits(digits)
    start = _checked_start(walker, start)
    result = stored_enclosure(walker, wanted, options, start)
    if result is None or (with_motion and not result.has_motion):
        result = computed_enclosure(walker, wanted, options, start)
        if start is None and stored_enclosure(walker, wanted + 1, options) is None:
            remember(walker, result, options)
    return result


def _shipped(walker: Spider | Network) -> Diffusion | Enclosure | None:
    return find_shipped(walker) if isinstance(walker, Spider) else None


def stored_exact(walker: Spider | Network, options: Options) -> Diffusion | None:
    """Return the shipped or cached exact result, if there is one."""
    if not options.uses_tables(walker):
        return None
    result = _shipped(walker)
    if not isinstance(result, Diffusion):
        result = user_cache.load(walker, exact=True)
    return result if isinstance(result, Diffusion) else None


def stored_enclosure(
    walker: Spider | Network, digits: int, options: Options, start: Start | None = None
) -> Enclosure | None:
    """Return an enclosure from a shipped or cached result with enough digits, if there is one."""
    if not options.uses_tables(walker):
        return None
    for exact in (None, True, False):
        result = _shipped(walker) if exact is None else user_cache.load(walker, exact=exact)
        if isinstance(result, Diffusion):
            return Enclosure.from_exact(_narrowed(result, walker, start), digits)
        if result and result.digits >= digits and (start is None or len(result.classes) == 1):
            result = result.rounded(digits)
            return completed(result, walker) if isinstance(walker, Spider) else result
    return None


def remember(walker: Spider | Network, result: Diffusion | Enclosure, options: Options) -> None:
    """Put a computed result into the user's cache, if that is in use."""
    if options.uses_tables(walker):
        user_cache.store(walker, result)


def computed_exact(walker: Spider | Network, options: Options) -> Diffusion:
    """Compute the exact result, from a closed form where one applies."""
    if result := _closed_form(walker, options):
        return result
    from exactspider.observables.diffusion.exact import compute_diffusion

    return compute_diffusion(walker, options)


def computed_enclosure(
    walker: Spider | Network, digits: int, options: Options, start: Start | None = None
) -> Enclosure:
    """Compute an enclosure, from a closed form where one applies."""
    if result := _closed_form(walker, options):
        return Enclosure.from_exact(result, digits)
    from exactspider.observables.diffusion.enclosure import compute_enclosure

    return compute_enclosure(walker, digits, options, start)


def _closed_form(walker: Spider | Network, options: Options) -> Diffusion | None:
    if isinstance(walker, Spider) and not options.forces_engine:
        return biped_diffusion(walker)
    return None


def _checked_start(walker: Spider | Network, start: Start | None) -> Start | None:
    """Refuse a bad walker or start before any long computation."""
    start = given_state(walker, start)
    if isinstance(walker, Spider):
        return None if start is None else walker.check_start(start)
    from exactspider.network.graph import Network

    if not isinstance(walker, Network):
        raise InvalidValueError(
            f"expected a Spider or a Network, not {quoted(walker)}; "
            "Network.from_networkx reads a graph, and diffusion_formula takes hops with symbols"
        )
    if start is not None:
        walker.states.locate(start)
    return start


def _narrowed(result: Diffusion, walker: Spider | Network, start: Start | None) -> Diffusion:
    if start is None:
        return result
    from exactspider.observables.diffusion.exact import started_from

    return started_from(result, walker, start)
