"""The engine's exact results against Monte Carlo and against Gauss counts."""

import math
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

import exactspider
from exactspider import InvalidValueError, Progress, Spider
from verify.gauss import gauss_count
from verify.simulation.arguments import read_seed
from verify.simulation.batches import Plan
from verify.simulation.diffusion import estimate_diffusion
from verify.simulation.exit import estimate_exit_time
from verify.simulation.lattice_unbinding import estimate_lattice_unbinding
from verify.simulation.memory_law import estimate_memory_law
from verify.simulation.run import simulate
from verify.simulation.stopping import run_until
from verify.simulation.unbinding import unbinding_times
from verify.simulation.uncertainty import Estimate

# In standard errors. Over a hundred rows, a correct engine then fails under one run in 1,000.
THRESHOLD = 4.5

# Each quantity's name, its exact value, and the estimate or count that it is held against.
Pairs = Iterator[tuple[str, Fraction | int, Estimate | int]]


@dataclass(frozen=True)
class Agreement:
    """One exact value of the engine beside an `independent` estimate or count."""

    case: str
    quantity: str
    exact: Fraction
    independent: Estimate | int

    @property
    def agrees(self) -> bool:
        """Whether a count is equal, or an estimate within `THRESHOLD` standard errors."""
        if isinstance(self.independent, int):
            return self.exact == self.independent
        return abs(self.independent.deviation(float(self.exact))) <= THRESHOLD


def _transport(spider: Spider, lag: float, seed: int) -> Pairs:
    exact = exactspider.diffusion(spider, cache=False)
    # Enough for a standard error near 0.12 %, so that an error of 1 % cannot hide.
    walkers = 2**17 // spider.dimension if exact.value else 2**13
    estimate = estimate_diffusion(spider, walkers=walkers, lag=lag, seed=seed)
    yield "D", exact.value, estimate
    if spider.dimension > 1 and (not spider.has_plain_gait or spider.lattice == "triangular"):
        for i, j in combinations_with_replacement(range(spider.dimension), 2):
            yield f"D_{'xyz'[i]}{'xyz'[j]}", exact.tensor[i][j], estimate.tensor[i][j]
    if not spider.has_symmetric_gait:
        for axis, speed, estimated in zip("xyz", exact.velocity, estimate.velocity, strict=False):
            yield f"V_{axis}", speed, estimated


def _finite_time(seed: int) -> Pairs:
    tripod, start, times = Spider(3, 2), "0,0 1,0 2,0", (0.25, 2)
    run = simulate(tripod, times, walkers=10**6, start=start, count_visited=False, seed=seed)
    for time, estimate in zip(times, run.msd()[1:], strict=True):
        yield f"<R²>({time})", exactspider.msd(tripod, time, start=start).midpoint, estimate


def _visited(spider: Spider, start: str, seed: int) -> Pairs:
    times = (1, 8)
    run = simulate(spider, times, walkers=100_000, start=start, seed=seed)
    proven = exactspider.visited_curve(spider, times, start=start, digits=7)
    for time, bounds, estimate in zip(times, proven, run.mean_visited()[1:], strict=True):
        yield f"<N>({time})", bounds.midpoint, estimate


def _visited_law(spider: Spider, seed: int) -> Pairs:
    # The long-time curve lacks a nearly constant term, so only its growth can be compared.
    times = (400, 1200)
    visited = simulate(spider, times, walkers=10_000, start="uniform", seed=seed).visited_counts()
    early, late = exactspider.visited_law(spider, cache=False).curve(times)
    growth = Estimate.mean_of(visited[:, 2] - visited[:, 1])
    yield "curve's growth", Fraction(f"{late - early:.6g}"), growth


def _unbinding(legs: int, rate: Fraction, attached: int, seed: int) -> Pairs:
    times = unbinding_times(legs, rate, attached, Plan(10**6, seed))
    mean = exactspider.unbinding_time(legs, rate, attached=attached)
    variance = exactspider.unbinding_variance(legs, attached=attached).eval(rate)
    holding = exactspider.attached_probability(legs, rate, 2, attached=attached).midpoint
    yield "mean time", mean, Estimate.mean_of(times)
    squares = np.square(times - times.mean())
    yield "variance", exactspider.exact_number(variance, "variance"), Estimate.mean_of(squares)
    yield "P(attached, t=2)", holding, Estimate.mean_of(times > 2)


