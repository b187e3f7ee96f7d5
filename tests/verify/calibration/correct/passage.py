"""Correct exit times, and unbinding times on the lattice."""

import numpy as np

from exactspider import Spider
from tests.oracles.simulators import passage
from tests.verify.helpers import ROW, TRIPOD
from verify import check_exit_times, check_lattice_unbinding_times


def exits_from_a_row(walkers, runs, seed):
    times = passage.exit_times(ROW, 2, 1, walkers * runs, seed)
    for run in np.reshape(times, (runs, walkers)):
        yield check_exit_times(TRIPOD, 1, run, start=ROW)


def rounded_exits_from_an_unknown_start(walkers, runs, seed):
    times = passage.exit_times(((0, 0), (1, 1)), 1, 1, walkers * runs, seed)
    for run in np.reshape(times, (runs, walkers)):
        yield check_exit_times(Spider(2, 1), 1, run.round(2))


def unbinding_from_one_leg(walkers, runs, seed):
    times = passage.unbinding_times(1, 3, 2, 0.05, walkers * runs, seed)
    for run in np.reshape(times, (runs, walkers)):
        yield check_lattice_unbinding_times(TRIPOD, 0.05, run, attached=1)


def unbinding_from_all_legs(walkers, runs, seed):
    times = passage.unbinding_times(3, 3, 2, 0.05, walkers * runs, seed)
    for run in np.reshape(times, (runs, walkers)):
        yield check_lattice_unbinding_times(TRIPOD, 0.05, run, start="uniform")


SCENARIOS = {
    "exit times": exits_from_a_row,
    "exit times, rounded, start not given": rounded_exits_from_an_unknown_start,
    "lattice unbinding from one leg": unbinding_from_one_leg,
    "lattice unbinding from all legs": unbinding_from_all_legs,
}
