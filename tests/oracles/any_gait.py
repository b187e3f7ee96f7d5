"""Event logs on any lattice and with any gait, in plain Python.

Each spider's rules are written out by hand. Nothing of the project is imported.
"""

import itertools
import math
import random
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np


class Walker(NamedTuple):
    """`options` name the spider to the checker; `fits` takes the legs, in the order of `start`."""

    options: dict
    start: tuple
    hops: dict
    fits: Callable
    axes: tuple | None = None


def _all_pairs(is_near):
    def fits(legs):
        return all(is_near(*np.subtract(*pair)) for pair in itertools.combinations(legs, 2))

    return fits


SQUARE = dict.fromkeys([(1, 0), (-1, 0), (0, 1), (0, -1)], 1)
ROW = ((0, 0), (1, 0), (2, 0))
WALKERS = {
    "Manhattan tripod": Walker(
        {"legs": 3, "span": 2, "metric": "manhattan"},
        ROW,
        SQUARE,
        _all_pairs(lambda x, y: abs(x) + abs(y) <= 2),
    ),
    "Euclidean tripod": Walker(
        {"legs": 3, "span": "sqrt(5)", "metric": "euclidean"},
        ROW,
        SQUARE,
        _all_pairs(lambda x, y: x * x + y * y <= 5),
    ),
    "triangular tripod": Walker(
        {"legs": 3, "span": "sqrt(3)", "lattice": "triangular"},
        ((0, 0), (1, 0), (0, 1)),
        SQUARE | {(1, -1): 1, (-1, 1): 1},
        _all_pairs(lambda a, b: a * a + a * b + b * b <= 3),
        ((1, 0), (0.5, math.sqrt(3) / 2)),
    ),
    "cubic biped": Walker(
        {"legs": 2, "span": 1, "lattice": "cubic"},
        ((0, 0, 0), (1, 0, 0)),
        dict.fromkeys([(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)], 1),
        _all_pairs(lambda *offset: max(map(abs, offset)) <= 1),
    ),
    "centipede": Walker(
        {"legs": 3, "span": 2, "lattice": "chain", "centipede": True},
        ((0,), (1,), (3,)),
        {(1,): 1, (-1,): 1},
        lambda legs: all(b - a <= 2 for (a,), (b,) in itertools.pairwise(legs)),
    ),
    "biped with long hops": Walker(
        {"legs": 2, "span": 3, "lattice": "chain", "gait": "1 -1 2:1/2 -2:1/2", "passing": False},
        ((0,), (1,)),
        {(1,): 1, (-1,): 1, (2,): 0.5, (-2,): 0.5},
        lambda legs: 0 < legs[1][0] - legs[0][0] <= 3,
    ),
    "biped with drift": Walker(
        {"legs": 2, "span": 2, "gait": "1,0:2 -1,0:1/4 0,1:1/2 0,-1:1/2"},
        ROW[:2],
        {(1, 0): 2, (-1, 0): 0.25, (0, 1): 0.5, (0, -1): 0.5},
        _all_pairs(lambda x, y: max(abs(x), abs(y)) <= 2),
    ),
}
TRIPOD = Walker({"legs": 3, "span": 2}, ROW, SQUARE, _all_pairs(lambda *d: max(map(abs, d)) <= 2))


def _moved(site, hop, sign=1):
    return tuple(a + sign * b for a, b in zip(site, hop, strict=True))


def event_rows(walker, until, walkers, seed, redraw=0.0):
    """Return rows of walker, time, leg and Cartesian site, up to the time `until`.

    `redraw` is a fault: the chance that a hop which would undo the last one is drawn again.
    """

    @cache
    def open_hops(shape):
        found = {}
        for (leg, site), (hop, rate) in itertools.product(enumerate(shape), walker.hops.items()):
            legs = (*shape[:leg], _moved(site, hop), *shape[leg + 1 :])
            if len(set(legs)) == len(legs) and walker.fits(legs):
                found[leg, hop] = rate, tuple(_moved(other, legs[0], -1) for other in legs)
        return found, [*found], [*itertools.accumulate(rate for rate, _ in found.values())]

    draw, rows = random.Random(seed), []
    for number in range(walkers):
        legs, shape, now, back = list(walker.start), walker.start, 0, None
        rows += [(number, 0, leg, *site) for leg, site in enumerate(legs)]
        while True:
            found, hops, sums = open_hops(shape)
            if (now := now + draw.expovariate(sums[-1])) > until:
                break
            leg, hop = draw.choices(hops, cum_weights=sums)[0]
            if (leg, hop) == back and draw.random() < redraw:
                leg, hop = draw.choices(hops, cum_weights=sums)[0]
            legs[leg], shape = _moved(legs[leg], hop), found[leg, hop][1]
            back = leg, tuple(-step for step in hop)
            rows.append((number, now, leg, *legs[leg]))
    table = np.array(rows, dtype=float)
    if walker.axes:
        table[:, 3:] = table[:, 3:] @ walker.axes
    return table


def centres_at(rows, legs, times):
    """Read the centres off a log; the shape is (walkers, times, dimension)."""
    centres = np.zeros((int(rows[-1, 0]) + 1, len(times), rows.shape[1] - 3))
    for leg, (column, time) in itertools.product(range(legs), enumerate(times)):
        made = rows[(rows[:, 2] == leg) & (rows[:, 1] <= time)]
        centres[:, column] += made[np.append(np.diff(made[:, 0]) > 0, True), 3:] / legs
    return centres
