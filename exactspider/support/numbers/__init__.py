"""Numbers and arrays of them.

`rational` is the exact type, `inputs` reads what users pass, and `records` writes a number for JSON
and CSV. `precision` sets that of FLINT's balls. `arrays` serves NumPy code.
"""
