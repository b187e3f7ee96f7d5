"""A spider's configuration graph."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from exactspider import limits
from exactspider.configurations.hops import HopRules
from exactspider.configurations.sizes import RAISE_THE_LIMIT
from exactspider.configurations.space import ConfigurationSpace
from exactspider.errors import InvalidValueError, TooLargeError
from exactspider.model.spider import Configuration, Spider, require_spider
from exactspider.network.graph import Network
from exactspider.support.numbers.arrays import exact_integers, group_sums
from exactspider.support.numbers.inputs import WholeNumber, chosen_limit, quoted
from exactspider.support.numbers.rational import Rational
from exactspider.support.progress import Progress, silent

if TYPE_CHECKING:
    import networkx


def network_of(walker: Spider | Network, limit: int, progress: Progress = silent) -> Network:
    """Return a walker's network, refusing one of more than `limit` states."""
    if isinstance(walker, Network):
        if len(walker) > limit:
            raise TooLargeError(
                f"this network has {len(walker):,} states, past the limit of {limit:,}",
                advice=RAISE_THE_LIMIT,
            )
        return walker
    if not isinstance(walker, Spider):
        raise InvalidValueError(f"expected a Spider or a Network, not {quoted(walker)}")
    space = ConfigurationSpace(walker, limit)
    hops = HopRules(space.codes).network(space.orbits, progress)
    # Without symmetries, a hop's label is its kind.
    return Network(
        space,
        hops.offsets,
        hops.targets,
        hops.labels,
        hops.hop_kinds,
        walker.geometry.gram,
        walker.has_symmetric_gait,
    )


def configuration_network(
    spider: Spider,
    *,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> Network:
    """Return a spider as a `Network`, which can be saved or turned into arrays.

    Parameters
    ----------
    spider
        The spider.
    max_configurations
        Replaces the default limit on the number of configurations.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    Network
        Its states are the configurations, and its shifts those of the centre, in lattice
        coordinates.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.
    TooLargeError
        If there are more configurations than the limit.

    Examples
    --------
    >>> configuration_network(Spider(legs=2, span=1))
    <Network of 4 states and 16 hops>
    """
    limit = chosen_limit(max_configurations, limits.GRAPH_CONFIGURATIONS)
    return network_of(require_spider(spider), limit, progress or silent)


def configuration_graph(
    spider: Spider,
    *,
    as_text: bool = False,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> networkx.MultiDiGraph[Any]:
    """Return the graph of a spider's configurations, with one edge for each legal hop.

    Parameters
    ----------
    spider, max_configurations, progress
        As in `configuration_network`.
    as_text
        Whether labels and numbers become text, which networkx can save as GraphML or JSON.

    Returns
    -------
    networkx.MultiDiGraph
        A node is a sorted tuple of leg coordinates, the first at the origin. An edge has the
        hop's `rate`, and the `shift` of the centre in lattice coordinates.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.
    TooLargeError
        If there are more configurations than the limit.

    Examples
    --------
    >>> print(configuration_graph(Spider(legs=2, span=1)))
    MultiDiGraph with 4 nodes and 16 edges
    """
    network = configuration_network(
        spider, max_configurations=max_configurations, progress=progress
    )
    return network.to_networkx(as_text=as_text)


def hop_rates(
    spider: Spider,
    *,
    max_configurations: WholeNumber | None = None,
    progress: Progress | None = None,
) -> dict[Configuration, Rational]:
    """Return the total rate of the hops out of each configuration.

    Parameters
    ----------
    spider, max_configurations, progress
        As in `configuration_network`.

    Returns
    -------
    dict
        The rates by configuration, which is a sorted tuple of leg coordinates.

    Raises
    ------
    ImpossibleSpiderError
        If the legs do not fit within the span.
    TooLargeError
        If there are more configurations than the limit.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, the appendix.

    Examples
    --------
    >>> print(hop_rates(Spider(legs=2, span=2, metric="euclidean"))[(0, 0), (2, 0)])
    2
    """
    network = configuration_network(
        spider, max_configurations=max_configurations, progress=progress
    )
    rates = exact_integers(network.hop_kinds.rates, len(network.targets) + 1)
    totals = group_sums(rates[network.kinds], network.offsets).tolist()
    return {
        cast(Configuration, network.states.label(state)): Rational(
            total * network.hop_kinds.rate_unit
        )
        for state, total in enumerate(totals)
    }
