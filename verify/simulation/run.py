"""Simulating many walkers in seeded batches, and recording them at fixed times."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

import exactspider
from exactspider import InvalidValueError, Progress, Spider
from exactspider.model import Sites
from exactspider.support.inputs import (
    Number,
    StartOn,
    WholeNumber,
    positive_float,
    starts_on_substrates,
    whole_number,
)
from verify import limits
from verify.simulation import rules
from verify.simulation.arguments import check_attempts, check_spider
from verify.simulation.budget import bytes_per_trail, plan_batches
from verify.simulation.results import Simulation
from verify.simulation.starts import Start, starting_sites, uniform_starts
from verify.simulation.trail import Trail
from verify.simulation.walkers import Walkers, attempt_rate, seeded
from verify.values import Integers, Placement, is_uniform

_Recorded = tuple[NDArray[np.float64], NDArray[np.int64] | None]


@dataclass(frozen=True)
class _Job:
    """What every batch of a run shares."""

    spider: Spider
    start: Start
    times: tuple[float, ...]
    r: float
    on_substrates: bool
    count_visited: bool
    seed: int
    trail_budget: float


def simulate(
    spider: Spider,
    times: Iterable[Number] | Number,
    *,
    walkers: WholeNumber = 10_000,
    r: Number = 1,
    start: Sites | None = None,
    start_on: StartOn = "substrates",
    count_visited: bool = True,
    seed: WholeNumber = 0,
    memory_gb: Number = limits.DEFAULT_MEMORY_GB,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Run independent spiders in continuous time, and record them at time 0 and at `times`.

    Parameters
    ----------
    spider
        The spider to simulate.
    times
        One time, or increasing times.
    walkers, seed
        The number of spiders, and the seed of their random numbers.
    r
        The factor on a leg's rates while it stands on a site that it was the first to visit.
    start
        Leg coordinates, or ``"uniform"`` to draw each walker's configuration with equal chances.
        By default the legs stand in a row, or in a huddle if a row is too long. If they are
        frozen or caged there, they start in the largest class of configurations that travels.
    start_on
        Whether the starting sites are ``"substrates"`` or ``"products"``.
    count_visited
        Without memory, False skips the storage of visited sites and is several times as fast.
    memory_gb
        The budget of each process for results and visited sites. Batches shrink to fit it.
    executor
        Runs the batches; see `exactspider.open_executor`. The result does not depend on it.
    progress
        Called now and then with the stage, the work done and the whole work.

    Returns
    -------
    Simulation
        Each walker's positions and numbers of visited sites.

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
    factor = positive_float(r, "r")
    # Even for a uniform start, this tells a spider whose legs do not fit.
    given = starting_sites(spider, None if is_uniform(start) else start)
    sites: Start = "uniform" if is_uniform(start) else given
    seed = whole_number(seed, "seed", 0, limits.MAX_COUNT)
    check_attempts(walkers * attempt_rate(spider, factor) * moments[-1])
    count_visited = bool(count_visited) or factor != 1
    budget = positive_float(memory_gb, "the memory budget") * 1e9
    trail_bytes = bytes_per_trail(spider, sites, moments[-1], factor) if count_visited else 0
    sizes, spare = plan_batches(spider, walkers, len(moments), trail_bytes, budget)
    job = _Job(spider, sites, moments, factor, on_substrates, count_visited, seed, spare)

    positions = np.empty((walkers, len(moments), spider.dimension))
    visited = np.empty((walkers, len(moments)), dtype=np.int64) if count_visited else None
    edges = np.cumsum([0, *sizes])
    for index, (places, counts) in _run_batches(job, sizes, executor, progress):
        positions[edges[index] : edges[index + 1]] = places
        if visited is not None and counts is not None:
            visited[edges[index] : edges[index + 1]] = counts
    return Simulation(spider, sites, factor, np.array(moments), positions, visited)


def read_times(times: Iterable[Number] | Number) -> tuple[float, ...]:
    """Read one time or increasing times, and put 0 first."""
    listed = times if isinstance(times, Iterable) and not isinstance(times, str) else [times]
    moments = [positive_float(time, "a time", or_zero=True) for time in listed]
    if not any(moments) or any(later <= earlier for earlier, later in pairwise(moments)):
        raise InvalidValueError("times must increase, and the last must be positive")
    return tuple(moments if moments[0] == 0 else [0.0, *moments])


def _run_batches(
    job: _Job, sizes: list[int], executor: Executor | None, progress: Progress | None
) -> Iterator[tuple[int, _Recorded]]:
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
) -> _Recorded:
    index, size = batch
    spider, times = job.spider, job.times
    trail = Trail(spider.dimension, size, job.trail_budget) if job.count_visited else None
    generator = seeded(job.seed, index)
    start: Placement | Integers
    if job.start == "uniform":
        start = uniform_starts(spider, size, generator)
        centre = start.mean(axis=1).T
    else:
        start, centre = job.start, np.array(job.start, dtype=float).mean(axis=0)
    walkers = Walkers(
        spider, start, size, generator, trail=trail, r=job.r, on_substrates=job.on_substrates
    )
    basis = rules.cartesian_basis(spider)
    positions = np.empty((size, len(times), spider.dimension))
    visited = None if trail is None else np.empty((size, len(times)), dtype=np.int64)
    for column, (now, later) in enumerate(pairwise((0.0, *times))):
        for passed in walkers.advancing(later - now):
            report((now + passed) / times[-1])
        positions[:, column] = (centre + walkers.displacements()) @ basis
        if trail is not None and visited is not None:
            visited[:, column] = trail.counts
    return positions, visited
