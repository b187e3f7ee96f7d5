"""Exact results for molecular spiders: many-legged walkers on a lattice.

A `model.Spider` becomes a `network.Network` by way of `configurations`. Each package of
`observables` asks one question of that network, and `solvers` does the linear algebra. `store`
keeps results, `tables` sweeps over many spiders, and `cli` prints. ``__init__.pyi`` lists the
public names, which load on first use so that the command line starts without NumPy or SymPy.
"""

import lazy_loader

from exactspider import _released  # noqa: F401

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
