"""Sparse elimination without fractions.

Each row is kept free of common factors. Its entries are then no longer than the minors that
Bareiss's method would hold, and much shorter where the chain is thin or reversible.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exactspider.solvers.symbolic.ring import Polynomial, Ring

# A row, a column and what to add there.
Entry = tuple[int, int, Polynomial]
# The entries by column. Right side number n is column ~n.
_Row = dict[int, Polynomial]

_STEPS_FORESEEN = 20
_LEAST_WORK_PER_ENTRY = 8_000


class Solution(NamedTuple):
    """The numerators for each right side, and their common denominator."""

    columns: list[list[Polynomial]]
    denominator: Polynomial


def solve(
    ring: Ring, entries: Iterable[Entry], right_sides: Sequence[Sequence[Polynomial]]
) -> Solution:
    """Solve a system in which no principal minor is 0, as in a Markov chain that can be left.

    Raises `ZeroDivisionError` if one is.
    """
    size = len(right_sides[0])
    rows: list[_Row] = [{~n: side[i] for n, side in enumerate(right_sides)} for i in range(size)]
    for i, j, value in entries:
        rows[i][j] = rows[i].get(j, ring.zero) + value
    rows = [{j: x for j, x in row.items() if not x.is_zero()} for row in rows]
    steps = _ordering(ring, rows)
    total = left = sum(cost for _, _, cost in steps)
    for pivot, below, cost in steps:
        ring.progress("Eliminating", total - left, total)
        if pivot not in rows[pivot]:
            raise ZeroDivisionError
        before = ring.spent
        for i in below:
            if pivot in rows[i]:
                rows[i] = _without(ring, rows[i], rows[pivot], pivot)
        left -= cost
        # Entries tend to grow, so the rest will hardly go at a better price than this step.
        ring.expect((ring.spent - before) * min(left // max(cost, 1), _STEPS_FORESEEN) // 2)
    return _substituted(ring, rows, [pivot for pivot, _, _ in steps], len(right_sides))


def _ordering(ring: Ring, rows: list[_Row]) -> list[tuple[int, set[int], int]]:
    """List each pivot, the rows to clear and their entries, taking the least fill first."""
    patterns = [{*row, i} for i, row in enumerate(rows)]
    users: dict[int, set[int]] = defaultdict(set)
    for i, pattern in enumerate(patterns):
        for j in pattern:
            users[j].add(i)

    def fill(k: int) -> int:
        return (len(patterns[k]) - 1) * (len(users[k]) - 1)

    queue, steps, total = sorted((fill(k), k) for k in range(len(rows))), [], 0
    while queue:
        promised, k = heapq.heappop(queue)
        if k not in users or promised != fill(k):
            continue
        below, columns = users.pop(k) - {k}, patterns[k] - {k}
        for i in below:
            patterns[i] = (patterns[i] | columns) - {k}
        for j in columns:
            users[j] = (users[j] | below) - {k}
        for i in below | columns:
            if i >= 0:
                heapq.heappush(queue, (fill(i), i))
        steps.append((k, below, cost := sum(len(patterns[i]) for i in below)))
        total += cost
        ring.expect(total * _LEAST_WORK_PER_ENTRY)
    return steps


def _without(ring: Ring, row: _Row, pivot_row: _Row, pivot: int) -> _Row:
    """Clear the pivot's column in `row`."""
    keep, take = ring.primitive([pivot_row[pivot], row[pivot]])
    combined = {j: ring.times(keep, x) for j, x in row.items() if j != pivot}
    for j, x in pivot_row.items():
        if j != pivot:
            combined[j] = combined.get(j, ring.zero) - ring.times(take, x)
    if not (kept := {j: x for j, x in combined.items() if not x.is_zero()}):
        raise ZeroDivisionError
    return dict(zip(kept, ring.primitive([*kept.values()]), strict=True))


def _substituted(ring: Ring, rows: list[_Row], order: list[int], sides: int) -> Solution:
    """Substitute backwards, extending the denominator by what each pivot does not divide."""
    columns: list[_Row] = [{} for _ in range(sides)]
    denominator = ring.one
    for done, k in enumerate(reversed(order)):
        ring.progress("Substituting", done, len(order))
        tops = {
            n: ring.times(rows[k].get(~n, ring.zero), denominator)
            - ring.dot((x, column[j]) for j, x in rows[k].items() if j in column)
            for n, column in enumerate(columns)
        }
        tops = {n: top for n, top in tops.items() if not top.is_zero()}
        extension, *values = ring.primitive([rows[k][k], *tops.values()])
        if extension == -ring.one:
            values = [-value for value in values]
        elif not extension.is_one():
            denominator = ring.times(denominator, extension)
            columns = [{j: ring.times(x, extension) for j, x in c.items()} for c in columns]
        for n, value in zip(tops, values, strict=True):
            columns[n][k] = value
    return Solution([[c.get(k, ring.zero) for k in range(len(rows))] for c in columns], denominator)
