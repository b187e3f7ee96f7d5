"""Shifts that were rounded before they reached us.

Shifts are taken exactly. If they were computed in floating point, or printed with a few decimals, a
hop may not quite undo its reverse, and a cycle that should close may not. Either shows up as a tiny
velocity or D that the user never meant.
"""

from collections import defaultdict
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from exactspider.network.hop_list import HopList, Move, is_hop, reverse
from exactspider.support.numbers.inputs import Vector, quoted
from exactspider.support.numbers.rational import decimal_text

Rounding: TypeAlias = Literal["warn", "remove", "keep"]
CHOICES = ("warn", "remove", "keep")
ADVICE = (
    'Pass rounding="remove" (--rounding remove) to take the rounding out, '
    'or "keep" if the shifts are meant as they are.'
)
# A mismatch counts as rounding if the hops are this many times longer. Six decimals pass.
ROUNDING_RATIO = 10**5


class _Repair(NamedTuple):
    """The shift that some moves should have had, and a sentence on what was wrong."""

    shifts: dict[Move, Vector]
    finding: str


def without_rounding(listed: HopList) -> tuple[HopList, str]:
    """Return the hops with their rounding removed, and what was found, or "" if nothing was."""
    findings = []
    if max((_length(shift) for _, _, shift in listed.rates), default=0) >= ROUNDING_RATIO:
        for find in (_unmatched_reverses, _unclosed_cycles):
            if repair := find(listed):
                listed = _repaired(listed, repair.shifts)
                findings.append(repair.finding)
    return listed, " ".join(findings)


def _length(shift: Vector) -> int:
    return max(map(abs, shift))


def _gap(one: Vector, other: Vector) -> int:
    return max(abs(x - y) for x, y in zip(one, other, strict=True))


def _moves(listed: HopList) -> list[Move]:
    return [move for move, rate in listed.rates.items() if is_hop(move, rate)]


def _repaired(listed: HopList, shifts: dict[Move, Vector]) -> HopList:
    rates: dict[Move, int] = defaultdict(int)
    for move, rate in listed.rates.items():
        rates[move[0], move[1], shifts.get(move, move[2])] += rate
    return listed._replace(rates=dict(rates))


def _size_text(size: int, unit: Fraction) -> str:
    return format(float(decimal_text(size * unit, 2)), ".2g")


def _unmatched_reverses(listed: HopList) -> _Repair | None:
    """Give a hop and its near reverse the shift of the one with fewer digits."""
    lone: dict[tuple[int, int], list[Move]] = defaultdict(list)
    for move in _moves(listed):
        if not listed.rates.get(reverse(move)):
            lone[move[:2]].append(move)
    shifts: dict[Move, Vector] = {}
    worst = (0, 0, 0)
    for (source, target), moves in lone.items():
        for move in moves:
            for back in lone.get((target, source), ()):
                mirrored = reverse(back)[2]
                gap = _gap(move[2], mirrored)
                if gap * ROUNDING_RATIO <= _length(move[2]) and not {move, back} & shifts.keys():
                    shift = min(move[2], mirrored, key=lambda s: _digits(s, listed.shift_unit))
                    shifts[move], shifts[back] = shift, tuple(-x for x in shift)
                    worst = max(worst, (gap, -source, -target))
    if not shifts:
        return None
    ends = " -> ".join(quoted(listed.labels[-state]) for state in worst[1:])
    return _Repair(
        shifts,
        f"The shifts of {len(shifts):,} hops differ from those of their reverses only by rounding "
        f"(at most {_size_text(worst[0], listed.shift_unit)}, for {ends}), which can give the "
        "walker a tiny velocity.",
    )


def _digits(shift: Vector, unit: Fraction) -> int:
    return max((x * unit).denominator for x in shift)


def _unclosed_cycles(listed: HopList) -> _Repair | None:
    """Close the cycles of each set of states whose cycles all nearly close, axis by axis."""
    shifts: dict[Move, Vector] = {}
    worst = (0, 0)
    for leaving in _recurring_moves(listed):
        longest = max(_length(move[2]) for moves in leaving.values() for move in moves)
        for axis in range(len(listed.gram)):
            for move, gap in _small_gaps(leaving, axis, longest // ROUNDING_RATIO).items():
                shift = shifts.get(move, move[2])
                shifts[move] = (*shift[:axis], shift[axis] - gap, *shift[axis + 1 :])
                worst = max(worst, (abs(gap), -move[0]))
    if not shifts:
        return None
    along = " along one axis or more" if len(listed.gram) > 1 else ""
    return _Repair(
        shifts,
        f"From state {quoted(listed.labels[-worst[1]])}, the walker's motion{along} is no more "
        "than the rounding of the shifts: every cycle of hops comes back to where it began, to "
        f"about {_size_text(worst[0], listed.shift_unit)}, so the walker is really caged.",
    )


def _recurring_moves(listed: HopList) -> list[dict[int, list[Move]]]:
    """Return, for each closed class, the moves out of each of its states."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    moves, size = _moves(listed), len(listed.labels)
    ends = np.array([move[:2] for move in moves], dtype=np.int64).reshape(-1, 2).T
    links = csr_array((np.ones(len(moves), dtype=bool), tuple(ends)), shape=(size, size))
    components = connected_components(links, connection="strong")[1]
    left, entered = components[ends]
    leaking = set(left[left != entered].tolist())
    classes: dict[int, dict[int, list[Move]]] = defaultdict(dict)
    for move, component in zip(moves, left.tolist(), strict=True):
        if component not in leaking:
            classes[component].setdefault(move[0], []).append(move)
    return list(classes.values())


def _small_gaps(leaving: dict[int, list[Move]], axis: int, allowed: int) -> dict[Move, int]:
    """Return by how much moves miss their targets' positions, unless one misses by too much."""
    queue = [next(iter(leaving))]
    positions, gaps = {queue[0]: 0}, {}
    for state in queue:
        for move in leaving[state]:
            arrival = positions[state] + move[2][axis]
            if move[1] not in positions:
                positions[move[1]] = arrival
                queue.append(move[1])
            elif gap := arrival - positions[move[1]]:
                if abs(gap) > allowed:
                    return {}
                gaps[move] = gap
    return gaps
