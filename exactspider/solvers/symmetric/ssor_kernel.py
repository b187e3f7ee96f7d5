"""The compiled loops of `SweepSolver`. Importing this module needs Numba."""

import numpy as np

from exactspider.support.numbers.arrays import Floats, Integers
from exactspider.support.runtime.compiled import compiled

# Rows are summed this many at a time, which hides the latency of each addition.
LANES = 4
RELAXATION = 1.35
# A level stays within one block of rows, so that the values it reads lie close together.
_BLOCK_ROWS = 8192

# Where each group of LANES rows starts, the interleaved columns, and their factors unless all 1.
Triangle = tuple[Integers, Integers, Floats | None]


_compiled = compiled(fastmath={"reassoc", "contract", "nsz"}, error_model="numpy")


@_compiled
def dependency_levels(offsets: Integers, columns: Integers, levels: Integers) -> None:
    """Number the rows so that each needs, of the rows before it, only those of lower levels."""
    floor = highest = 0
    for row in range(len(levels)):
        if row % _BLOCK_ROWS == 0:
            floor = highest
        level = floor
        for entry in range(offsets[row], offsets[row + 1]):
            if columns[entry] < row and levels[columns[entry]] >= level:
                level = levels[columns[entry]] + 1
        levels[row] = level
        if level > highest:
            highest = level


@_compiled
def _sweep(
    starts: Integers,
    columns: Integers,
    factors: Floats | None,
    scale: Floats,
    given: Floats,
    values: Floats,
    stride: np.int64,
) -> None:
    """Set values = given + scale · (triangle · values); `values` goes on with their negatives."""
    # Unsigned indices spare Numba's test for negative ones.
    one, two, three, lanes = np.uint64(1), np.uint64(2), np.uint64(3), np.uint64(LANES)
    size, groups = np.uint64(len(given)), len(starts) - 1
    first = groups - 1 if stride < 0 else 0
    for group in range(groups):
        a = b = c = d = 0.0
        at, stop = np.uint64(starts[group]), np.uint64(starts[group + 1])
        while at < stop:
            if factors is None:
                a += values[columns[at]]
                b += values[columns[at + one]]
                c += values[columns[at + two]]
                d += values[columns[at + three]]
            else:
                a += values[columns[at]] * factors[at]
                b += values[columns[at + one]] * factors[at + one]
                c += values[columns[at + two]] * factors[at + two]
                d += values[columns[at + three]] * factors[at + three]
            at += lanes
        row = np.uint64(first + stride * group) * lanes
        a = given[row] + scale[row] * a
        b = given[row + one] + scale[row + one] * b
        c = given[row + two] + scale[row + two] * c
        d = given[row + three] + scale[row + three] * d
        values[row], values[row + one], values[row + two], values[row + three] = a, b, c, d
        row += size
        values[row], values[row + one], values[row + two], values[row + three] = -a, -b, -c, -d


@_compiled
def begin(lower: Triangle, scale: Floats, metric: Floats, work: Floats, swept: Floats) -> float:
    """Start conjugate gradients on the right side in ``work[0]``; return its squared norm."""
    given, residual, direction, solution = work[0], work[1], work[2], work[3]
    forward, norm = swept[0], 0.0
    for i in range(len(scale)):
        given[i] *= scale[i]
    _sweep(lower[0], lower[1], lower[2], scale, given, forward, np.int64(1))
    for i in range(len(scale)):
        residual[i] = direction[i] = forward[i]
        solution[i] = 0.0
        norm += metric[i] * forward[i] ** 2
    return norm


@_compiled
def iterate(
    lower: Triangle,
    upper: Triangle,
    scale: Floats,
    metric: Floats,
    work: Floats,
    swept: Floats,
    norm: float,
    goal: float,
    iterations: int,
) -> float:
    """Iterate in Eisenstat's form, two sweeps and no product each; return the squared norm."""
    given, residual, direction, solution = work[0], work[1], work[2], work[3]
    forward, backward = swept[0], swept[1]
    for _ in range(iterations):
        if not norm > goal:
            break
        _sweep(upper[0], upper[1], upper[2], scale, direction, backward, np.int64(-1))
        for i in range(len(scale)):
            given[i] = direction[i] - (2 - RELAXATION) * backward[i]
        _sweep(lower[0], lower[1], lower[2], scale, given, forward, np.int64(1))
        curvature = 0.0
        for i in range(len(scale)):
            curvature += metric[i] * direction[i] * (forward[i] + backward[i])
        length, previous, norm = norm / curvature, norm, 0.0
        for i in range(len(scale)):
            residual[i] -= length * (forward[i] + backward[i])
            norm += metric[i] * residual[i] ** 2
        turn = norm / previous
        for i in range(len(scale)):
            solution[i] += length * backward[i]
            direction[i] = residual[i] + turn * direction[i]
    return norm
