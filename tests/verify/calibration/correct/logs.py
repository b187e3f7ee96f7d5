"""Event logs from `tests.oracles.simulators`, in each of its styles, and from `any_gait`.

A log has a tenth as many walkers as the size that is asked for, rounded up.
"""

from functools import partial

import numpy as np

import verify
from exactspider import Spider
from tests.oracles import any_gait, simulators
from tests.verify.calibration.samples import first_rows, logs, reprinted
from tests.verify.helpers import ROW, TRIPOD


def log_runs(size, runs, seed, *, until, style, r=1, start=ROW, rewrite=lambda log: log):
    shape = simulators.Spider(3, 2, r=r)
    for log in logs(shape, start, until, -(-size // 10), runs, seed, style):
        yield verify.check_events(TRIPOD, rewrite(log), r=r, start=start or "uniform")


def long_runs(size, runs, seed):
    """Let one walker run for as long as the others would in all."""
    for log in logs(simulators.Spider(3, 2), ROW, 0.5 * size + 2, 1, runs, seed):
        yield verify.check_events(TRIPOD, reprinted(log, "%f"))


def other_spider_runs(size, runs, seed):
    walkers = list(any_gait.WALKERS.values())
    for run in range(runs):
        walker = walkers[run % len(walkers)]
        rows = any_gait.event_rows(walker, 6, -(-size // 10), seed * 100_000 + run)
        yield verify.check_events(Spider(**walker.options), rows)


def _cut_off(log):
    log = log.copy()
    log["time"] = np.floor(log["time"] * 100) / 100
    return log


SCENARIOS = {
    "log, 25 hops each": partial(
        log_runs, until=14, style="gillespie", rewrite=partial(first_rows, count=28)
    ),
    "log to t = 5, by rejection, uniform starts": partial(
        log_runs, until=5, style="rejection", start=None
    ),
    "log with memory, r = 0.1, a clock for each hop": partial(
        log_runs, until=40, style="next_reaction", r=0.1
    ),
    "log to t = 4, times cut to two decimals": partial(
        log_runs, until=4, style="gillespie", rewrite=_cut_off
    ),
    "log of one long walk, printed with `%f`": long_runs,
    "logs of seven other lattices, metrics and gaits": other_spider_runs,
}
