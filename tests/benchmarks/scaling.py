"""Time and peak memory of whole commands: python -m tests.benchmarks.scaling PICTURE"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.support import peak_megabytes

SERIES = {
    "exact fraction": ("", [(3, 3), (4, 3), (5, 3), (8, 3), (5, 4), (4, 6), (6, 4)]),
    "30 proven digits": (
        "--digits 30",
        [(4, 3), (8, 3), (6, 4), (7, 4), (6, 5), (12, 4), (8, 5)],
    ),
}


class Cost(NamedTuple):
    configurations: int
    seconds: float
    megabytes: float
    cpu_seconds: float
    value: float


def cost_of(options, folder=Path(__file__).parents[2]):
    """Run the `exactspider diffusion` of `folder` afresh, with no table, cache or checkpoint."""
    line = f"-m exactspider diffusion --no-cache --no-checkpoint --json {options}"
    where = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}}
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *line.split()], stdout=subprocess.PIPE, **where) as run:
        record = json.load(run.stdout)
        usage = os.wait4(run.pid, 0)[2]
    seconds, cpu_seconds = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    value = float(record["classes"][0].get("lower") or record["classes"][0]["decimal"])
    return Cost(record["configurations"], seconds, peak_megabytes(usage), cpu_seconds, value)


def main(picture):
    from matplotlib.figure import Figure

    # Compiles the kernel, if that is still to do.
    cost_of("--legs 5 --span 4"), cost_of("--legs 8 --span 4 --digits 30")
    figure = Figure(figsize=(9, 3.8), dpi=120, layout="constrained")
    of_time, of_memory = figure.subplots(1, 2)
    print("| result | legs, span | configurations | seconds | MB | CPU seconds |")
    for name, (options, spiders) in SERIES.items():
        costs = []
        for legs, span in spiders:
            costs.append(cost_of(f"--legs {legs} --span {span} {options}"))
            row = "| {} | {}, {} | {:,} | {:.1f} | {:,.0f} | {:.1f} |"
            print(row.format(name, legs, span, *costs[-1]), flush=True)
        sizes, _, megabytes, seconds, _ = zip(*costs, strict=True)
        of_time.loglog(sizes, seconds, "o-", label=name)
        of_memory.loglog(sizes, megabytes, "o-")
    for axes, label in (
        (of_time, "CPU seconds, start-up included"),
        (of_memory, "peak memory, MB"),
    ):
        axes.set(xlabel="configurations", ylabel=label)
        axes.grid(alpha=0.3)
    of_time.legend()
    figure.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1])
