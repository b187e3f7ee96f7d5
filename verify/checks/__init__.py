"""Holding what was read against what is predicted.

Each kind of data has its check: `positions`, `events`, `curves`, `durations`, `estimates`, and
`simulated` where exact values are few or none. They share `statistics`, `starts` and the search
for causes in `diagnosis`. `files` and `dispatch` hand data to the right check, and `suite` runs a
simulator over the standard cases.
"""
