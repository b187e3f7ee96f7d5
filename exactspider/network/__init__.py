"""States joined by hops with rates and shifts. Knows nothing of legs.

`graph` defines the `Network`, whose `states` have labels and perhaps symmetries. A user's hops come
in and go out as a `hop_list`, converted by `hop_arrays`, `hop_file` and, for networkx, `exchange`.
`spelling` writes them as text, and `rounding` finds shifts that cancel only nearly.

`classes` finds the closed classes, and `periods` how far their cycles move the walker. With
symmetric rates, `symmetry` chooses a group, and `folding` keeps one state of each of its orbits.
`folded_classes` finds the classes in that form, and `reduction` writes one class as a system for
the solvers.
"""
