"""The time until a spider has no leg attached.

`moments` gives exact means and variances, and `survival` encloses the chance of being attached.
"""

from exactspider.observables.unbinding.moments import (
    unbinding_moment,
    unbinding_polynomial,
    unbinding_time,
    unbinding_variance,
)

__all__ = ["unbinding_moment", "unbinding_polynomial", "unbinding_time", "unbinding_variance"]
