"""Spiders whose legs are slower on sites that no leg has visited before.

`hops` follows every history for a fixed number of hops, on any lattice. The rest is for the chain,
where the `states` are few. `visit_time` eliminates them site by site, and a `cut` makes a finite
network of them, for the questions in other packages. All these average over the `starts`. The
long-time `law` needs only the spider's stationary state at the `edge` of the visited sites.
"""

import lazy_loader

# Released paths. They load late, so that a declaration can be read without NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"hops": ["HopMeans", "after_hops"]}
)
