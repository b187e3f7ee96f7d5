"""The time until a spider has no leg attached.

Without the lattice, `moments` gives exact means and variances, and `survival` encloses the chance
of being attached. `lattice` answers on the lattice: from one leg by the closed form of `from_one`,
and otherwise by solving the chain of `attachments`.
"""

from exactspider.observables.unbinding.moments import (
    unbinding_moment,
    unbinding_polynomial,
    unbinding_time,
    unbinding_variance,
)

__all__ = ["unbinding_moment", "unbinding_polynomial", "unbinding_time", "unbinding_variance"]
