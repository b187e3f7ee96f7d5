"""φ, from the stationary law of a spider as seen from the edge of its visited sites.

A state is a configuration and a layer. In layer 0 the front leg is on a substrate, and in layer
d + 1 on the product that is d sites behind the edge. A wall blocks it at the last layer.
"""

from fractions import Fraction
from typing import cast

import numpy as np

from exactspider.model.bounds import Bounds
from exactspider.model.spider import Configuration
from exactspider.network.graph import Network, hop_sources
from exactspider.observables.state_limit import StateLimit
from exactspider.solvers.certified.closed import stationary_law
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.support.numbers.arrays import Integers
from exactspider.support.progress import Progress

_FIRST_LAYERS = 6
# Each leg adds a dimension to the states, and so makes LU factors dearer.
_ITERATING_FROM_LEGS = 5


def converged_phi(
    network: Network,
    r: Fraction,
    plain: Bounds,
    accuracy: Fraction,
    limit: StateLimit,
    progress: Progress,
) -> tuple[Fraction, Fraction]:
    """Return φ and its error, given the `plain` D without memory.

    The wall's effect dies out exponentially with its distance. It is moved back until φ changes by
    less than `accuracy` of itself, and that change is taken as the error.
    """
    labels = (cast(Configuration, network.states.label(state)) for state in range(len(network)))
    extents = np.array([legs[-1][0] - legs[0][0] for legs in labels])
    steps = np.sign(network.hop_kinds.shifts).ravel()[network.kinds]
    # The front leg stretches the spider by its step, unless it is the only leg.
    stretches = extents[network.targets] - extents[hop_sources(network)]
    front_steps = np.where((stretches == steps) | (not extents.any()), steps, 0)
    layers, before = _FIRST_LAYERS + int(extents.max()), None
    while True:
        if layers * len(network) > limit.states:
            raise limit.refusal()
        phi = plain * _density_over_discoveries(network, front_steps, r, layers, progress)
        if before and (change := abs(phi - before).upper) <= accuracy * phi.lower:
            return phi.midpoint, change
        layers, before = layers * 3 // 2, phi


def _density_over_discoveries(
    network: Network, front_steps: Integers, r: Fraction, layers: int, progress: Progress
) -> Bounds:
    """Enclose the chance of the last layer, over the rate at which new sites are found."""
    size, layer = len(network), np.arange(layers)[:, None]
    behind = np.maximum(layer, 1) + 1
    after = np.select([front_steps > 0, front_steps < 0], [np.maximum(layer - 1, 0), behind], layer)
    sources, targets = layer * size + hop_sources(network), after * size + network.targets
    is_slow, is_open = (layer == 0) & (front_steps != 0), after < layers
    # In this unit of time, a leg hops at the whole rate `fast` from a product.
    slow, fast = r.as_integer_ratio()
    chain = MarkovChain.from_hops(
        layers * size, sources[is_open], targets[is_open], is_slow[is_open] * 1, [fast, slow]
    )
    iterate = len(cast(Configuration, network.states.label(0))) >= _ITERATING_FROM_LEGS
    law = stationary_law(chain, min(r, 1 / r) / 10**20 / len(chain), progress, iterate=iterate)
    finds = (after == 0) & (front_steps > 0)
    from_product, from_substrate = (
        np.bincount(sources[finds & chosen], minlength=len(chain)) for chosen in (~is_slow, is_slow)
    )
    discoveries = law.average(from_product) + r * law.average(from_substrate)
    rate = network.hop_kinds.rates[0] * network.hop_kinds.rate_unit
    return law.average((np.arange(len(chain)) >= len(chain) - size) * 1) / discoveries / rate
