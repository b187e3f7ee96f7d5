"""Simulating many walkers in seeded batches, and recording them at fixed times."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

import exactspider
from exactspider import InvalidValueError, Progress, Spider, TooLargeError
from exactspider.support.inputs import positive_float, starts_on_substrates, whole_number
from verify import limits
from verify.simulation import rules
from verify.simulation.arguments import check_attempts, check_spider
from verify.simulation.results import Simulation
from verify.simulation.trail import MAX_BYTES, Trail, expected_bytes
from verify.simulation.walkers import (
    DRAW_BYTES,
    Walkers,
    attempt_rate,
    even_batches,
    seeded,
    widest_batch,
    working_bytes,
)
from verify.values import Placement

Records = tuple[NDArray[np.float64], NDArray[np.int64] | None]


@dataclass(frozen=True)
class _Job:
    """What every batch of a run shares."""

    spider: Spider
    start: Placement
    times: tuple[float, ...]
    r: float
    on_substrates: bool
    count_visited: bool
    seed: int
    trail_budget: float


def simulate(
    spider: Spider,
    times: Iterable[object] | float,
    *,
    walkers: int = 10_000,
    r: object = 1,
    start: object = None,
    start_on: str = "substrates",
    count_visited: bool = True,
    seed: int = 0,
    memory_gb: float = limits.DEFAULT_MEMORY_GB,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Run independent spiders in continuous time, and record them at time 0 and at `times`.

    Parameters
    ----------
    times
        One time, or increasing times.
    r
        The factor on a leg's rates while it stands on a site that it was the first to visit.
    start
        Leg coordinates. By default the legs stand in a row, or in a huddle if a row is too long.
    start_on
        Whether the starting sites are ``"substrates"`` or ``"products"``.
    count_visited
        Without memory, False skips the storage of visited sites and is several times as fast.
    memory_gb
        The budget of each process for results and visited sites. Batches shrink to fit it.
    executor
        Runs the batches; see `exactspider.open_executor`. The result does not depend on it.

    Raises
    ------
    InvalidValueError
        If an argument is malformed, or no start is given and none is found.
    TooLargeError
        If the run does not fit `memory_gb`, or needs more than 10^13 hop attempts.

    Examples
    --------
    >>> run = simulate(Spider(legs=3, span=2), [1, 10], walkers=500, r="1/2")
    >>> run.positions.shape, run.visited.shape
    ((500, 3, 2), (500, 3))
    """
    check_spider(spider)
    on_substrates = starts_on_substrates(start_on)
    moments, walkers = read_times(times), whole_number(walkers, "walkers", 1, limits.MAX_COUNT)
    factor, sites = positive_float(r, "r"), rules.starting_sites(spider, start)
    seed = whole_number(seed, "seed", 0, limits.MAX_COUNT)
    check_attempts(walkers * attempt_rate(spider, factor) * moments[-1])
    count_visited = bool(count_visited) or factor != 1
    budget = positive_float(memory_gb, "the memory budget") * 1e9
    trail_bytes = _trail_bytes(spider, sites, moments[-1], factor) if count_visited else 0
    sizes, spare = _plan_batches(spider, walkers, len(moments), trail_bytes, budget)
    job = _Job(spider, sites, moments, factor, on_substrates, count_visited, seed, spare)

    positions = np.empty((walkers, len(moments), spider.dimension))
    visited = np.empty((walkers, len(moments)), dtype=np.int64) if count_visited else None
    edges = np.cumsum([0, *sizes])
    for index, (places, counts) in _run_batches(job, sizes, executor, progress):
        positions[edges[index] : edges[index + 1]] = places
        if visited is not None and counts is not None:
            visited[edges[index] : edges[index + 1]] = counts
    return Simulation(spider, sites, factor, np.array(moments), positions, visited)


