"""An answer, or one clear message, whatever fails around the engine."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from exactspider import Spider, TooLargeError, open_executor, table, time_to_visit
from exactspider.support.runtime import executors
from exactspider.support.runtime.blas import one_blas_thread
from tests.exactspider.helpers import COMMAND, invoke

KERNEL = """
from exactspider.support.runtime.compiled import compiled

@compiled()
def double(x):
    return 2 * x

print(double(21), "loaded" if double.stats.cache_hits else "compiled")
"""


def wait_until(condition, seconds=60):
    for _ in range(20 * seconds):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("the awaited state never came")


def blas_threads():
    return {
        library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"
    }


def test_blas_threads_are_restored_when_solves_overlap():
    import numpy  # noqa: F401

    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def second():
        first_in.wait()
        with one_blas_thread():
            second_in.set()
            first_out.wait()

    with threadpool_limits(limits=2, user_api="blas"), ThreadPoolExecutor(1) as pool:
        before, inside = blas_threads(), pool.submit(second)
        with one_blas_thread():
            first_in.set()
            second_in.wait()
            during = blas_threads()
        first_out.set()
        inside.result()
        assert (during, blas_threads()) == ({1}, before)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda content: b""),
        ("*.nbc", lambda content: content[: len(content) // 2]),
        ("*.nbc", lambda content: content[:500] + bytes(500) + content[1000:]),
    ],
    ids=["empty", "truncated", "zeroed"],
)
def test_damaged_compiled_code_is_compiled_again(tmp_path, pattern, damage):
    (tmp_path / "kernel.py").write_text(KERNEL)
    command = [sys.executable, str(tmp_path / "kernel.py")]
    assert subprocess.check_output(command, text=True) == "42 compiled\n"
    (stored,) = tmp_path.rglob(pattern)
    stored.write_bytes(damage(stored.read_bytes()))
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == "42 compiled\n"
    assert "is damaged" in done.stderr
    assert subprocess.check_output(command, text=True) == "42 loaded\n"


@pytest.mark.slow
def test_compiled_code_runs_on_a_full_disk(tmp_path):
    pytest.importorskip("resource")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    (tmp_path / "kernel.py").write_text(full + KERNEL)
    command = [sys.executable, "-B", str(tmp_path / "kernel.py")]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == "42 compiled\n"
    assert "could not keep compiled code" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("diffusion --legs 8 --span 3 --solver dense", signal.SIGTERM),
        ("diffusion --legs 8 --span 3 --solver dense", signal.SIGKILL),
        ("table --legs 7..8 --span 4 --jobs 2", signal.SIGTERM),
    ],
)
def test_no_child_outlives_the_command(line, ending):
    psutil = pytest.importorskip("psutil")

    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    parent = psutil.Popen([*COMMAND, *line.split()], stderr=subprocess.DEVNULL)
    wait_until(lambda: any(child.cpu_times().user > 1 for child in parent.children()))
    children = parent.children(recursive=True)
    os.kill(parent.pid, ending)
    parent.wait()
    wait_until(lambda: not any(map(is_alive, children)), seconds=15)


@pytest.mark.slow
def test_losing_the_scheduler_is_one_message_and_keeps_finished_cells(cache_folder):
    import dask
    from distributed import LocalCluster

    line = "table --legs 3 --span 6..30 --metric manhattan --scheduler"
    impatient = (
        "from exactspider.support.runtime import executors\n"
        "executors._CONNECT_SECONDS = 2\n"
        "from exactspider.cli.main import main; main()"
    )
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    )
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}), cluster:
        command = [sys.executable, "-c", impatient, *line.split(), cluster.scheduler_address]
        sweep = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        wait_until(lambda: list(cache_folder.rglob("*-exact.json")))
        cluster.sync(cluster.scheduler.close)
        message = sweep.communicate(timeout=60)[1]
    assert sweep.returncode == 2
    assert message.startswith("Error:")
    assert message.count("\n") == 1
    assert "from the cache" in invoke("diffusion --legs 3 --span 6 --metric manhattan").stdout


def test_jobs_are_capped_on_windows(monkeypatch):
    asked = []

    def pool(workers, *arguments):
        asked.append(workers)
        return ThreadPoolExecutor(1)

    monkeypatch.setattr(executors, "ProcessPoolExecutor", pool)
    monkeypatch.setattr(sys, "platform", "win32")
    with open_executor(62):
        assert asked == [61]


def test_gaps_that_multiply_are_refused_early():
    jumper = Spider(2, 3, lattice="chain", gait="2:1 -2:1 1:1 -1:1")
    for sites in (25, 100):
        reached = []
        with pytest.raises(TooLargeError, match="--max-states"):
            time_to_visit(jumper, sites, start=[0, 1], progress=lambda *a: reached.append(a))  # noqa: B023
        assert len(reached) < 12


@pytest.mark.parametrize("spans", ["1e14..1e15", "1e7..2e7", f"1e14..sqrt({10**28 + 10**5})"])
def test_long_euclidean_ranges_are_refused_before_factorising(spans, monkeypatch):
    monkeypatch.setattr("exactspider.model.ranges.is_squared_distance", None)
    with pytest.raises(TooLargeError):
        table(2, spans, metric="euclidean")
