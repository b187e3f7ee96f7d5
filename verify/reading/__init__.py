"""From a user's files and arrays to trajectories and event logs. Nothing here judges them.

`sources` tells a file's format, and hands it to `npz` or to the reader of text tables; `arrays`
takes data from memory. The columns get their standard `names` and become `records`. `kinds` tells
what those hold, and `trajectories` or `event_rows` arranges them, the latter as an `event_log`.
`snapping` undoes the rounding of printed coordinates, and `keys` sorts and groups rows quickly.
"""

from exactspider.errors import InvalidDataError as InvalidDataError
