"""Monte Carlo in continuous time, from leg coordinates and with its own code for the rules.

`walkers` moves a batch by the `rules`, and `trail` keeps the sites it has visited. `run` records
batches at fixed times, as `results` that `files` writes and `curves` and `fits` fit. `stopping`,
`diffusion` and `unbinding` are runs that give one estimate each, of the kind in `uncertainty`.
`arguments` refuses runs that are too large.
"""
