"""One run of an independent simulator, laid out in the ways that people save it."""

from functools import cache

import numpy as np
import pandas as pd

from tests.oracles import simulators
from tests.verify.helpers import ROW

SHAPE = simulators.Spider(3, 2)


@cache
def run_of(times, walkers, fault=None, seed=1, start=ROW, shape=SHAPE):
    return simulators.simulate(shape, times, walkers, seed=seed, start=start, fault=fault)


def hop_centres(log, legs=3):
    """Return the centre at time 0 and after each hop."""
    table = pd.DataFrame(log)
    sites = table[["x", "y"]]
    steps = sites - sites.groupby([table.walker, table.leg]).shift(fill_value=0)
    table[["x", "y"]] = steps.groupby(table.walker).cumsum() / legs
    return table.loc[table.groupby("walker").cumcount() >= legs - 1, ["walker", "time", "x", "y"]]


def squares(run):
    return (run.displacements**2).sum(axis=2)


def curve(times, values, name):
    """Summarise values of the shape (walkers, times) with every column that a curve may have."""
    deviations = values.std(axis=0, ddof=1)
    columns = {"time": times, name: values.mean(axis=0), "std": deviations}
    errors = deviations / np.sqrt(len(values))
    return pd.DataFrame({**columns, "stderr": errors, "walkers": len(values)})


def evidence(report):
    """Return what must not depend on the form of a file."""
    return report.verdict, [(c.name, f"{c.estimate + 1:.6g}") for c in report.checks]
