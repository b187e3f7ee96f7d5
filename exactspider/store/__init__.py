"""Results kept on disk, which the observables look up before they compute.

`shipped` reads the tables in data/. `cache` holds what the user has computed, as the JSON of
`records`. Building and auditing data/ need the observables, and so belong to `datasets`.
"""