def _lattice_unbinding(spider: Spider, rate: Fraction, seed: int) -> Pairs:
    exact = exactspider.lattice_unbinding(spider, rate)
    estimate = estimate_lattice_unbinding(spider, rate, walkers=200_000, seed=seed)
    yield "time from one", exact.time_from_one, estimate.time_from_one
    yield "time from all", exact.time_from_all, estimate.time_from_all
    yield "square run", exact.square_run_from_one, estimate.square_run_from_one


def _exit(spider: Spider, radius: str, start: str, seed: int) -> Pairs:
    estimate = estimate_exit_time(spider, radius, start=start, walkers=200_000, seed=seed)
    yield f"time to {radius}", exactspider.exit_time(spider, radius, start=start), estimate


def _after_hops(spider: Spider, start: str, r: Fraction, hops: int, seed: int) -> Pairs:
    exact = exactspider.after_hops(spider, start=start, hops=hops, r=r)
    estimate = run_until(spider, start, hops=hops, r=float(r), walkers=400_000, seed=seed)
    yield f"time at hop {hops}", exact.time, estimate.time
    yield f"sites at hop {hops}", exact.visited, estimate.visited
    yield f"<R²> at hop {hops}", exact.msd, estimate.msd


def _time_to_visit(seed: int) -> Pairs:
    biped, start, r = Spider(2, 2, lattice="chain"), "0 1", Fraction(1, 4)
    estimate = run_until(biped, start, sites=7, r=float(r), walkers=400_000, seed=seed)
    yield "time to 7 sites", exactspider.time_to_visit(biped, 7, start=start, r=r), estimate.time


def _with_memory(spider: Spider, start: str, r: Fraction, seed: int) -> Pairs:
    options: dict[str, Any] = {"start": start, "r": r}
    run = simulate(spider, [30], walkers=100_000, seed=seed, **options)
    yield "<x²>(30)", exactspider.msd(spider, 30, digits=7, **options).midpoint, run.msd()[1]
    visited = exactspider.visited_sites(spider, 30, digits=7, **options)
    yield "<N>(30)", visited.midpoint, run.mean_visited()[1]
    estimate = estimate_exit_time(spider, 3, walkers=100_000, seed=seed + 1, **options)
    yield "time to 3", exactspider.exit_time(spider, 3, **options), estimate


def _chain_law(spider: Spider, r: Fraction, seed: int) -> Pairs:
    law = exactspider.memory_law(spider, r)
    estimate = estimate_memory_law(spider, r, hops=16_384, seed=seed)
    yield "long-time D", Fraction(f"{law.D:.10g}"), estimate.D
    yield "long-time A", Fraction(f"{law.A:.10g}"), estimate.A


def _plane_law(spider: Spider, r: Fraction, seed: int) -> Pairs:
    # Only for r = 1 or one leg, where memory changes neither D nor A = 4πD.
    exact = exactspider.diffusion(spider, cache=False).value
    estimate = estimate_memory_law(spider, r, hops=16_384, seed=seed)
    yield "long-time D", exact, estimate.D
    yield "long-time A", Fraction(f"{4 * math.pi * exact:.10g}"), estimate.A


def _disks(seed: int) -> Pairs:
    # A biped's configurations are the disk's points other than the centre, in opposite pairs.
    for n in (2, 50, 1000):
        enumerated = exactspider.hop_rates(Spider(2, f"sqrt({n})", "euclidean"))
        yield f"points, n={n}", 2 * len(enumerated) + 1, gauss_count(n)
    for power in (9, 12):
        counted = exactspider.count_configurations(Spider(2, f"sqrt(1e{power})", "euclidean"))
        yield f"points, n=1e{power}", 2 * counted + 1, gauss_count(10**power)


def _chain(legs: int, span: int, gait: str | None = None, **rules: Any) -> Spider:
    return Spider(legs, span, lattice="chain", gait=gait, **rules)


_JUMPS = "1:1/2 -1:1/2 2:1/2 -2:1/2"
_ANISOTROPIC = "1,0:2 -1,0:2 0,1:1 0,-1:1 1,1:1/2 -1,-1:1/2"

