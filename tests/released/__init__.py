"""What commit 7467162 released. It may grow, but none of it may break.

`record.py` ran on that commit and wrote `samples/`. It and the tests look at the code through
`surface.py` (names, signatures, options) and `examples.py` (values, command lines, seeded runs).
"""
