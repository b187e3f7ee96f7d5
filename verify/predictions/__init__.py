"""What the rules imply, and what each known mistake implies. Nothing here sees a user's data.

`rules` gives the hop rates, true or with a mistake built in, and `mistakes` lists the known ones.
`markov`, `moments` and `waves` turn any such rules into means in floating point. `expectations`
gives the true values, from the engine wherever it has them. `passage` does both jobs for durations,
with `unbinding` for the model without a lattice.
"""
