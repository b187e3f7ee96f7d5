"""Event logs, which list every hop.

`check` has `rounding` undo the printing of the times, and `audit` replay the log. `legality`
explains an illegal hop. A legal log is tested for its `waits`, its `choices` of hops, and for
`persistence` and other `dependence` on the `circumstances` in its `history`. `snapshots` gives its
positions their checks, `memory` adds the exact means with memory, and `diagnosis` replays a failed
log under each known mistake.
"""
