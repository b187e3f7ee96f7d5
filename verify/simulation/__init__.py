"""Monte Carlo in continuous time, from leg coordinates and with its own code for the rules.

`batches` drives every run, `arguments` refuses those that are too long, and `budget` sizes them.
`walkers` moves a batch from its `starts` by the `rules`, and `trail` keeps its visited sites.
`walk` follows a single spider, which `walk_pictures` draws.
`confinement` tells a start that goes nowhere, and `networks` moves any other walker.
`run` records walkers at fixed times, as `results` for `files`, `plot`, `curves` and `fits`.
`diffusion`, `exit`, `unbinding`, `lattice_unbinding` and `stopping` give means with `uncertainty`.
`memory_law` moves `hoppers` by a `hop_table`, without rejections, and `clocks` extrapolates them.
"""
