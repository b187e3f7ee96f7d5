"""The product as users get it: built, installed elsewhere and run from another folder."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.slow

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def install(source, folder):
    subprocess.run([*PIP, "install", "--no-deps", "--target", folder / "site", source], check=True)
    return folder / "site"


def run(site, line, **variables):
    script, *arguments = line.split()
    done = subprocess.run(
        [site / "bin" / script, *arguments],
        cwd=site.parent,
        env={**os.environ, "PYTHONPATH": str(site), **variables},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def assert_does_the_main_job(site):
    assert run(site, "exactspider data path").strip() == str(site / "exactspider" / "data")
    shipped = run(site, "exactspider diffusion --legs 3 --span 2")
    assert "639787661/3422292312" in shipped
    assert "shipped" in shipped
    assert "639787661/3422292312" in run(site, "exactspider diffusion --legs 3 --span 2 --no-cache")
    assert "check" in run(site, "exactspider-verify --help")


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    return install(next(folder.glob("*.whl")), folder)


def test_a_wheel(from_wheel):
    assert_does_the_main_job(from_wheel)


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_a_git_url(tmp_path):
    assert_does_the_main_job(install(f"git+{ROOT.as_uri()}", tmp_path))


def test_the_kernel_runs_where_nothing_can_be_written(from_wheel):
    # Files in place of folders stop writes even for root, which permissions would not.
    blocked = from_wheel / "exactspider" / "solvers" / "__pycache__"
    shutil.rmtree(blocked, ignore_errors=True)
    blocked.touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked / "home"))
    line = "exactspider diffusion --legs 5 --span 4 --no-cache --no-checkpoint"
    assert "~ 0.13192983851926" in run(from_wheel, line, **nowhere)
