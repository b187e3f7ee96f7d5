"""The diffusion coefficient, tensor and velocity.

`lookup` has the public functions. Following its `options`, it tries the store, then the closed
forms of `bipeds`, and then computes: `exact` for fractions, one class at a time in `transport`, or
`enclosure` for proven digits.
"""
