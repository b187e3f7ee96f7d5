"""Runs that stop at a number of hops or visited sites, where memory has exact results."""

from dataclasses import dataclass

import numpy as np

from exactspider import Spider
from exactspider.model import Sites
from verify import limits
from verify.simulation import rules
from verify.simulation.trail import Trail
from verify.simulation.uncertainty import Estimate
from verify.simulation.walkers import Walkers, even_batches, seeded, widest_batch
from verify.values import read_placement


@dataclass(frozen=True)
class Stopped:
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
    legs, basis = read_placement(spider, start), rules.cartesian_basis(spider)
    samples = []
    for index, size in enumerate(even_batches(walkers, widest_batch(spider))):
        generator = seeded(seed, index)
        trail = Trail(spider.dimension, size, limits.DEFAULT_MEMORY_GB * 1e9)
        batch = Walkers(
            spider, legs, size, generator, trail=trail, r=r, on_substrates=on_substrates
        )
        made, attempts = np.zeros((2, size), dtype=np.int64)
        while (active := (made < hops) | (trail.counts < sites)).any():
            attempts += active
            made += batch.attempt(active)
        squares = np.square(batch.displacements() @ basis).sum(axis=1)
        # Given its attempts, a walker's mean time is known, so the clock need not be drawn.
        samples.append([attempts / batch.rate, trail.counts, squares])
    return Stopped(*map(Estimate.mean_of, np.concatenate(samples, axis=1)))
