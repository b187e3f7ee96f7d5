"""Centres at fixed times, from `verify.simulate`."""

from functools import partial

import numpy as np

import verify
from exactspider import Spider
from tests.verify.calibration.samples import batches, simulated
from tests.verify.helpers import ROW, TIMES, TRIPOD


def position_runs(spider, start, times, told, walkers, runs, seed):
    for count, batch_seed in batches(walkers, runs, seed):
        run = simulated(spider, start, times, walkers * count, batch_seed)
        for positions in np.split(run.positions, count):
            yield verify.check_positions(
                spider, run.times, positions, start=start if told else None
            )


SCENARIOS = {
    "tripod, t = 0.1, 0.7, 4": partial(position_runs, TRIPOD, ROW, TIMES[1:], True),
    "tripod, rare hops: t = 0.001, 0.01, 0.1": partial(
        position_runs, TRIPOD, ROW, [0.001, 0.01, 0.1], True
    ),
    "tripod, t = 1, 2, 3, 4, start not given": partial(
        position_runs, TRIPOD, ROW, [1, 2, 3, 4], False
    ),
    "one leg on the chain, t = 1, 2, ... 20": partial(
        position_runs, Spider(1, 1, lattice="chain"), [(0,)], range(1, 21), True
    ),
    "biped with drift, t = 0.5, 3": partial(
        position_runs, Spider(2, 2, gait="1,0:2 -1,0:1/4 0,1:1/2 0,-1:1/2"), ROW[:2], [0.5, 3], True
    ),
    "caged tripod, t = 0.5, 1, 3": partial(
        position_runs, Spider(3, 1), [(0, 0), (1, 0), (0, 1)], [0.5, 1, 3], True
    ),
}
