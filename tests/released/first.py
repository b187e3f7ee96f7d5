"""The values, command lines and seeded runs recorded at commit 7467162."""

import json
from pathlib import Path

import exactspider as engine
import verify
from tests.released.examples import run

BIPED, TRIPOD = engine.Spider(2, 1), engine.Spider(3, 2)
SIMULATE = "verify simulate --legs 2 --span 1 --walkers 128 --seed 3"
JSON_LINES = [
    "exactspider diffusion --legs 3 --span 2 --json",
    "exactspider diffusion --legs 3 --span 2 --digits 8 --no-cache --json",
    "exactspider diffusion --legs 2 --span 1 --gait 1,0 --json",
    "exactspider count --legs 2 --span 1 --rates --json",
    "exactspider msd --legs 2 --span 1 --time 1 --offset --json",
    "exactspider unbinding --legs 2 --json",
    "exactspider unbinding --legs 2 --rate 3 --variance --moment 3 --decay --time 1 --json",
    "exactspider memory --legs 2 --span 1 --start '0,0 1,0' --r 1/2 --hops 2 --json",
    "exactspider memory --legs 2 --span 2 --lattice chain --start '0 1' --sites 4 --json",
    "exactspider formula --json",
    "exactspider formula chain --legs 2 --span 3 --json",
    "exactspider large-span --legs 2 --span 1..8 --json",
    "exactspider table --legs 2..3 --span 1..2 --format json",
    "verify check --legs 3 --span 2 --estimate 0.187 --error 0.001 --json",
    "verify suite --json",
    "verify engine --only 'biped, span 1' --json",
    f"{SIMULATE} --times 1,4 --r 0.5 --json",
    f"{SIMULATE} --r 0.5 --fit --json",
]


def output(line):
    return json.loads(run(line))


def csv_columns():
    folder = Path(run("exactspider data path").strip())
    texts = {name: (folder / name).read_text() for name in ("diffusion.csv", "unbinding.csv")}
    texts["table"] = run("exactspider table --legs 2 --span 1 --format csv")
    return {name: text.splitlines()[0].split(",") for name, text in texts.items()}


def values():
    """Make one value of each type that the public functions return."""
    result = engine.diffusion(TRIPOD, cache=False)
    table = engine.table([2, 3], [1, 2])
    report = verify.check_estimate(TRIPOD, 0.75, 0.004, samples=2000)
    return {
        "spider": engine.Spider(3, "sqrt(5)", "euclidean", gait="1,0:2 0,1:1/2"),
        "rational": result.value,
        "diffusion": result,
        "closed-class": result.classes[0],
        "bounds": engine.diffusion_bounds(TRIPOD, digits=8, cache=False),
        "table": table,
        "cell": next(iter(table)),
        "network": engine.Network.from_networkx(engine.configuration_graph(BIPED)),
        "large-span": engine.large_span(2, "1..8"),
        "hop-means": engine.after_hops(BIPED, start=[(0, 0), (1, 0)], hops=2, r="1/2"),
        "error": engine.TooLargeError("too many configurations"),
        "report": report,
        "check": report.checks[0],
        "finding": report.diagnosis[0],
        "case": verify.standard_cases()[0],
        "estimate": verify.Estimate(0.25, 0.01),
        "diffusion-estimate": verify.estimate_diffusion(BIPED, walkers=128),
        "simulation": verify.simulate(BIPED, [1, 4], walkers=8, r="1/2"),
    }


def seeded_runs():
    def simulated(spider, **options):
        result = verify.simulate(spider, [0.5, 8], walkers=12, seed=5, **options)
        return {"positions": result.positions, "visited": result.visited}

    triangular = engine.Spider(2, 2, lattice="triangular")
    return {
        "plain": simulated(TRIPOD, count_visited=False),
        "visited": simulated(TRIPOD),
        "memory": simulated(TRIPOD, r="1/4"),
        "memory, not counted": simulated(TRIPOD, r="1/4", count_visited=False),
        "on products": simulated(BIPED, r=0.5, start=[(0, 0), (1, 0)], start_on="products"),
        "triangular": simulated(triangular),
        "diffusion": verify.estimate_diffusion(BIPED, walkers=128, seed=5),
        "unbinding": verify.estimate_unbinding_time(3, 2, walkers=200, seed=5),
        "command": json.loads(run(f"{SIMULATE} --times 1,4 --r 0.5 --json")),
    }
