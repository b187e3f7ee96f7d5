"""From a user's files and arrays to trajectories, logs and curves. Nothing here judges them.

`form` holds what the user says about the files. `formats` turns bytes into `records`, whose columns
have their standard `names`, and `layouts` turns those into walkers. Where that takes a guess,
`guesses` lists the other readings. `precision` tells how finely numbers were printed, and `keys`
sorts and groups rows quickly.
"""

from exactspider.errors import InvalidDataError as InvalidDataError
