"""Ways to reach the engine's inner parts and its command line from tests."""

import subprocess
import sys

from click.testing import CliRunner

from exactspider.cli.main import main
from exactspider.configurations.classes import spider_classes
from exactspider.solvers.dense import system_entries
from exactspider.solvers.dense_worker import assemble

COMMAND = [sys.executable, "-m", "exactspider"]


def system_of(spider):
    """The symmetry-reduced system behind D along x, for a spider with one class."""
    (closed,) = spider_classes(spider, 10**9)
    return closed.component((1, *[0] * (spider.dimension - 1))).system


def invoke(line):
    """Run a command line in this process."""
    return CliRunner().invoke(main, line, catch_exceptions=False)


def run_python(code, **options):
    """Run code in a new interpreter, and return what it printed."""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def dense_matrix(system):
    return assemble(len(system), system_entries(system))