def read_times(times: Iterable[object] | float) -> tuple[float, ...]:
    """Read one time or increasing times, and put 0 first."""
    is_many = isinstance(times, Iterable) and not isinstance(times, str)
    listed = [*times] if is_many else [times]  # type: ignore[misc]
    moments = [positive_float(time, "a time", or_zero=True) for time in listed]
    if not any(moments) or any(later <= earlier for earlier, later in pairwise(moments)):
        raise InvalidValueError("times must increase, and the last must be positive")
    return tuple(moments if moments[0] == 0 else [0.0, *moments])


def _trail_bytes(spider: Spider, start: Placement, time: float, r: float) -> float:
    hops = np.array([hop for hop, _ in spider.gait], dtype=float)
    counts = np.array([float(rate) for _, rate in spider.gait]) * time * max(1.0, r)
    # Free legs spread as 1/L. Memory makes a spider more motile, but hardly more than one leg.
    leg_spreads = np.sqrt(counts @ hops**2)
    spreads = leg_spreads * math.sqrt(min(1.0, 1 / (min(1.0, r) * spider.legs)))
    stance = max(max(axis) - min(axis) for axis in zip(*start, strict=True))
    body = min(rules.body_width(spider), stance + 10 * leg_spreads.max())
    # Room is made for a stride of many hops at a time.
    drifts = np.abs(counts @ hops) + 64 * (rules.longest_hop(spider) - 1)
    return expected_bytes(spreads.tolist(), drifts.tolist(), body, spider.legs)


def _plan_batches(
    spider: Spider, walkers: int, times: int, trail_bytes: float, budget: float
) -> tuple[list[int], float]:
    """Split the walkers evenly into batches; also return the bytes left for one batch's trail."""
    record = 8 * times * (spider.dimension + (trail_bytes > 0))
    moving = record + working_bytes(spider)
    free = budget - walkers * record - DRAW_BYTES
    if free < moving + trail_bytes:
        needed = (budget - free + moving + trail_bytes) / 1e9
        raise TooLargeError(
            f"this run needs at least {needed:.3g} GB and the memory budget is {budget / 1e9:.3g} "
            "GB; raise it with --memory-gb (memory_gb), or ask for fewer walkers or times"
        )
    if trail_bytes > MAX_BYTES:
        raise TooLargeError("one walker would spread too far to store its sites; shorten the run")
    affordable = min(free // (moving + trail_bytes), MAX_BYTES // max(trail_bytes, 1))
    sizes = even_batches(walkers, min(widest_batch(spider), int(affordable)))
    return sizes, free - sizes[-1] * moving


def _run_batches(
    job: _Job, sizes: list[int], executor: Executor | None, progress: Progress | None
) -> Iterator[tuple[int, Records]]:
    def report(finished: int, share: float) -> None:
        if progress is not None:
            progress("simulating", int(1000 * (finished + share)), 1000 * len(sizes))

    if executor is None:
        for index, size in enumerate(sizes):
            yield index, _run_batch(job, (index, size), partial(report, index))
    else:
        tasks = exactspider.run_tasks(partial(_run_batch, job), [*enumerate(sizes)], executor)
        for finished, outcome in enumerate(tasks):
            report(finished, 1)
            yield outcome
    report(len(sizes), 0)


def _run_batch(
    job: _Job, batch: tuple[int, int], report: Callable[[float], None] = lambda share: None
) -> Records:
    index, size = batch
    spider, times = job.spider, job.times
    trail = Trail(spider.dimension, size, job.trail_budget) if job.count_visited else None
    generator = seeded(job.seed, index)
    walkers = Walkers(
        spider, job.start, size, generator, trail=trail, r=job.r, on_substrates=job.on_substrates
    )
    basis, centre = rules.cartesian_basis(spider), np.array(job.start, dtype=float).mean(axis=0)
    positions = np.empty((size, len(times), spider.dimension))
    visited = None if trail is None else np.empty((size, len(times)), dtype=np.int64)
    for column, (now, later) in enumerate(pairwise((0.0, *times))):
        for passed in walkers.advancing(later - now):
            report((now + passed) / times[-1])
        positions[:, column] = (centre + walkers.displacements()) @ basis
        if trail is not None and visited is not None:
            visited[:, column] = trail.counts
    return positions, visited
