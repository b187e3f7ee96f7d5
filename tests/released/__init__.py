"""What each release offered. It may grow, but none of it may break.

`record.py` ran on each released commit and wrote its folder in `samples/`. It and the tests look at
the code through `surface.py` (names, signatures, options) and through a module of examples for each
release (values, command lines, seeded runs).
"""

from tests.released import first, second

RELEASES = {"7467162": first, "f941204": second}
