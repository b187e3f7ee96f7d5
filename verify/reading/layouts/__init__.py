"""From named columns to walkers.

`orders` renames columns that have no header. `clocks` supplies missing times, and `runs` and
`side_by_side` a missing column of walkers. `joining` makes one table of several files or sheets,
and `blocks` handles arrays with an axis for the walkers.

`kinds` then tells what the table holds, and keeps the columns of that kind. `trajectories`, `hops`,
`visits`, `curves` or `event_rows` arranges them, the last as an `event_log`, with `moves` finding
where each leg went. `windows` cuts a long trajectory into short ones, and `snapping` puts rounded
coordinates back on the lattice.
"""
