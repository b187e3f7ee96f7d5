"""Proven bounds from sparse solves, for rates of any length. docs/method.md has the proofs.

A `markov` chain gives integer `equations`. A `refinement` of their solution keeps its residual
exactly, and takes its corrections from an inner solver that is never trusted: those of `floating`,
`wells` or `elimination`, tried in the order of `fallbacks`. The last two end in a dense `core`. The
residual becomes a bound in `absorbing` for a chain that ends, in `closed` for one that does not,
and in `forms` for a symmetric `System`.
"""
