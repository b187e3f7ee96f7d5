"""The diffusion coefficient, tensor and velocity.

`lookup` has the public functions. Following its `options`, it tries the store, where `stored`
completes old entries, then the closed forms of `bipeds`, and then computes. Fractions come from
`exact`, one class at a time in `transport`. Proven digits come from `enclosure`, which narrows
`symmetric_bounds` or `biased_bounds` until they have the `widths` promised. `budget` sets the
limits of both from the memory available, and advises a walker that is past them.
"""
