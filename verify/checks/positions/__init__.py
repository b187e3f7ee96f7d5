"""Positions at fixed times.

`check` runs the tests of `motion`. If they fail, `wrapping` looks for a periodic box and
`diagnosis` for a known mistake.
"""
