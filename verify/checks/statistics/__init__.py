"""The tests that every kind of data shares, and the verdict that they add up to.

A mean is held against an exact value in `comparisons`, or in `reported` if it comes with its own
error, and against a simulation in `two_sample`, at the times that `schedule` picks.
"""
