"""Event logs, which list every hop.

`check` has `audit` replay the log, which tests the waits and, through `choices`, the hops chosen.
`legality` explains an illegal hop, `memory` adds the exact means with memory, and `diagnosis`
replays a failed log under each known mistake.
"""
