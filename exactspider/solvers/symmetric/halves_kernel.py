"""The compiled loops of `HalvesSolver`, each over rows `first` to `stop`. Importing needs Numba.

The iteration is in Eisenstat's form, with two sweeps and no product. Each loop returns its share
of a sum, or 0. Indices are unsigned, which spares Numba's test for negative ones.
"""

import numpy as np

from exactspider.support.numbers.arrays import Floats, Integers
from exactspider.support.runtime.compiled import compiled

RELAXATION = 1.4

# The offsets, where each row's earlier and foreign entries end, the columns, the entries, the
# diagonal and the weights.
Rows = tuple[Integers, Integers, Integers, Integers, Integers, Integers]

_compiled = compiled(fastmath={"contract", "nsz"}, error_model="numpy")


@_compiled
def arrange_rows(rows: Rows, first: int, stop: int, spare: Integers) -> None:
    """Order each row's entries: earlier rows of this part, rows of other parts, later rows.

    `spare` has room for a whole row of columns and entries, for each of the three groups.
    """
    offsets, ends, columns, entries, _, _ = rows
    for row in range(first, stop):
        earlier = foreign = later = 0
        for entry in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
            column = np.int64(columns[entry])
            # Writing to all three groups and counting in one avoids a branch.
            spare[0, earlier, 0] = spare[1, foreign, 0] = spare[2, later, 0] = column
            spare[0, earlier, 1] = spare[1, foreign, 1] = spare[2, later, 1] = entries[entry]
            earlier += int((first <= column) & (column < row))
            foreign += int((column < first) | (stop <= column))
            later += int((row < column) & (column < stop))
        ends[row, 0], ends[row, 1] = earlier, earlier + foreign
        at = offsets[row]
        for group, count in enumerate((earlier, foreign, later)):
            for place in range(count):
                columns[at], entries[at] = spare[group, place, 0], spare[group, place, 1]
                at += 1


@compiled(fastmath={"contract", "nsz"}, inline="always")
def _sum(columns: Integers, entries: Integers, first: int, stop: int, values: Floats) -> float:
    total = 0.0
    for entry in range(np.uint64(first), np.uint64(stop)):
        total += entries[entry] * values[columns[entry]]
    return total


@_compiled
def begin(rows: Rows, first: int, stop: int, right_side: Floats, residual: Floats) -> float:
    """Precondition the right side; return its squared norm."""
    offsets, ends, columns, entries, diagonal, weights = rows
    norm = 0.0
    for row in range(np.uint64(first), np.uint64(stop)):
        earlier = _sum(columns, entries, offsets[row], offsets[row] + ends[row, 0], residual)
        residual[row] = RELAXATION / diagonal[row] * (right_side[row] - earlier)
        norm += diagonal[row] * weights[row] * residual[row] ** 2
    return norm


@_compiled
def sweep_back(
    rows: Rows,
    first: int,
    stop: int,
    turn: float,
    residual: Floats,
    direction: Floats,
    backward: Floats,
) -> float:
    """Turn the direction, and solve the upper triangle for it."""
    offsets, ends, columns, entries, diagonal, _ = rows
    for following in range(stop, first, -1):
        row = np.uint64(following - 1)
        end = offsets[np.uint64(following)]
        later = _sum(columns, entries, offsets[row] + ends[row, 1], end, backward)
        direction[row] = residual[row] + turn * direction[row]
        backward[row] = direction[row] - RELAXATION / diagonal[row] * later
    return 0.0


@_compiled
def sweep_forward(
    rows: Rows, first: int, stop: int, direction: Floats, backward: Floats, forward: Floats
) -> float:
    """Solve the lower triangle, and add what joins the parts; return the curvature."""
    offsets, ends, columns, entries, diagonal, weights = rows
    curvature = 0.0
    for row in range(np.uint64(first), np.uint64(stop)):
        start, middle = offsets[row], offsets[row] + ends[row, 0]
        total = _sum(columns, entries, start, middle, forward)
        total -= _sum(columns, entries, middle, start + ends[row, 1], backward)
        given = direction[row] - (2 - RELAXATION) * backward[row]
        forward[row] = given - RELAXATION / diagonal[row] * total
        curvature += diagonal[row] * weights[row] * direction[row] * (forward[row] + backward[row])
    return curvature


@_compiled
def advance(
    rows: Rows,
    first: int,
    stop: int,
    length: float,
    backward: Floats,
    forward: Floats,
    residual: Floats,
    solution: Floats,
) -> float:
    """Take a step of this length; return the residual's squared norm."""
    _, _, _, _, diagonal, weights = rows
    norm = 0.0
    for row in range(np.uint64(first), np.uint64(stop)):
        solution[row] += length * backward[row]
        residual[row] -= length * (forward[row] + backward[row])
        norm += diagonal[row] * weights[row] * residual[row] ** 2
    return norm