# Each lag is shorter than the cautious default, but biases D by only a fraction of its error.
TRANSPORT = {
    "one leg": (Spider(1, 1), 1),
    "biped, span 1": (Spider(2, 1), 1),
    "tripod, span 2": (Spider(3, 2), 2),
    "4 legs, span 2": (Spider(4, 2), 3),
    "caged tripod, span 1": (Spider(3, 1), 5),
    "Euclidean biped, sqrt(50)": (Spider(2, "sqrt(50)", "euclidean"), 1),
    "Euclidean tripod, sqrt(5)": (Spider(3, "sqrt(5)", "euclidean"), 2),
    "Manhattan tripod, span 3": (Spider(3, 3, "manhattan"), 2),
    "cubic tripod, span 1": (Spider(3, 1, lattice="cubic"), 2),
    "triangular tripod, sqrt(3)": (Spider(3, "sqrt(3)", lattice="triangular"), 1),
    "anisotropic tripod": (Spider(3, 2, gait=_ANISOTROPIC), 1),
    "biased tripod": (Spider(3, 2, gait="1,0:2 -1,0:1/2 0,1:3/2 0,-1:1"), 1.5),
    "chain tripod, span 4": (_chain(3, 4), 1),
    "chain jumps, passing": (_chain(3, 4, _JUMPS), 2),
    "chain jumps, no passing": (_chain(3, 4, _JUMPS, passing=False), 1),
    "centipede, 4 legs": (_chain(4, 3, centipede=True), 3),
    "centipede, one way": (_chain(4, 2, "1:1", centipede=True), 4),
    "centipede, jumps": (_chain(3, 2, _JUMPS, centipede=True), 2),
}
CASES: dict[str, Callable[[int], Pairs]] = {
    **{name: partial(_transport, *case) for name, case in TRANSPORT.items()},
    "finite time, tripod": _finite_time,
    "visited, tripod": partial(_visited, Spider(3, 2), "uniform"),
    "visited, cubic biped": partial(_visited, Spider(2, 1, lattice="cubic"), "0,0,0 1,1,0"),
    "visited, biased triangular": partial(
        _visited, Spider(2, 2, lattice="triangular", gait="1,0:2 -1,1 0,-1"), "0,0 1,0"
    ),
    "visited, chain jumps": partial(_visited, _chain(3, 4, _JUMPS), "uniform"),
    "visited law, biped": partial(_visited_law, Spider(2, 1)),
    "unbinding, 4 legs, rate 1": partial(_unbinding, 4, Fraction(1), 4),
    "unbinding, 1 of 3, rate 5/2": partial(_unbinding, 3, Fraction(5, 2), 1),
    "lattice unbinding, square": partial(_lattice_unbinding, Spider(4, 2), Fraction(1, 20)),
    "lattice unbinding, oblique": partial(
        _lattice_unbinding, Spider(3, "sqrt(3)", lattice="triangular"), Fraction(1, 5)
    ),
    "exit, tripod": partial(_exit, Spider(3, 2), "2", "uniform"),
    "exit, biased triangular": partial(
        _exit, Spider(2, 2, lattice="triangular", gait="1,0:2 -1,1 0,-1"), "sqrt(7)", "0,0 1,0"
    ),
    "memory, biped, r=1/2": partial(_after_hops, Spider(2, 1), "0,0 1,0", Fraction(1, 2), 6),
    "memory, tripod, r=3": partial(_after_hops, Spider(3, 2), "0,0 1,0 2,0", Fraction(3), 4),
    "memory, chain biped, r=1/4": _time_to_visit,
    "memory, chain tripod": partial(_with_memory, _chain(3, 4), "uniform", Fraction(1, 4)),
    "memory, chain, biased": partial(_with_memory, _chain(2, 3, "1:1 -1:1/2"), "0 3", Fraction(2)),
    "memory law, chain biped": partial(_chain_law, _chain(2, 2), Fraction(1, 10)),
    "memory law, chain tripod": partial(_chain_law, _chain(3, 4), Fraction(1, 4)),
    "memory law, tripod, r=1": partial(_plane_law, Spider(3, 2), Fraction(1)),
    "memory law, 1 leg, r=1/10": partial(_plane_law, Spider(1, 1), Fraction(1, 10)),
    "Gauss circle": _disks,
}


def cross_check(*, only: str = "", seed: int = 0, progress: Progress) -> list[Agreement]:
    """Run the cases whose name contains `only`."""
    seed = read_seed(seed)
    names = [name for name in CASES if only.lower() in name.lower()]
    if not names:
        raise InvalidValueError(f"no case's name contains {only!r}; they are: {'; '.join(CASES)}")
    comparisons = []
    for done, name in enumerate(names, start=1):
        for quantity, exact, independent in CASES[name]((seed << 32) | zlib.crc32(name.encode())):
            comparisons.append(Agreement(name, quantity, exactspider.Rational(exact), independent))
        progress("cross-checking", done, len(names))
    return comparisons
