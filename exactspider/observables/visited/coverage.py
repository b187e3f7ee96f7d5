"""Which spiders the long-time law covers: those that diffuse over the whole plane, without bias."""

import numpy as np

from exactspider.errors import ClassesDifferError, UnsupportedError
from exactspider.model.gait import vector_text
from exactspider.model.spider import Sites, Spider
from exactspider.network.classes import class_kind, closed_classes, is_caged, reachable_from
from exactspider.network.graph import Network, restrict
from exactspider.network.periods import cycles_of, echelon_basis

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
    if not all(np.isin(images, states).any() for states in classes) and not all(
        is_caged(restrict(network, states)) for states in classes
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
    if reason := _shortfall(closed):
        raise UnsupportedError(f"the law At/ln(Bt) does not cover {reason}; {_INSTEAD}")
    return closed


def _shortfall(closed: Network) -> str | None:
    if not (periods := echelon_basis(cycles_of(closed).misses)):
        return f"a {class_kind(closed)} spider, which has D = 0"
    if len(periods) == 1:
        return "a spider that moves only along a line"
    if (index := int(periods[0][0] * periods[1][1] * closed.hop_kinds.shift_unit**2)) > 1:
        return f"a spider that reaches only one in {index:,} of its translates"
    return None
