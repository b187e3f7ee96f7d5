"""Run a simulator, correct or faulty, and print its times as users do."""

from typing import NamedTuple

import numpy as np

from .chance import walker_seeds
from .faults import FAULTS, Bug
from .hopping import STYLES, Walker, write_log
from .rules import Model, site_table
from .sampling import sample
from .spiders import configurations

EVENT = np.dtype([("time", "f8"), ("walker", "i4"), ("leg", "i4"), ("x", "i4"), ("y", "i4")])


class Run(NamedTuple):
    """The log has, walker by walker, a row for each leg at time 0 and then one for each hop."""

    log: np.ndarray
    times: np.ndarray
    starts: np.ndarray  # walker, leg, axis
    centres: np.ndarray  # walker, time, axis
    visited: np.ndarray  # walker, time

    @property
    def displacements(self):
        """The centres, measured from the centre of the start that each walker was given."""
        return self.centres - self.starts.mean(axis=1, keepdims=True)

    @property
    def hops(self):
        return len(self.log) - self.starts[..., 0].size


def simulate(spider, times, walkers, *, seed, style=None, fault=None, start=None):
    """Run walkers until the last of the rising times, from `start` or from uniform draws.

    A fault, given by name, runs in the style that the registry names for it.
    """
    bug = int(Bug[fault.upper()]) if fault else 0
    if fault and style not in (None, FAULTS[fault].style):
        raise ValueError(f"{fault} is a fault of the {FAULTS[fault].style} style")
    style = FAULTS[fault].style if fault else style or "gillespie"
    rng, times = np.random.default_rng(seed), np.array(times, dtype=float)
    seeds = walker_seeds(rng, walkers, bug)
    shapes = configurations(spider) if start is None else np.array([start], dtype=np.int64)
    starts = shapes[rng.integers(1 if bug == Bug.START_NOT_DRAWN else len(shapes), size=walkers)]
    log = event_log(spider, starts, seeds, times[-1], style, bug)

    centres = np.empty((walkers, len(times), 2))
    visited = np.empty((walkers, len(times)), np.int64)
    edges = np.searchsorted(log["walker"], np.arange(walkers + 1))
    sample(log, edges, times, starts[0].copy(), site_table(len(log)), centres, visited, bug)
    return Run(log.compress(log["time"] <= times[-1]), times, starts, centres, visited)


def event_log(spider, starts, seeds, duration, style, bug):
    model = Model(spider.span_squared, spider.euclidean, float(spider.r), bug)
    room = int(starts[..., 0].size * (4 * duration + 4))
    while True:
        log, state = np.empty(room, EVENT), Walker.empty(spider.legs)
        table = site_table(0 if spider.r == 1 else room)
        rows = write_log(log, starts, seeds, duration, STYLES.index(style), state, table, model)
        if rows >= 0:
            return log[:rows]
        room *= 2


def printed(times, form):
    """Give times as text: by a C format such as "%f" or "%g", or as "float32" would print."""
    if form == "float32":
        return [str(time) for time in np.asarray(times, dtype=np.float32)]
    return [form % time for time in np.asarray(times).tolist()]
