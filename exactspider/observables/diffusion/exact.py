"""Computing exact diffusion coefficients from the configuration graph."""

from dataclasses import replace

import numpy as np

from exactspider.configurations.classes import spider_classes
from exactspider.configurations.graph import network_of
from exactspider.model.results import Diffusion
from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.observables.diffusion.budget import advising, fraction_limit
from exactspider.observables.diffusion.options import Options
from exactspider.observables.diffusion.transport import solve_class, solve_symmetric
from exactspider.solvers.exact import ExactSolver
from exactspider.store.cache import checkpoint_folder


def compute_diffusion(walker: Spider | Network, options: Options) -> Diffusion:
    """Solve every closed class with the general engine; no closed form or table is used."""
    folder = checkpoint_folder() if options.checkpoint else None
    exact = ExactSolver(options.solver, options.dense_limit, folder, options.progress)
    limit = fraction_limit(walker, options)
    with advising(walker, wants_fraction=True):
        if isinstance(walker, Spider) and walker.has_symmetric_gait:
            found = spider_classes(walker, limit, options.symmetry, options.progress)
            classes = tuple(solve_symmetric(closed, exact) for closed in found)
            configurations = sum(closed.size for closed in found)
        else:
            network = network_of(walker, limit, options.progress)
            classes = tuple(
                solve_class(restrict(network, states), exact, options.symmetry)
                for states in closed_classes(network)
            )
            configurations = len(network)
    exact.checkpoints.discard()
    return Diffusion(classes, configurations, exact.method)


def started_from(result: Diffusion, walker: Spider | Network, start: object) -> Diffusion:
    """Narrow a result to the classes that a legal `start` can end in."""
    if len(result.classes) == 1:
        return replace(result, reachable=(0,))
    # The result shows that the walker is within reach, whatever the limit was.
    network = network_of(walker, 10_000 * result.configurations)
    reached = reachable_from(network, network.states.locate(start))
    examples = [network.states.locate(closed.example) for closed in result.classes]
    return replace(result, reachable=tuple(np.flatnonzero(np.isin(examples, reached)).tolist()))
