"""The mean squared displacement before the long-time limit.

`curve` encloses it at given times, for one of the `starts`. It solves the moments' `equations` by
one of three `methods`: `uniformization` averages the step-by-step `moments` over a Poisson clock,
`squaring` serves tiny stiff walkers, and `sweeps` the other stiff ones: they apply a `resolvent` to
a start that `smoothing` has rid of its fastest part, and invert a Laplace `transform`.
`with_memory` applies the methods to a cut through a spider's histories. `offset` gives the exact
constant by which <R²> exceeds 2dDt in the end.
"""

import lazy_loader

# Released paths. They load late, so that a declaration can be read without NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__, submod_attrs={"curve": ["msd", "msd_curve", "msd_envelope"]}
)
