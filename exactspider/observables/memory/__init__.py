"""Spiders whose legs are slower on sites that no leg has visited before.

`hops` follows every history for a fixed number of hops. `visit_time` gives the mean time to visit a
number of sites, which can be done on the chain. Both average over the `starts`.
"""

import lazy_loader

# Released paths. They load late, so that a declaration can be read without NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"hops": ["HopMeans", "after_hops"]}
)
