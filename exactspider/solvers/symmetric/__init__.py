"""Exact digits for symmetric systems, drawn from floating-point solves by `lifting`.

`inner` chooses those solves: SciPy's, `ssor` for the many that a fraction needs, or `halves` for
large systems, the last two on compiled kernels. `residual_bound` bounds the error closely, and
`checkpoints` lets a long lifting resume. `vector` lifts a whole solution, and `modular` checks a
fraction by another route.
"""
