"""Exact integer linear algebra. Knows nothing of spiders or networks.

`exact` takes a `system` and chooses between `dense` (FLINT) and `lifting`, which draws exact digits
from floating-point solves. `inner` chooses those: SciPy's, `sweeps` on the compiled `kernel` for
the many solves of a fraction, or `halves` on `halves_kernel` for large systems. `forest` bounds the
error closely. From the digits `reconstruction` recovers a fraction and `vector` a whole solution,
while `checkpoints` lets a long lifting resume. `modular` checks a fraction by another route.
`fixed_point` iterates a matrix.
`certified` proves digits for chains with any rates, and takes over where the lifting stalls.
`accrual` gives what a chain accrues until it is absorbed, as a fraction or as proven digits.
"""
