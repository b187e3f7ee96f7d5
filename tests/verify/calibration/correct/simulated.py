"""Data that are held against our own simulator, from `tests.oracles.simulators`.

Each check runs a simulation too, so the largest size is 3,000 walkers, and the tolerance for it is
widened to match.
"""

from functools import partial

import numpy as np

import verify
from exactspider import Spider
from tests.oracles import memory, simulators
from tests.oracles.simulators.networks import PATCHWORK, TRAP, walk_network
from tests.verify.calibration.correct.forms import checked
from tests.verify.calibration.samples import batches
from tests.verify.helpers import ROW, as_network

LARGEST = 3000


def sized(walkers):
    # Visited counts scatter little, so a few hundred walkers could pass the usual tolerance.
    return min(walkers, LARGEST), {"tolerance": 0.15 if walkers >= LARGEST else 0.02}


def spider_runs(size, runs, seed, *, shape, start, times, style, check):
    (walkers, options), spider = sized(size), Spider(shape.legs, shape.span)
    options |= {"r": shape.r, "start": start or "uniform"}
    for count, batch_seed in batches(int(walkers * max(times[-1], 1)), runs, seed):
        run = simulators.simulate(
            shape, times, walkers * count, seed=batch_seed, start=start, style=style
        )
        data = run.visited if check is verify.check_visited else run.centres
        for part in np.split(data, count):
            yield check(spider, times, part, **options)


def network_runs(size, runs, seed, *, rows, times):
    (walkers, options), network = sized(size), as_network(rows)
    for count, batch_seed in batches(walkers, runs, seed):
        for part in np.split(walk_network(rows, times, walkers * count, seed=batch_seed), count):
            yield verify.check_positions(network, times, part, start=0, **options)


def chain_runs(size, runs, seed):
    """Take turns with centres, counts, and a mean that is known only by its number of walkers."""
    (walkers, options), biped, times = sized(size), Spider(2, 2, lattice="chain"), (0, 1, 8, 20)
    options |= {"r": 0.25, "start": "0 1"}
    centres, counts = memory.simulate(biped, [(0,), (1,)], 0.25, times, walkers * runs, seed)
    for run, part in enumerate(np.split(np.arange(walkers * runs), runs)):
        if run % 3 == 0:
            yield verify.check_positions(biped, times, centres[part], **options)
        elif run % 3 == 1:
            yield verify.check_visited(biped, times, counts[part], **options)
        else:
            rows = zip(times, np.mean((centres[part, :, 0] - 0.5) ** 2, axis=0), strict=True)
            text = "time,msd\n" + "".join(f"{time},{mean:.9f}\n" for time, mean in rows)
            yield checked(text, biped, samples=walkers, **options)


def scenario(check, shape, start, times, style):
    return partial(spider_runs, shape=shape, start=start, times=times, style=style, check=check)


SLOWED = simulators.Spider(3, 2, r=0.25)
SCENARIOS = {
    "tripod with memory, r = 0.25, t = 0.5, 2, 6": scenario(
        verify.check_positions, SLOWED, ROW, [0, 0.5, 2, 6], "gillespie"
    ),
    "biped with memory, r = 3, rare hops, random starts": scenario(
        verify.check_positions, simulators.Spider(2, 2, r=3.0), None, [0, 0.001, 0.02], "rejection"
    ),
    "8 legs at span 20, too large to solve": scenario(
        verify.check_positions,
        simulators.Spider(8, 20),
        [(x, 0) for x in (0, 1, 2, 8, 9, 18, 19, 20)],
        [0, 0.2, 1],
        "rejection",
    ),
    "visited counts with memory": scenario(
        verify.check_visited, SLOWED, ROW, [0.5, 2, 6], "next_reaction"
    ),
    "visited counts, exact means, t = 0.02, 1, 6": scenario(
        verify.check_visited, simulators.Spider(3, 2), ROW, [0.02, 1, 6], "gillespie"
    ),
    "network with drift": partial(network_runs, rows=PATCHWORK, times=[0, 0.3, 2, 8]),
    "network with a trap that few escape": partial(network_runs, rows=TRAP, times=[0, 0.5, 2]),
    "biped with memory on the chain: positions, counts, a curve": chain_runs,
}
