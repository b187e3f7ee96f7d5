"""From a spider to its network of configurations, in NumPy arrays.

`sizes` counts before anything is built. `enumeration` lists the configurations, as `cliques` of
`sites`; `space` numbers them, finding each by its `keys`; `hops` joins them; and `graph` hands the
result over as a `Network`. `moves` gives the hops of one placement, for walks with memory.
"""
