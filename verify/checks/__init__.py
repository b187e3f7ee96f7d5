"""Holding what was read against what is predicted.

There is a module or package for each kind of data: `positions`, `events`, `curves`, `unbinding`
and `estimates`. Each makes comparisons with `statistics`, `reported`, `repeats` and `starts`;
`verdict` turns them into a report, and `diagnosis` ranks the mistakes that fit a failed one.
`passage` takes exit times and lattice unbinding times, which `durations` finds in a table.
`simulated` takes visited counts, and positions for which exact values are few or none.
`files` hands data to the right check, and `suite` runs a simulator over the standard cases.
"""
