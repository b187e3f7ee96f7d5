"""Times until something first happens.

`exit` gives the time until a walker is a given distance away, from the chain that `ball` builds
unless `forecast` shows it to be too large. `law` describes any such time by its absorbing chain.
"""
