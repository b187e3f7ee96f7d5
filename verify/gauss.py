"""The Gauss circle count, in exact integers."""

import math

import numpy as np

from exactspider import TooLargeError
from exactspider.support.numbers.inputs import WholeNumber, whole_number
from verify import limits

_COLUMNS_AT_ONCE = 2**16


def gauss_count(n: WholeNumber) -> int:
    """Count the integer points with x² + y² ≤ `n`.

    Parameters
    ----------
    n
        The square of the circle's radius.

    Returns
    -------
    int
        The number of points, those on the circle included.

    Raises
    ------
    InvalidValueError
        If `n` is negative or not whole.
    TooLargeError
        If `n` is above 10^18.

    Examples
    --------
    >>> gauss_count(50)
    161
    """
    n = whole_number(n, "n", 0)
    if n > limits.GAUSS_SQUARED_RADIUS:
        raise TooLargeError("the Gauss count takes n up to 10^18")
    radius, corner = math.isqrt(n), math.isqrt(n // 2)
    # A quadrant is the inscribed square and two equal caps beyond it.
    cap = 0
    for first in range(corner + 1, radius + 1, _COLUMNS_AT_ONCE):
        x = np.arange(first, min(first + _COLUMNS_AT_ONCE, radius + 1), dtype=np.int64)
        room = n - x * x
        # Below 2^63 the floating-point root is off by less than one; integers settle it.
        height = np.sqrt(room).astype(np.int64)
        height -= height * height > room
        height += (height + 1) * (height + 1) <= room
        cap += int(height.sum())
    return 1 + 4 * (radius + corner**2 + 2 * cap)
