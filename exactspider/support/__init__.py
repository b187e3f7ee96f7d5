"""Plumbing with no physics, written once for the engine and for `verify`.

`numbers`, `files` and `runtime` are packages. `commands` has the building blocks of the two
programs, and `progress`, `wording`, `notebook`, `pictures` and `figures` those of what people see.
"""
