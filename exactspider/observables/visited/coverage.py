"""Which spiders the long-time law covers: those that diffuse over the whole plane, without bias."""

import math
from itertools import combinations

import numpy as np

from exactspider.errors import ClassesDifferError, UnsupportedError
from exactspider.model.gait import vector_text
from exactspider.model.spider import Sites, Spider
from exactspider.network.classes import closed_classes, reachable_from
from exactspider.network.graph import Network, hop_sources, restrict
from exactspider.observables.visited.placements import hop_vectors

_INSTEAD = "its visited sites at given times can still be computed"
_MOST_CLASSES_SHOWN = 6


def require_planar_and_unbiased(spider: Spider) -> None:
    """Refuse what can be refused from the rules alone."""
    if spider.dimension != 2:
        raise UnsupportedError(
            f"the law At/ln(Bt) holds on the plane, and this spider is on the {spider.lattice} "
            f"lattice; {_INSTEAD}"
        )
    if not spider.has_symmetric_gait:
        raise UnsupportedError(
            "the law At/ln(Bt) needs each hop to have the rate of its reverse, and this spider's "
            f"gait is biased; {_INSTEAD}"
        )


def covered_class(spider: Spider, network: Network, start: Sites | None) -> Network:
    """Return the closed class of `start`, or without one the class that stands for all."""
    if start is None:
        classes = closed_classes(network)
    else:
        classes = [reachable_from(network, network.states.locate(start))]
    closed = restrict(network, classes[0])
    symmetries = network.states.symmetries
    images = [network.states.image(matrix, classes[0][:1])[0] for matrix in symmetries]
    if not all(np.isin(images, states).any() for states in classes) and any(
        _translations(spider, restrict(network, states)) for states in classes
    ):
        examples = [
            f'size {len(states):,}: "{" ".join(map(vector_text, legs))}"'
            for states in classes[:_MOST_CLASSES_SHOWN]
            if isinstance(legs := network.states.label(int(states[0])), tuple)
        ]
        raise ClassesDifferError(
            f"the law differs between this spider's {len(classes):,} closed classes; give a start "
            f"inside one of them ({'; '.join(examples)})"
        )
    if reason := _shortfall(spider, closed):
        raise UnsupportedError(f"the law At/ln(Bt) does not cover {reason}; {_INSTEAD}")
    return closed


def _shortfall(spider: Spider, closed: Network) -> str | None:
    translations = _translations(spider, closed)
    if not translations:
        return f"a {'caged' if len(closed.targets) else 'frozen'} spider, which has D = 0"
    index = math.gcd(*(a * d - b * c for (a, b), (c, d) in combinations(translations, 2)))
    if index == 0:
        return "a spider that moves only along a line"
    if index > 1:
        return f"a spider that reaches only one in {index:,} of its translates"
    return None


def _translations(spider: Spider, closed: Network) -> set[tuple[int, int]]:
    """Return steps that generate all by which a configuration can come back, moved."""
    vectors = hop_vectors(spider, closed)[closed.kinds]
    cells, queue = {0: np.zeros(2, dtype=object)}, [0]
    for state in queue:
        for hop in range(closed.offsets[state], closed.offsets[state + 1]):
            if (target := int(closed.targets[hop])) not in cells:
                cells[target] = cells[state] + vectors[hop]
                queue.append(target)
    placed = np.array([cells[state] for state in range(len(closed))])
    steps = (placed[hop_sources(closed)] + vectors - placed[closed.targets]) // spider.legs
    return {(x, y) for x, y in steps.tolist() if x or y}
