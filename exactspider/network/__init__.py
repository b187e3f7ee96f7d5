"""States joined by hops with rates and shifts. Knows nothing of legs.

`graph` defines the `Network`, whose `states` have labels and perhaps symmetries. A user's hops come
in and go out as a `hop_list`, which `exchange` converts for networkx. `classes` finds the closed
classes, `symmetry` their orbits, and `reduction` writes one class as a system for the solvers.
"""
