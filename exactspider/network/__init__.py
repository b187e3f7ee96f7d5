"""States joined by hops with rates and shifts. Knows nothing of legs."""
