"""Monte Carlo of legs that detach from the lattice and attach to its sites.

A detached leg tries each site of a box around one attached leg at rate λ, and a try fails if the
site is taken or out of reach of any attached leg.
"""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np

from exactspider import InvalidValueError, Progress, Spider, TooLargeError, lattice_unbinding
from exactspider.model import Sites
from exactspider.support.notebook import html_table
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import Number, WholeNumber, positive_float, whole_number
from verify.simulation import rules
from verify.simulation.arguments import check_events, check_spider, estimate_plan
from verify.simulation.batches import Batch, Plan
from verify.simulation.starts import uniform_starts
from verify.simulation.uncertainty import Estimate
from verify.simulation.walkers import coordinate_type
from verify.values import Integers, basis, named_draw, read_placement

_LEGS_AT_ONCE = 2**18


@dataclass(frozen=True, repr=False)
class LatticeUnbindingEstimate:
    """Estimates of the three means that `exactspider.lattice_unbinding` gives exactly."""

    time_from_one: Estimate
    time_from_all: Estimate
    square_run_from_one: Estimate

    def __repr__(self) -> str:
        means = ", ".join(f"{name} {value}" for name, value in vars(self).items())
        return f"<LatticeUnbindingEstimate: {means}>"

    def _repr_html_(self) -> str:
        return html_table(("quantity", "mean"), vars(self).items(), "± is one standard error.")


def estimate_lattice_unbinding(
    spider: Spider,
    rate: Number,
    *,
    walkers: WholeNumber = 100_000,
    seed: WholeNumber = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> LatticeUnbindingEstimate:
    """Estimate the mean unbinding times and run of a spider on the lattice.

    Parameters
    ----------
    spider
        The spider. Its attached legs do not hop.
    rate
        The rate at which a detached leg attaches to each site open to it. An attached leg
        detaches at rate 1.
    walkers, seed
        The number of spiders from each start, at least 100, and the seed of their random numbers.
    executor, progress
        As in `simulate`.

    Returns
    -------
    LatticeUnbindingEstimate
        `time_from_one`, `time_from_all` and `square_run_from_one`, each with its standard error.

    Raises
    ------
    TooLargeError
        If the run needs more than 10^11 events.

    Examples
    --------
    >>> estimate = estimate_lattice_unbinding(Spider(legs=2, span=1), 1, walkers=10_000)
    >>> abs(estimate.time_from_one.deviation(5)) < 4
    True
    """
    plan = estimate_plan(walkers, seed, executor, progress)
    from_one, square_runs = episodes(spider, rate, 1, None, plan)
    from_all, _ = episodes(spider, rate, spider.legs, None, plan)
    return LatticeUnbindingEstimate(*map(Estimate.mean_of, (from_one, from_all, square_runs)))


def episodes(
    spider: Spider, rate: Number, attached: WholeNumber, start: Sites | None, plan: Plan
) -> Floats:
    """Follow independent spiders until they are lost, from `start` or from uniform draws.

    Return a row of their times, and one of their square runs from the first leg's site.
    """
    check_spider(spider)
    # It refuses spans whose squares would overflow.
    coordinate_type(spider)
    attaching = positive_float(rate, "rate", or_zero=True)
    held = whole_number(attached, "attached", 1, spider.legs)
    # Attaching and detaching are in balance, so here equilibrium is uniform for any gait.
    sites = None if start is None or named_draw(start) else np.array(read_placement(spider, start))
    if sites is not None and held < spider.legs:
        raise InvalidValueError("a start places all legs, so it does not go with fewer attached")
    check_events(_expected_events(spider, attaching), plan.walkers, "lattice_unbinding")
    until_lost = partial(_until_lost, spider, attaching, held, sites)
    stage = f"simulating, {held} attached"
    return np.hstack([*plan.run(until_lost, _LEGS_AT_ONCE // spider.legs, held, stage=stage)])


def _box_sites(spider: Spider) -> float:
    return float((2 * rules.body_width(spider) + 1) ** spider.dimension)


def _expected_events(spider: Spider, rate: float) -> float:
    """Foresee the length of a run, which is all that the exact time serves for."""
    try:
        time = float(min(lattice_unbinding(spider, rate).time_from_one, Fraction(10**100)))
    except TooLargeError:
        time = math.exp(min(230, (spider.legs - 1) * math.log1p(rate * _box_sites(spider))))
    # About one try in 2^d succeeds.
    return float(time * spider.legs * (1 + 2**spider.dimension))


def _until_lost(
    spider: Spider, rate: float, held: int, start: Integers | None, batch: Batch
) -> Floats:
    """Run one batch. The attached legs of a walker are the first `holding` of its `legs`."""
    generator = batch.generator
    legs = np.zeros((spider.dimension, spider.legs, batch.size), dtype=np.int64)
    if start is None:
        part = Spider(held, spider.span, spider.metric, spider.lattice)
        legs[:, :held] = uniform_starts(part, batch.size, generator)
    else:
        legs[:] = (start - start[0]).T[:, :, None]
    width, tries = rules.body_width(spider), rate * _box_sites(spider)
    cartesian, slots = basis(spider), np.arange(spider.legs)[:, None]
    bound = np.arange(batch.size)
    times, square_runs, clocks = np.zeros((3, len(bound)))
    holding = np.full(len(bound), held)
    while len(bound):
        total = holding + tries * (spider.legs - holding)
        clocks += generator.standard_exponential(len(bound)) / total
        draws = generator.random(len(bound)) * total
        is_detaching = draws < holding

        who = np.flatnonzero(~is_detaching)
        sites = legs[:, 0, who] + generator.integers(-width, width + 1, (len(legs), len(who)))
        distances = rules.distances_of(spider, legs[:, :, who] - sites[:, None])
        is_near = (distances > 0) & (distances <= rules.span_limit(spider))
        lands = (is_near | (slots >= holding[who])).all(axis=0)
        who = who[lands]
        legs[:, holding[who], who] = sites[:, lands]
        holding[who] += 1

        who = np.flatnonzero(is_detaching)
        holding[who] -= 1
        legs[:, draws[who].astype(np.int64), who] = legs[:, holding[who], who]

        if (lost := holding == 0).any():
            times[bound[lost]] = clocks[lost]
            square_runs[bound[lost]] = np.square(legs[:, 0, lost].T @ cartesian).sum(axis=1)
            bound, holding, clocks = bound[~lost], holding[~lost], clocks[~lost]
            legs = legs[..., ~lost]
            batch.tell_done(1 - len(bound) / batch.size)
    return np.array([times, square_runs])
