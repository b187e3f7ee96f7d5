"""Exact integer linear algebra. Knows nothing of spiders or networks.

`exact` takes a `system` and chooses between `dense` (FLINT) and the lifting in `symmetric`.
`certified` proves digits for Markov chains with any rates, and takes over where the lifting stalls.
`reconstruction` recovers a fraction from digits. `absorption` gives what a chain accrues until it
is absorbed, as a fraction or as proven digits. `fixed_point` iterates a matrix. `symbolic` solves
systems of polynomials.
"""
