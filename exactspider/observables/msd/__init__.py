"""The mean squared displacement before the long-time limit.

`curve` encloses it at given times, for one of the `starts`. It solves the moments' `equations` by
one of three `methods`: `uniformization` averages the step-by-step `moments` over a Poisson clock,
`squaring` serves tiny stiff walkers, and `sweeps` the other stiff ones: they apply a `resolvent` to
a start that `smoothing` has rid of its fastest part, and invert a Laplace `transform`. `offset`
gives the exact constant by which it exceeds 2dDt in the end.
"""

from exactspider.observables.msd.curve import msd, msd_curve, msd_envelope

__all__ = ["msd", "msd_curve", "msd_envelope"]
