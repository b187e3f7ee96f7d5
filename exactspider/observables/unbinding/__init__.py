"""The time until a spider has no leg attached.

Without the lattice, `moments` gives exact means and variances, and `survival` encloses the chance
of being attached. `lattice` answers on the lattice: from one leg by the closed form of `from_one`,
and otherwise by solving the chain of `attachments`.
"""

import lazy_loader

# Released paths. They load late, so that a declaration can be read without NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "moments": [
            "unbinding_moment",
            "unbinding_polynomial",
            "unbinding_time",
            "unbinding_variance",
        ]
    },
)
