from functools import cache

import pandas as pd

from exactspider import Network, Spider
from tests.oracles import plain_simulator as plain

TRIPOD = Spider(3, 2)
ROW = ((0, 0), (1, 0), (2, 0))
TIMES = (0, 0.1, 0.7, 4)
# For a pass from the few walkers that a quick test can afford.
LOOSE = {"tolerance": 0.2}


@cache
def _legs(mistake, walkers):
    return plain.legs_at(ROW, 2, TIMES, walkers, 1, mistake)


def legs(mistake=None, walkers=2000):
    return _legs(mistake, walkers).copy()


def centres(mistake=None, walkers=2000):
    if mistake == "sum-of-legs":
        return legs(None, walkers).sum(axis=2)
    return legs(mistake, walkers).mean(axis=2)


def frame(positions, times=TIMES):
    """Lay centres out as the plain file has them, or legs as x1, y1, x2, ..."""
    index = pd.MultiIndex.from_product([range(len(positions)), times], names=["walker", "time"])
    labels = [""] if positions.ndim == 3 else range(1, positions.shape[2] + 1)
    names = [f"{axis}{label}" for label in labels for axis in "xy"]
    return pd.DataFrame(positions.reshape(len(index), -1), index, names).reset_index()


@cache
def _rows(mistake, r, walkers, hops):
    return plain.event_rows(ROW, 2, hops, walkers, 1, mistake, r)


def log(mistake=None, r=1, walkers=200, hops=30):
    rows = _rows(mistake, r, walkers, hops).copy()
    table = pd.DataFrame(rows, columns=["walker", "time", "leg", "x", "y"])
    return table.astype(dict.fromkeys(["walker", "leg", "x", "y"], int))


def named(report):
    return [finding.mistake for finding in report.diagnosis]


def check_named(report, name):
    (check,) = (check for check in report.checks if check.name == name)
    return check


def as_network(rows):
    """Turn the rows (source, target, dx, dy, rate) into a Network."""
    sources, targets, dx, dy, rates = zip(*rows, strict=True)
    return Network.from_arrays(sources, targets, rates, list(zip(dx, dy, strict=True)))
