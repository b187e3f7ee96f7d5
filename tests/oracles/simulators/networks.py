"""A walker on a network, moved by the first of its hops' clocks to ring, with a few faults.

A network is a list of rows (source, target, dx, dy, rate) whose states are numbered from 0.
"""

import numpy as np
from numba import njit

from .spiders import configurations

NETWORK_FAULTS = (
    "fast_clock",  # Every rate is 6 % too high.
    "mean_waits",  # Each wait is its mean.
    "hops_equally_likely",  # The wait is right, but the hop is drawn without its rate.
    "rate_of_target",  # The wait is that of the state hopped to.
    "sampled_after_hop",  # The hop that passes a recording time is made first.
    "axes_swapped",  # x and y are written in the wrong order.
)
# A walker on a lattice of fast and slow sites, with drift along x.
PATCHWORK = [
    *[(0, 1, dx, dy, 2.0) for dx, dy in ((0.5, 0), (-0.5, 0))],
    *[(0, 0, 0, dy, 1.0) for dy in (1, -1)],
    (1, 0, 0.5, 0, 0.4),
    (1, 0, -0.5, 0, 0.2),
    *[(1, 2, 0, dy, 0.1) for dy in (0.5, -0.5)],
    *[(2, 1, 0, dy, 0.7) for dy in (0.5, -0.5)],
]
# One walker in a few hundred gets out of a trap, and then goes far.
TRAP = [
    (0, 1, 0, 0, 0.002),
    (1, 0, 0, 0, 0.5),
    *[(1, 1, dx, dy, 20.0) for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))],
    *[(0, 0, dx, 0, 0.5) for dx in (0.1, -0.1)],
]


def one_clock_per_leg(spider):
    """List the hops of a spider whose legs each hop at rate 1, to any site that is open to them."""
    shapes = [tuple(map(tuple, legs)) for legs in configurations(spider).tolist()]
    rows = []
    for source, legs in enumerate(shapes):
        for leg in legs:
            others = [other for other in legs if other != leg]
            steps = [(leg[0] + dx, leg[1] + dy) for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))]
            sites = [s for s in steps if all(s != o and spider.reaches(s, o) for o in others)]
            for site in sites:
                x, y = min([*others, site])
                target = shapes.index(tuple(sorted((a - x, b - y) for a, b in [*others, site])))
                shift = [(new - old) / spider.legs for new, old in zip(site, leg, strict=True)]
                rows.append((source, target, *shift, 1 / len(sites)))
    return rows


@njit(cache=True)
def _walk(rows, firsts, totals, start, times, positions, generator, fault):
    for walker in range(len(positions)):
        state, now, x, y, column = start, 0.0, 0.0, 0.0, 0
        while column < len(times):
            hop, wait = -1, np.inf
            for row in range(firsts[state], firsts[state + 1]):
                ring = generator.standard_exponential() / rows[row, 4]
                if ring < wait:
                    hop, wait = row, ring
            if fault == 0:
                wait /= 1.06
            elif fault == 1:
                wait = 1 / totals[state]
            elif fault == 2:
                share = np.exp(-generator.standard_exponential())
                hop = firsts[state] + int(share * (firsts[state + 1] - firsts[state]))
            elif fault == 3:
                wait *= totals[state] / totals[int(rows[hop, 1])]
            now += wait
            while column < len(times) and times[column] < now:
                early = fault == 4 and times[column] > 0
                positions[walker, column, 0] = x + early * rows[hop, 2]
                positions[walker, column, 1] = y + early * rows[hop, 3]
                column += 1
            state, x, y = int(rows[hop, 1]), x + rows[hop, 2], y + rows[hop, 3]


def walk_network(rows, times, walkers, *, seed, start=0, fault=None):
    """Return positions by walker, time and axis. Every state must have a hop."""
    rows = np.array(sorted(rows), dtype=float)
    sources = rows[:, 0].astype(np.int64)
    firsts = np.searchsorted(sources, np.arange(sources.max() + 2))
    totals, positions = np.bincount(sources, rows[:, 4]), np.empty((walkers, len(times), 2))
    code = NETWORK_FAULTS.index(fault) if fault else -1
    times, generator = np.array(times, dtype=float), np.random.default_rng(seed)
    _walk(rows, firsts, totals, start, times, positions, generator, code)
    return positions[:, :, ::-1] if fault == "axes_swapped" else positions
