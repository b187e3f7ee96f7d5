"""The sites that a caged spider visits in the end."""

from fractions import Fraction

import numpy as np

from exactspider.model.spider import Spider
from exactspider.network.classes import closed_classes, is_caged
from exactspider.network.graph import Network, restrict
from exactspider.network.periods import cycles_of
from exactspider.observables.visited.placements import leg_sites


def sites_in_the_end(spider: Spider, network: Network, start: int | None) -> Fraction | None:
    """Return the limit of <N> at long times, or None unless every start lies in a cage."""
    classes = [states for states in closed_classes(network) if start is None or start in states]
    starts = sum(map(len, classes))
    if not starts or (start is None and starts < len(network)):
        return None
    total = 0
    for states in classes:
        if not is_caged(cage := restrict(network, states)):
            return None
        sites = leg_sites(cage).astype(object)
        # A position is the shift of the centre, which is the mean of the legs.
        sums = cycles_of(cage).positions.astype(object) * cage.hop_kinds.shift_unit * spider.legs
        corners = (sums + sites[0].sum(axis=0) - sites.sum(axis=1)) // spider.legs
        placed = np.reshape(sites + corners[:, None], (-1, spider.dimension))
        total += len(cage) * len({*map(tuple, placed.tolist())})
    return Fraction(total, starts)
