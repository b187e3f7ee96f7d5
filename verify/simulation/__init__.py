"""Monte Carlo in continuous time, from leg coordinates and with its own code for the rules.

`walkers` moves a batch from its `starts` by the `rules`, and `trail` keeps its visited sites.
`confinement` tells a start that goes nowhere, and `networks` moves any other walker.
`run` records `batches` at fixed times, as `results` for `files`, `curves` and `fits`.
`stopping`, `diffusion` and `unbinding` are runs that give means with their `uncertainty`.
`exit` and `lattice_unbinding` follow each walker until it is far enough away, or lost.
`arguments` refuses runs that are too long, and `budget` fits the batches into memory.
"""
