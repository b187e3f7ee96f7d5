"""Ten million rows: the whole command's CPU time over that of pandas merely reading the file."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tests.benchmarks.support import cost_of_python, report
from tests.oracles import simulators
from tests.verify.calibration.samples import first_rows, simulated
from tests.verify.helpers import ROW, TRIPOD, frame

pytestmark = pytest.mark.benchmark


def positions(walkers, count):
    run = simulated(TRIPOD, ROW, np.arange(1, count) / 2, walkers, 1)
    return frame(run.positions, run.times).round(6)


def events(r):
    """Give 100,000 walkers 100 rows each. The time is one by which all have so many."""
    shape, parts = simulators.Spider(3, 2, r=r), []
    for part in range(10):
        log = simulators.simulate(shape, [30 / r], 10_000, seed=part, start=ROW).log
        parts.append(pd.DataFrame(first_rows(log, 100)).eval(f"walker = walker + {10_000 * part}"))
    return pd.concat(parts)[["walker", "time", "leg", "x", "y"]].round(9)


FILES = {
    "positions": (lambda: positions(1_000_000, 10), []),
    "shuffled long runs": (lambda: positions(10_000, 1000).sample(frac=1, random_state=0), []),
    "log": (lambda: events(1), []),
    "log with memory": (lambda: events(0.25), ["--r", "1/4"]),
}


def write(name, path):
    table = FILES[name][0]()
    assert len(table) == 10_000_000
    table.to_csv(path, index=False)


@pytest.mark.parametrize("name", FILES)
def test_ten_million_rows(benchmark, tmp_path, name):
    path = tmp_path / "run.csv"
    # A child's peak memory starts from its parent's, so the parent must stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write, name, path).result()
    line = ["-m", "verify", "check", path, "--legs", "3", "--span", "2", *FILES[name][1]]
    seconds, megabytes = benchmark.pedantic(cost_of_python, line, rounds=1)
    reading, _ = cost_of_python("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", path)
    path.unlink()
    report(benchmark, seconds=seconds, ratio=seconds / reading, MB=megabytes)
    # The target is 15 s on a machine where pandas takes 2.5 s.
    assert seconds / reading <= 6
    assert megabytes < 2000
