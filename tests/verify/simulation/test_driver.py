"""What every estimator, and every mode of the command, has from the one driver."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial
from threading import Event

import pytest

import verify
from exactspider import Spider
from tests.verify.simulation.support import invoke
from verify.simulation.batches import Plan

BIPED = Spider(2, 1)
# All but the last have several batches.
ESTIMATORS = [
    partial(verify.estimate_diffusion, BIPED, walkers=9000, lags=4, lag=2),
    partial(verify.estimate_exit_time, BIPED, 1, walkers=9000, r=0.5),
    partial(verify.estimate_lattice_unbinding, BIPED, 0.01, walkers=140_000),
    partial(verify.estimate_unbinding_time, 2, 1, walkers=1000),
]
each_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda f: f.func.__name__)


@each_estimator
def test_an_executor_does_the_work_and_changes_nothing(estimator):
    started = Event()
    with ThreadPoolExecutor(2, initializer=started.set) as executor:
        assert asdict(estimator(executor=executor)) == asdict(estimator(progress=None))
    assert started.is_set()


@each_estimator
def test_progress_comes_from_inside_a_batch_and_ends_at_its_total(estimator):
    stages = {}
    estimator(progress=lambda stage, done, total: stages.setdefault(stage, []).append(done / total))
    assert stages
    for shares in stages.values():
        assert (shares, shares[-1]) == (sorted(shares), 1)
        assert len(set(shares)) > 4


def test_batches_come_back_in_order_whichever_finishes_first():
    second_is_in = Event()

    def run_batch(batch):
        assert batch.first == 2 or second_is_in.wait(30)
        return batch.first, batch.size

    with ThreadPoolExecutor(2) as executor:
        outcomes = Plan(5, 0, executor, lambda *_: second_is_in.set()).run(run_batch, widest=3)
        assert [*outcomes] == [(0, 2), (2, 3)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "mode",
    [
        "--diffusion",
        "--diffusion --r 0.5 --hops 4096",
        "--radius 1",
        "--site-rate 0.01 --walkers 140000",
    ],
)
def test_every_mode_takes_jobs(mode):
    line = f"simulate --legs 2 --span 1 --json {mode}"
    assert json.loads(invoke(f"{line} --jobs 2").stdout) == json.loads(invoke(line).stdout)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs a Linux pseudo-terminal")
@pytest.mark.parametrize("mode", ["--time 1e5", "--diffusion", "--radius 100", "--site-rate 5"])
def test_a_terminal_sees_progress_before_the_only_batch_is_done(mode):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    span = 60 if mode == "--diffusion" else 2
    line = f"-m verify simulate --legs 3 --span {span} --walkers 8000 {mode}".split()
    with subprocess.Popen([sys.executable, *line], stdout=subprocess.PIPE, stderr=terminal) as run:
        os.close(terminal)
        shown = b""
        while b"left" not in shown:
            shown += os.read(screen, 1000)
        run.kill()
    os.close(screen)
    assert b"simulating" in shown
    assert b"100%" not in shown
