"""Ten million rows: the whole command's CPU time over that of pandas merely reading the file."""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tests.checking.calibration import simulated
from tests.checking.faulty import simulate_log
from tests.checking.support import ROW, TRIPOD, frame
from verify.checking.rules import Rules

pytestmark = pytest.mark.benchmark


def positions(walkers, count):
    run = simulated(TRIPOD, ROW, np.arange(1, count) / 2, walkers, 1)
    return frame(run.positions, run.times).round(6)


def events(r):
    table = pd.DataFrame(simulate_log(Rules(TRIPOD, r), ROW, 97, 100_000, 1))
    return table.astype(dict.fromkeys(["walker", "leg", "x", "y"], int)).round(9)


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


def cost_of(*arguments):
    """Return the CPU seconds and peak megabytes of a Python process, which must succeed."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    size = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return usage.ru_utime + usage.ru_stime, size / 1e6


@pytest.mark.parametrize("name", FILES)
def test_ten_million_rows(benchmark, tmp_path, name):
    path = tmp_path / "run.csv"
    # A child's peak memory starts from its parent's, so the parent must stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write, name, path).result()
    line = ["-m", "verify", "check", path, "--legs", "3", "--span", "2", *FILES[name][1]]
    seconds, megabytes = benchmark.pedantic(cost_of, line, rounds=1)
    reading, _ = cost_of("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", path)
    path.unlink()
    figures = {"seconds": seconds, "ratio": seconds / reading, "MB": megabytes}
    benchmark.extra_info.update(figures)
    print(f"\n{name}:", ", ".join(f"{key} {value:.4g}" for key, value in figures.items()))
    # The target is 15 s on a machine where pandas takes 2.5 s.
    assert figures["ratio"] <= 6
    assert megabytes < 2000
