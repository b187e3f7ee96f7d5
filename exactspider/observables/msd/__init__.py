"""The mean squared displacement before the long-time limit.

`curve` encloses it at given times by averaging the step-by-step `moments` over a Poisson clock.
`offset` gives the exact constant by which it exceeds 2dDt in the end.
"""

from exactspider.observables.msd.curve import msd, msd_curve, msd_envelope

__all__ = ["msd", "msd_curve", "msd_envelope"]
