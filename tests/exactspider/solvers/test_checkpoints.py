import json
import signal
import subprocess
import sys
import time

import pytest

from exactspider import Spider, StorageWarning, diffusion
from tests.exactspider.helpers import COMMAND

SPIDER = Spider(5, 3)


def interrupt_halfway(**options):
    def progress(stage, done, total):
        if stage == "Lifting" and 2 * done > total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        diffusion(SPIDER, cache=False, progress=progress, **options)


def solve_and_tell_where_it_began(spider=SPIDER):
    shares = []

    def progress(stage, done, total):
        if stage == "Lifting":
            shares.append(done / total)

    return diffusion(spider, cache=False, progress=progress).value, shares[0]


def test_ctrl_c_keeps_the_work_done(cache_folder):
    interrupt_halfway()
    value, began = solve_and_tell_where_it_began()
    assert value == diffusion(SPIDER).value
    assert began > 0.5
    assert list(cache_folder.rglob("*.json")) == []


def test_checkpoints_can_be_turned_off(cache_folder):
    interrupt_halfway(checkpoint=False)
    assert list(cache_folder.iterdir()) == []


@pytest.mark.parametrize(
    "damage",
    [lambda text: text[:-40], lambda text: text.replace('"total": "0x', '"total": "0x1')],
    ids=["truncated", "edited"],
)
def test_a_damaged_checkpoint_is_not_used(cache_folder, damage):
    interrupt_halfway()
    (path,) = cache_folder.rglob("*.json")
    path.write_text(damage(path.read_text()))
    with pytest.warns(StorageWarning, match="solving from the start"):
        assert solve_and_tell_where_it_began() == (diffusion(SPIDER).value, 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.slow
def test_a_killed_solve_resumes():
    script = (
        "import os, signal\n"
        "from exactspider import *\n"
        "from exactspider.solvers.symmetric import checkpoints\n"
        "checkpoints.SAVE_EVERY_SECONDS = 0\n"
        "def die(stage, done, total):\n"
        "    if stage == 'Lifting' and 2 * done > total: os.kill(os.getpid(), signal.SIGKILL)\n"
        "diffusion(Spider(5, 3), cache=False, progress=die)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    value, began = solve_and_tell_where_it_began()
    assert value == diffusion(SPIDER).value
    assert began > 0.5


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_the_command_stops_on_ctrl_c_and_leaves_a_checkpoint(cache_folder):
    with subprocess.Popen(
        [*COMMAND, "diffusion", "--legs", "7", "--span", "4"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as solve:
        while solve.poll() is None and not list(cache_folder.rglob("*.json")):
            time.sleep(0.1)
        solve.send_signal(signal.SIGINT)
        assert solve.stderr.read() == "Interrupted.\n"
    assert solve.returncode == 130
    (path,) = cache_folder.rglob("*.json")
    assert json.loads(path.read_text())["content"]["bits"] > 0
