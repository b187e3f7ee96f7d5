"""Plumbing with no physics, written once for the engine and for `verify`.

Numbers: `rational` is the exact type, `inputs` reads what users pass, `precision` sets that of
FLINT's balls, `arrays` and `compiled` serve NumPy and Numba code. Files: `storage` writes safely,
`text_tables` reads. Output: `wording`, `notebook` and `pictures`. Running: `commands`, `progress`
and `executors`. `moved` keeps released import paths alive.
"""
