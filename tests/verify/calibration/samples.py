"""Many runs of a correct simulator, drawn in large batches and then cut apart."""

import numpy as np

import verify
from tests.oracles import simulators

BATCH_WALKERS = 200_000


def batches(walkers, runs, seed):
    """Split runs into batches that are simulated at once; yield each one's runs and seed."""
    size = max(1, BATCH_WALKERS // walkers)
    for first in range(0, runs, size):
        yield min(size, runs - first), seed * 100_000 + first


def simulated(spider, start, times, walkers, seed):
    options = {"walkers": walkers, "start": start, "seed": seed, "count_visited": False}
    return verify.simulate(spider, times, **options)


def logs(shape, start, until, walkers, runs, seed, style=None):
    """Yield event logs, as record arrays, of walkers that all stop at the time `until`."""
    for count, batch_seed in batches(int(walkers * max(until, 1)), runs, seed):
        options = {"seed": batch_seed, "start": start, "style": style}
        log = simulators.simulate(shape, [until], walkers * count, **options).log
        yield from np.split(log, np.searchsorted(log["walker"], walkers * np.arange(1, count)))


def first_rows(log, count):
    """Keep each walker's first `count` rows, those at time 0 among them."""
    return log[np.arange(len(log)) - np.searchsorted(log["walker"], log["walker"]) < count]


def reprinted(log, form):
    """Return the log as it is read back after its times were printed in a C format."""
    log = log.copy()
    log["time"] = np.array(simulators.printed(log["time"], form), dtype=float)
    return log
