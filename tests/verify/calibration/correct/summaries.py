"""Unbinding times, and a single estimate."""

import numpy as np

import verify
from tests.oracles import plain_simulator as plain
from tests.verify.calibration.samples import batches, simulated
from tests.verify.helpers import ROW, TRIPOD


def unbinding_runs(walkers, runs, seed):
    for run in range(runs):
        times = plain.unbinding_times(3, 1, 1, walkers, seed * 100_000 + run)
        yield verify.check_unbinding_times(3, 1, times, attached=1)


def estimate_runs(walkers, runs, seed):
    options = {"quantity": "msd", "time": 4, "start": ROW, "samples": walkers}
    for count, batch_seed in batches(walkers, runs, seed):
        run = simulated(TRIPOD, ROW, 4, walkers * count, batch_seed)
        for squares in np.split(run.squared_displacements()[:, -1], count):
            # Equal values give no standard error, and are refused.
            if (error := squares.std(ddof=1) / np.sqrt(walkers)) > 1e-9:
                yield verify.check_estimate(TRIPOD, squares.mean(), error, **options)


SCENARIOS = {
    "unbinding times, from one leg of three": unbinding_runs,
    "estimate of ⟨R²⟩ with `--samples`": estimate_runs,
}
