"""Independent checks of spider simulators, and of exactspider itself.

To judge a simulator, `reading` arranges its output, `predictions` says what the rules imply,
`checks` compares the two under the user's `options`, and `reporting` shows the verdict. To judge
the engine, `crosscheck` holds it against `simulation` and `gauss`, and `paper` holds the published
results against all three. ``__init__.pyi`` lists the public names, which load on first use so that
the command line starts without NumPy or pandas.
"""

import lazy_loader

from verify import _released  # noqa: F401

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
