"""Simulating many walkers in seeded batches, and recording them at fixed times."""

from collections.abc import Hashable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from exactspider import InvalidValueError, Network, Progress, Spider, UnsupportedError
from exactspider.model import Sites
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import (
    Number,
    StartOn,
    WholeNumber,
    positive_float,
    starts_on_substrates,
    whole_number,
)
from verify import limits
from verify.simulation.arguments import check_attempts, check_spider, read_seed
from verify.simulation.batches import Batch, Plan
from verify.simulation.budget import affordable_batch, bytes_per_trail, require_budget
from verify.simulation.networks import WIDEST_BATCH, Hopping
from verify.simulation.results import Simulation
from verify.simulation.starts import starting_sites
from verify.simulation.walkers import Ensemble, Walkers, attempt_rate
from verify.values import basis, read_start, read_state

# Increasing, from 0.
Times = tuple[float, ...]
# Positions by walker, time and axis; and the visited counts, if there are any.
Recorded = tuple[Floats, NDArray[np.int64] | None]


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
    memory_gb: Number | None = limits.DEFAULT_MEMORY_GB,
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
        Leg coordinates, ``"uniform"`` to draw each walker's configuration with equal chances, or
        ``"equilibrium"``, which needs a symmetric gait. By default the legs stand in a row or a
        huddle, or in the largest class that travels if they would be stuck there. The default of
        `exactspider.msd` is uniform, so give both a start to compare them. A network takes a
        state, or either draw; its default is uniform.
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
    memory_gb = limits.DEFAULT_MEMORY_GB if memory_gb is None else memory_gb
    moments, budget = read_times(times), positive_float(memory_gb, "the memory budget") * 1e9
    count = whole_number(walkers, "walkers", 1, limits.MAX_COUNT)
    plan = Plan(count, read_seed(seed), executor, progress, budget)
    if isinstance(spider, Network):
        if factor != 1:
            raise UnsupportedError("a network has no sites to remember, so it takes no r")
        state = "uniform" if start is None else read_state(start)
        recorded = record_network(spider, state, moments, plan)
        return Simulation(spider, state, factor, np.array(moments), *recorded)
    check_spider(spider)
    sites = read_start(spider, start) or starting_sites(spider, None)
    if sites == "uniform":
        # This tells a spider whose legs do not fit, which no number of draws would.
        starting_sites(spider, None)
    ensemble = Ensemble(spider, sites, factor, on_substrates, bool(count_visited))
    recorded = record_spiders(ensemble, moments, plan)
    return Simulation(spider, sites, factor, np.array(moments), *recorded)


def record_spiders(ensemble: Ensemble, times: Times, plan: Plan) -> Recorded:
    """Return the positions and the visited counts of spiders."""
    spider, r, counted = ensemble.spider, ensemble.r, ensemble.has_trail
    check_spider(spider)
    check_attempts(plan.walkers * attempt_rate(spider, r) * times[-1])
    trail_bytes = bytes_per_trail(spider, ensemble.start, times[-1], r) if counted else 0
    widest, spare = affordable_batch(spider, plan, len(times), trail_bytes)
    batches = plan.run(partial(_run_spiders, replace(ensemble, trail_budget=spare), times), widest)
    return _joined(batches, (plan.walkers, len(times), spider.dimension), counted)


def record_network(network: Network, start: Hashable, times: Times, plan: Plan) -> Recorded:
    """Return the positions of a network's walkers, which count no sites."""
    hopping = Hopping.of(network)
    chances = hopping.chances(start)
    check_attempts(max(plan.walkers, WIDEST_BATCH) * hopping.expected_hops(start, times[-1]))
    records = (plan.walkers + min(plan.walkers, WIDEST_BATCH)) * len(times)
    require_budget(8 * records * network.dimension, plan.budget)
    batches = plan.run(partial(hopping.walk, chances, times), WIDEST_BATCH)
    shape = plan.walkers, len(times), network.dimension
    return _joined(((positions, None) for positions in batches), shape, counted=False)


def read_times(times: Iterable[Number] | Number) -> Times:
    """Read one time or increasing times, and put 0 first."""
    listed = times if isinstance(times, Iterable) and not isinstance(times, str) else [times]
    moments = [positive_float(time, "a time", or_zero=True) for time in listed]
    if not any(moments) or any(later <= earlier for earlier, later in pairwise(moments)):
        raise InvalidValueError("times must increase, and the last must be positive")
    return tuple(moments if moments[0] == 0 else [0.0, *moments])


def _joined(batches: Iterable[Recorded], shape: tuple[int, int, int], counted: bool) -> Recorded:
    """Copy each record into place as it comes, since the budget has no room for them twice."""
    positions, end = np.empty(shape), 0
    visited = np.empty(shape[:2], dtype=np.int64) if counted else None
    for places, counts in batches:
        first, end = end, end + len(places)
        positions[first:end] = places
        if visited is not None:
            visited[first:end] = counts
    return positions, visited


def _run_spiders(ensemble: Ensemble, times: Times, batch: Batch) -> Recorded:
    walkers, cartesian = Walkers(ensemble, batch), basis(ensemble.spider)
    positions = np.empty((batch.size, len(times), len(cartesian)))
    visited = None if walkers.trail is None else np.empty(positions.shape[:2], dtype=np.int64)
    for column, (now, later) in enumerate(pairwise((0.0, *times))):
        for passed in walkers.advancing(later - now):
            batch.tell_done((now + passed) / times[-1])
        positions[:, column] = (walkers.first_centres + walkers.displacements()) @ cartesian
        if walkers.trail is not None and visited is not None:
            visited[:, column] = walkers.trail.counts
    return positions, visited
