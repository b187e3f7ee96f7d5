"""Times until something first happens.

`exit` gives the time until a walker is a given distance away, from the chain that `ball` builds
once `forecast` has found it small enough. `law` describes any such time by its absorbing chain,
and `reach` holds the limits that all of them share.
"""
