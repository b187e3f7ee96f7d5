"""Spiders whose legs are slower on sites that no leg has visited before.

`hops` follows every history for a fixed number of hops. `visit_time` gives the mean time to visit a
number of sites, which can be done on the chain. Both average over the `starts`.
"""

from exactspider.observables.memory.hops import HopMeans, after_hops

__all__ = ["HopMeans", "after_hops"]
