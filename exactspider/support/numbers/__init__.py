"""Numbers and arrays of them.

`rational` is the exact type, `inputs` reads what users pass, and `records` writes a number for JSON
and CSV. `precision` sets that of FLINT's balls. `arrays` serves NumPy code.

`expressions` is the grammar of a rate with symbols, `symbols` hands such a rate to SymPy, and
`formula_text` writes a formula.
"""
