"""Tables of time and mean. `points` pairs each time with its true mean, and `check` reports."""
