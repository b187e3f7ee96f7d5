"""The result of a check, and the ways to show it.

`contents` holds the fields. `text`, `junit` and `plot` each render them, and `report` joins fields
and renderings in the `Report` that users get.
"""
