"""From a user's files and arrays to trajectories, logs and curves. Nothing here judges them.

`form` holds what the user says about the files. `sources` tells a file's format, and hands it to
the reader of text tables, to `numpy_files` or to `data_frames`, unless `foreign` refuses it;
`arrays` takes data from memory. The columns get their standard `names` and become `records`.
`frames` supplies missing times, and `runs` and `side_by_side` a missing column of walkers.

`kinds` then tells what the records hold. `trajectories`, `hops`, `curves` or `event_rows` arranges
them, the last as an `event_log`, and `windows` cuts a long trajectory into short ones. `snapping`
and `precision` deal with the rounding of printed numbers, and `keys` sorts and groups rows quickly.
"""

from exactspider.errors import InvalidDataError as InvalidDataError
