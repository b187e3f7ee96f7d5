"""Computing exact diffusion coefficients from the configuration graph."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.configurations.sizes import count_at_least, limit_for
from exactspider.errors import TooLargeError
from exactspider.model.results import Diffusion
from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.observables.diffusion.enclosure import bounds_limit
from exactspider.observables.diffusion.options import OnlyDigitsError, Options
from exactspider.observables.diffusion.transport import solve_class
from exactspider.solvers.exact import ExactSolver
from exactspider.store.cache import checkpoint_folder


def compute_diffusion(walker: Spider | Network, options: Options) -> Diffusion:
    """Solve every closed class with the general engine; no closed form or table is used."""
    folder = checkpoint_folder() if options.checkpoint else None
    exact = ExactSolver(options.solver, options.dense_limit, folder, options.progress)
    with _pointing_to_bounds(walker):
        network = network_of(walker, options.limit(limits.EXACT_CONFIGURATIONS), options.progress)
        classes = tuple(
            solve_class(restrict(network, states), exact, options.symmetry)
            for states in closed_classes(network)
        )
    exact.checkpoints.discard()
    return Diffusion(classes, len(network), exact.method)


def started_from(result: Diffusion, walker: Spider | Network, start: object) -> Diffusion:
    """Narrow a result to the classes that a legal `start` can end in."""
    if len(result.classes) == 1:
        return replace(result, reachable=(0,))
    # The result shows that the walker is within reach, whatever the limit was.
    network = network_of(walker, 10_000 * result.configurations)
    reached = reachable_from(network, network.states.locate(start))
    examples = [network.states.locate(closed.example) for closed in result.classes]
    return replace(result, reachable=tuple(np.flatnonzero(np.isin(examples, reached)).tolist()))


@contextmanager
def _pointing_to_bounds(walker: Spider | Network) -> Iterator[None]:
    try:
        yield
    except TooLargeError as error:
        if not _may_have_bounds(walker):
            raise
        raise OnlyDigitsError(
            f"{error}, or ask for proven digits (diffusion_bounds in Python)"
        ) from None


def _may_have_bounds(walker: Spider | Network) -> bool:
    if isinstance(walker, Spider):
        return count_at_least(walker) <= limit_for(walker, bounds_limit(walker))
    return len(walker) <= bounds_limit(walker)
