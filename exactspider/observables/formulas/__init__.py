"""Results as formulas in the rates.

`generators` turns SymPy expressions into ratios of polynomials, and `writing` turns those back.
`diffusion` has the public function for D, which reads its `walkers` and finds the `transport` of
each closed class. `unbinding` and `visit_time` pose the other small chains.
"""
