"""Runs that stop at a number of hops or visited sites, where memory has exact results."""

from functools import partial
from typing import NamedTuple

import numpy as np

from exactspider import Spider
from exactspider.model import Sites
from exactspider.support.numbers.arrays import Floats
from verify.simulation.batches import Batch, Plan
from verify.simulation.uncertainty import Estimate
from verify.simulation.walkers import Ensemble, Walkers, widest_batch
from verify.values import basis, read_placement


class Stopped(NamedTuple):
    """Means at the moment of stopping."""

    time: Estimate
    visited: Estimate
    msd: Estimate


def run_until(
    spider: Spider,
    start: Sites,
    *,
    hops: int = 0,
    sites: int = 0,
    r: float,
    on_substrates: bool = True,
    walkers: int,
    seed: int,
) -> Stopped:
    """Stop each walker once it has made `hops` and visited `sites`. The spider must be mobile."""
    ensemble = Ensemble(spider, read_placement(spider, start), r, on_substrates, True)
    until_stopped = partial(_until_stopped, ensemble, hops, sites)
    samples = Plan(walkers, seed).run(until_stopped, widest_batch(spider))
    return Stopped(*map(Estimate.mean_of, np.concatenate([*samples], axis=1)))


def _until_stopped(ensemble: Ensemble, hops: int, sites: int, batch: Batch) -> Floats:
    walkers = Walkers(ensemble, batch)
    assert walkers.trail is not None
    made, attempts = np.zeros((2, batch.size), dtype=np.int64)
    while (active := (made < hops) | (walkers.trail.counts < sites)).any():
        attempts += active
        made += walkers.attempt(active)
    squares = np.square(walkers.displacements() @ basis(ensemble.spider)).sum(axis=1)
    # Given its attempts, a walker's mean time is known, so the clock need not be drawn.
    return np.array([attempts / walkers.rate, walkers.trail.counts, squares])
