"""Linear systems whose entries are polynomials in several variables.

`ring` does FLINT's arithmetic within a limit on the work, `ratios` divides polynomials by each
other, and `elimination` solves.
"""
