"""Computing exact diffusion coefficients from the configuration graph."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.errors import TooLargeError
from exactspider.model.results import Diffusion
from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.observables.diffusion.options import Options
from exactspider.observables.diffusion.transport import solve_class
from exactspider.solvers.exact import ExactSolver
from exactspider.store.cache import checkpoint_folder


def compute_diffusion(walker: Spider | Network, options: Options) -> Diffusion:
    """Solve every closed class with the general engine; no closed form or table is used."""
    with _pointing_to_bounds(walker):
        network = network_of(walker, options.limit(limits.EXACT_CONFIGURATIONS), options.progress)
    folder = checkpoint_folder() if options.checkpoint else None
    exact = ExactSolver(options.solver, options.dense_limit, folder, options.progress)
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
        if isinstance(walker, Spider) and not walker.has_symmetric_gait:
            raise
        raise TooLargeError(
            f"{error}, or ask for proven digits with --digits 30 (diffusion_bounds), which reaches "
            f"up to {limits.BOUNDS_CONFIGURATIONS:,} configurations"
        ) from None
