"""Ten million rows in each form: the whole command's CPU time over that for the plain file."""

import io
import shutil
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import csv

from tests.benchmarks.support import cost_of_python, report

pytestmark = pytest.mark.benchmark

STEPS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
RUNS, TIMES = 10_000, 1000


def frame(times, steps):
    """Lay out the walks of one leg, which are quick to draw, from their steps."""
    steps[:, 0] = 0
    sites = steps.cumsum(axis=1).reshape(-1, 2) * 0.35
    walkers = np.repeat(np.arange(len(steps)), steps.shape[1])
    columns = {"walker": walkers, "time": times.ravel(), "x": sites[:, 0], "y": sites[:, 1]}
    return pd.DataFrame(columns).round(6)


def table(runs=RUNS, count=TIMES):
    there, back = np.random.default_rng(1).poisson(1 / 8, (2, runs, count, 2))
    return frame(np.tile(np.arange(count) / 8, runs), there - back)


def hops():
    rng = np.random.default_rng(1)
    waits = rng.exponential(1 / 4, (RUNS, TIMES)) * (np.arange(TIMES) > 0)
    return frame(waits.cumsum(axis=1), STEPS[rng.integers(4, size=waits.shape)])


def text(rows):
    """Write CSV by Arrow, which is many times faster at it than pandas."""
    csv.write_csv(pa.Table.from_pandas(rows, preserve_index=False), stream := io.BytesIO())
    return stream.getvalue()


def runs():
    lines = text(table().drop(columns="walker")).splitlines(keepends=True)[1:]
    return [b"".join(lines[first : first + TIMES]) for first in range(0, len(lines), TIMES)]


def write_folder(path):
    path.mkdir()
    for number, run in enumerate(runs()):
        (path / f"{number}.csv").write_bytes(b"time,x,y\n" + run)


def side_by_side():
    values = table()[["x", "y"]].to_numpy().reshape(RUNS, TIMES, 2).swapaxes(0, 1)
    names = [f"{axis}{walker}" for walker in range(RUNS) for axis in "xy"]
    rows = np.c_[np.arange(TIMES) / 8, values.reshape(TIMES, -1)]
    return pd.DataFrame(rows, columns=["time", *names])


def write_npy(path):
    with path.open("wb") as file:
        np.save(file, table())


# Each form's writer, and the most that it may cost over the plain file.
FORMS = {
    "plain": (lambda path: path.write_bytes(text(table())), 1),
    "blocks": (lambda path: path.write_bytes(b"time,x,y\n" + b"\n".join(runs())), 1.3),
    "side by side": (lambda path: path.write_bytes(text(side_by_side())), 1.5),
    "one long run": (lambda path: path.write_bytes(text(table(1, RUNS * TIMES))), 2),
    "centres at each hop": (lambda path: path.write_bytes(text(hops())), 1.5),
    "npy": (write_npy, 1),
    "Parquet": (lambda path: table().to_parquet(path), 1.1),
    "JSON Lines": (lambda path: table().to_json(path, orient="records", lines=True), 4),
    "10,000 files": (write_folder, 5),
}


def write(name, path):
    FORMS[name][0](path)


def cost(name, path):
    # A child's peak memory starts from its parent's, so the parent must stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write, name, path).result()
    options = "--legs", "1", "--span", "1", "--spacing", "0.35"
    figures = cost_of_python("-m", "verify", "check", path, *options)
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    return figures


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return cost("plain", tmp_path_factory.mktemp("plain") / "data")


@pytest.mark.parametrize("name", [*FORMS][1:])
def test_ten_million_rows(benchmark, tmp_path, plain, name):
    seconds, megabytes = benchmark.pedantic(cost, (name, tmp_path / "data"), rounds=1)
    report(benchmark, seconds=seconds, ratio=seconds / plain[0], MB=megabytes, plain_MB=plain[1])
    assert seconds / plain[0] <= FORMS[name][1]
    assert megabytes < 2000
