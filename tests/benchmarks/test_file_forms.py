"""Ten million rows in each form: the whole command's CPU time over that for the plain file."""

import shutil
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tests import simulators
from tests.benchmarks.support import cost_of_python, report
from tests.checking.outputs import SHAPE, hop_centres
from tests.checking.support import ROW, frame

pytestmark = pytest.mark.benchmark


def table(walkers=10_000, count=1000):
    times = np.arange(count) / 8
    run = simulators.simulate(SHAPE, times, walkers, seed=1, start=ROW)
    return frame(run.centres, times).round(6)


def runs():
    lines = table().iloc[:, 1:].to_csv(index=False, header=False).splitlines(keepends=True)
    return ["".join(lines[first : first + 1000]) for first in range(0, len(lines), 1000)]


def write_folder(path):
    path.mkdir()
    for number, run in enumerate(runs()):
        (path / f"{number}.csv").write_text("time,x,y\n" + run)


def write_side_by_side(path):
    values = table()[["x", "y"]].to_numpy().reshape(10_000, 1000, 2).swapaxes(0, 1)
    names = ",".join(f"{axis}{walker}" for walker in range(10_000) for axis in "xy")
    rows = np.c_[np.arange(1000) / 8, values.reshape(1000, -1)]
    np.savetxt(path, rows, "%.9g", ",", header=f"time,{names}")


def write_hops(path):
    log = simulators.simulate(SHAPE, [150], 10_000, seed=1, start=ROW).log
    pd.DataFrame(hop_centres(log)).round(6).to_csv(path, index=False)


def write_npy(path):
    with path.open("wb") as file:
        np.save(file, table())


# Each form's writer, and the most that it may cost over the plain file.
FORMS = {
    "plain": (lambda path: table().to_csv(path, index=False), 1),
    "blocks": (lambda path: path.write_text("time,x,y\n" + "\n".join(runs())), 1.3),
    "10,000 files": (write_folder, 5),
    "side by side": (write_side_by_side, 1.5),
    "one long run": (lambda path: table(1, 10_000_000).to_csv(path, index=False), 2),
    "centres at each hop": (write_hops, 1.5),
    "npy": (write_npy, 1),
    "Parquet": (lambda path: table().to_parquet(path), 1.1),
    "JSON Lines": (lambda path: table().to_json(path, orient="records", lines=True), 4),
}


def write(name, path):
    FORMS[name][0](path)


def cost(name, path):
    # A child's peak memory starts from its parent's, so the parent must stay small.
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write, name, path).result()
    figures = cost_of_python("-m", "verify", "check", path, "--legs", "3", "--span", "2")
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    return figures


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return cost("plain", tmp_path_factory.mktemp("plain") / "data")


@pytest.mark.parametrize("name", [*FORMS][1:])
def test_ten_million_rows(benchmark, tmp_path, plain, name):
    seconds, megabytes = benchmark.pedantic(cost, (name, tmp_path / "data"), rounds=1)
    report(benchmark, seconds=seconds, plain=plain[0], ratio=seconds / plain[0], MB=megabytes)
    assert seconds / plain[0] <= FORMS[name][1]
    assert megabytes < 2000
