"""What was recorded at commit f941204: all of the first release's examples, and these."""

import shlex
from fractions import Fraction
from pathlib import Path

import exactspider as engine
import verify
from tests.released import first
from tests.released.examples import SAMPLES, run
from tests.released.first import BIPED, SIMULATE, TRIPOD

HOP_LIST = SAMPLES / "f941204" / "hops.csv"
BIASED = engine.Spider(2, 1, gait="1,0:2 -1,0:1 0,1:1 0,-1:1")
JSON_LINES = [
    *first.JSON_LINES,
    "exactspider diffusion --legs 3 --span 2 --gait '1,0:2 -1,0:1 0,1:1 0,-1:1' --digits 8 --json",
    "exactspider diffusion --network {hops} --json",
    "exactspider msd --network {hops} --time 1 --start uniform --json",
    "exactspider visited --legs 2 --span 1 --time 1,2 --digits 4 --json",
    "exactspider visited-law --legs 3 --span 2 --time 1e3 --json",
    "exactspider exit-time --legs 2 --span 1 --radius 2 --json",
    "exactspider exit-time --legs 2 --span 1 --radius 2 --digits 8 --json",
    "exactspider lattice-unbinding --legs 2 --span 1 --rate 0.1 --json",
    "exactspider lattice-unbinding --legs 2 --span 1 --rate 0.1 --digits 8 --json",
    f"{SIMULATE} --radius 2 --json",
    f"{SIMULATE} --site-rate 0.1 --json",
    f"{SIMULATE} --diffusion --json",
    "verify simulate --network {hops} --start uniform --times 1e-31 --walkers 128 --json",
]


def awkward_network():
    """The network in `HOP_LIST`, whose labels and numbers need all that the format offers."""
    hops = [
        ("B#2", 'say "a", b', Fraction(1, 3), (1, 0)),
        ('say "a", b', "=α 50%", Fraction(5, 2), (0, Fraction(1, 4))),
        ("=α 50%", " -1 ", 10**30, (Fraction(-1, 3), 1)),
        (" -1 ", "B#2", Fraction(1, 10**20), (0, -1)),
        (" -1 ", " -1 ", 2, (1, 1)),
    ]
    return engine.Network.from_arrays(*zip(*hops, strict=True), gram=[[1, "1/2"], ["1/2", 1]])


def output(line):
    return first.output(line.format(hops=shlex.quote(str(HOP_LIST))))


def csv_columns():
    folder = Path(run("exactspider data path").strip())
    texts = {
        name: (folder / name).read_text() for name in ("lattice-unbinding.csv", "visited-law.csv")
    }
    return first.csv_columns() | {n: text.splitlines()[0].split(",") for n, text in texts.items()}


def values():
    law = engine.visited_law(TRIPOD)
    enclosure = next(iter(engine.table(3, 2, digits=8, cache=False))).result
    return first.values() | {
        "span": TRIPOD.span,
        "lattice": TRIPOD.lattice,
        "biased-bounds": engine.diffusion_bounds(BIASED, digits=8, cache=False),
        "enclosure": enclosure,
        "class-bounds": enclosure.classes[0],
        "motion-bounds": enclosure.classes[0].motion,
        "msd": engine.msd(BIPED, 1, digits=8),
        "hop-arrays": awkward_network().to_arrays(),
        "visited-law": law,
        "approximation": law.B,
        "passage-law": engine.exit_time_law(BIPED, 1),
        "lattice-unbinding": engine.lattice_unbinding(BIPED, "1/10"),
        "lattice-unbinding-estimate": verify.estimate_lattice_unbinding(BIPED, 0.1, walkers=128),
    }


def seeded_runs():
    network = engine.Network.from_arrays(["A", "B"], ["B", "A"], rates=[2, 3], shifts=[1, 1])
    walks = verify.simulate(network, [0.5, 8], walkers=12, seed=5, start="equilibrium")
    return first.seeded_runs() | {
        "network": walks.positions,
        "exit": verify.estimate_exit_time(TRIPOD, 2, walkers=200, seed=5),
        "exit with memory": verify.estimate_exit_time(TRIPOD, 2, r="1/4", walkers=200, seed=5),
        "lattice unbinding": verify.estimate_lattice_unbinding(TRIPOD, 0.1, walkers=200, seed=5),
    }
