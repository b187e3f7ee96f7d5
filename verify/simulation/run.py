"""Simulating many walkers in seeded batches, and recording them at fixed times."""

from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import cast

import numpy as np

from exactspider import InvalidValueError, Network, Progress, Spider, UnsupportedError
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
from verify.simulation.batches import Batch, Plan, Recorded, gathered, unreported
from verify.simulation.budget import bytes_per_trail, plan_batches, require_budget
from verify.simulation.networks import WIDEST_BATCH, Hopping
from verify.simulation.results import Simulation
from verify.simulation.starts import Start, starting_sites, uniform_starts
from verify.simulation.trail import Trail
from verify.simulation.walkers import Walkers, attempt_rate, even_batches, seeded
from verify.values import Floats, Integers, Placement, is_uniform, read_state


@dataclass(frozen=True)
class _Job:
    """What every batch of a run of spiders shares."""

    spider: Spider
    start: Start | Integers
    times: tuple[float, ...]
    r: float
    on_substrates: bool
    count_visited: bool
    seed: int
    trail_budget: float


def simulate(
    spider: Spider | Network,
    times: Iterable[Number] | Number,
    *,
    walkers: WholeNumber = 10_000,
    r: Number = 1,
    start: Sites | Hashable | None = None,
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
        The spider to simulate, or the `Network` of any other walker, which counts no sites.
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
        For a network: a state, ``"uniform"`` (the default) or ``"equilibrium"``.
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
    on_substrates, factor = starts_on_substrates(start_on), positive_float(r, "r")
    plan = Plan(
        read_times(times),
        whole_number(walkers, "walkers", 1, limits.MAX_COUNT),
        whole_number(seed, "seed", 0, limits.MAX_COUNT),
        positive_float(memory_gb, "the memory budget") * 1e9,
        executor,
        progress,
    )
    if isinstance(spider, Network):
        if factor != 1:
            raise UnsupportedError("a network has no sites to remember, so it takes no r")
        state = "uniform" if start is None else read_state(start)
        recorded = record_network(spider, state, plan)
        return Simulation(spider, state, factor, np.array(plan.times), *recorded)
    check_spider(spider)
    # Even for a uniform start, this tells a spider whose legs do not fit.
    given = starting_sites(spider, None if is_uniform(start) else cast("Sites | None", start))
    sites: Start = "uniform" if is_uniform(start) else given
    recorded = record_spiders(spider, sites, plan, factor, on_substrates, bool(count_visited))
    return Simulation(spider, sites, factor, np.array(plan.times), *recorded)


def record_spiders(
    spider: Spider,
    start: Start | Integers,
    plan: Plan,
    r: float,
    on_substrates: bool,
    count_visited: bool,
) -> Recorded:
    """Return positions and visited counts. An array gives starts by coordinate, leg and walker."""
    check_spider(spider)
    check_attempts(plan.walkers * attempt_rate(spider, r) * plan.times[-1])
    count_visited = count_visited or r != 1
    stance: Start = start if isinstance(start, tuple) else "uniform"
    trail_bytes = bytes_per_trail(spider, stance, plan.times[-1], r) if count_visited else 0
    sizes, spare = plan_batches(spider, plan.walkers, len(plan.times), trail_bytes, plan.budget)
    job = _Job(spider, start, plan.times, r, on_substrates, count_visited, plan.seed, spare)
    return gathered(partial(_run_spiders, job), sizes, plan, spider.dimension, count_visited)


def record_network(network: Network, start: Hashable, plan: Plan) -> Recorded:
    """Return the positions of a network's walkers, which count no sites."""
    hopping = Hopping.of(network)
    chances = hopping.chances(start)
    check_attempts(max(plan.walkers, WIDEST_BATCH) * hopping.expected_hops(start, plan.times[-1]))
    records = (plan.walkers + min(plan.walkers, WIDEST_BATCH)) * len(plan.times)
    require_budget(8 * records * network.dimension, plan.budget)
    run_batch = partial(_run_network, hopping, chances, plan.times, plan.seed)
    sizes = even_batches(plan.walkers, WIDEST_BATCH)
    return gathered(run_batch, sizes, plan, network.dimension, False)


def read_times(times: Iterable[Number] | Number) -> tuple[float, ...]:
    """Read one time or increasing times, and put 0 first."""
    listed = times if isinstance(times, Iterable) and not isinstance(times, str) else [times]
    moments = [positive_float(time, "a time", or_zero=True) for time in listed]
    if not any(moments) or any(later <= earlier for earlier, later in pairwise(moments)):
        raise InvalidValueError("times must increase, and the last must be positive")
    return tuple(moments if moments[0] == 0 else [0.0, *moments])


def _run_network(
    hopping: Hopping,
    chances: Floats,
    times: tuple[float, ...],
    seed: int,
    batch: Batch,
    report: Callable[[float], None] = unreported,
) -> Recorded:
    generator = seeded(seed, batch.number)
    states = generator.choice(len(chances), batch.size, p=chances)
    return hopping.walk(states, times, generator, report), None


def _run_spiders(job: _Job, batch: Batch, report: Callable[[float], None] = unreported) -> Recorded:
    spider, times, size = job.spider, job.times, batch.size
    trail = Trail(spider.dimension, size, job.trail_budget) if job.count_visited else None
    generator = seeded(job.seed, batch.number)
    start: Placement | Integers
    if isinstance(job.start, tuple):
        start, centre = job.start, np.array(job.start, dtype=float).mean(axis=0)
    else:
        if isinstance(job.start, str):
            start = uniform_starts(spider, size, generator)
        else:
            start = job.start[:, :, batch.first : batch.first + size]
        centre = start.mean(axis=1).T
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
