"""From a spider to its configurations and hops, in NumPy arrays.

`sizes` counts before anything is built. `enumeration` lists the configurations, as `cliques` of
`sites`, and `orbits` keeps one of each orbit under a group of symmetries. `hops` joins those,
finding each by its `keys`. For D, `classes` takes them straight to the closed classes and their
linear systems. Other questions need every configuration: `space` numbers them, and `graph` hands
them over as a `Network`. `moves` gives the hops of one placement, for walks with memory.
"""
