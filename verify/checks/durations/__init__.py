"""Data that hold one time for each walker, such as the time until it unbinds or exits.

`times` tests them against any model's prediction, and `check` makes the report.
"""
