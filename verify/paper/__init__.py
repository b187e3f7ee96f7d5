"""The paper of Antal and Krapivsky, reproduced as one report.

`von_neumann`, `euclidean`, `visited`, `one_leg`, `memory` and `large_spans` each hold a part of
what is `printed` against the engine or the simulated `runs`, and give their rows as `claims`.
`report` writes those, our `additions` to the paper and the `figures` as one page.
"""
