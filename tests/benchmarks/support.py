"""What the benchmarks share."""

import os
import subprocess
import sys


def report(benchmark, **figures):
    benchmark.extra_info.update(figures)
    print(f"\n{benchmark.name}:", ", ".join(f"{k} {v:.4g}" for k, v in figures.items()))


def peak_megabytes(usage):
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def cost_of_python(*arguments):
    """Return the CPU seconds and peak megabytes of a Python process, which must succeed."""
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, peak_megabytes(usage)
