"""Splitting a run into batches that fit its memory budget."""

import math

import numpy as np

from exactspider import Spider, TooLargeError
from verify.simulation import rules
from verify.simulation.batches import Plan
from verify.simulation.trail import MAX_BYTES, expected_bytes
from verify.simulation.walkers import DRAW_BYTES, coordinate_type, widest_batch
from verify.values import Integers, Start


def bytes_per_trail(spider: Spider, start: Start | Integers, time: float, r: float) -> float:
    """Overestimate the storage for the sites that one walker visits."""
    hops = np.array([hop for hop, _ in spider.gait], dtype=float)
    counts = np.array([float(rate) for _, rate in spider.gait]) * time * max(1.0, r)
    # Free legs spread as 1/L. Memory makes a spider more motile, but hardly more than one leg.
    leg_spreads = np.sqrt(counts @ hops**2)
    spreads = leg_spreads * math.sqrt(min(1.0, 1 / (min(1.0, r) * spider.legs)))
    body = rules.body_width(spider)
    if isinstance(start, tuple):
        stance = max(max(axis) - min(axis) for axis in zip(*start, strict=True))
        body = min(body, stance + 10 * leg_spreads.max())
    # Room is made for a stride of many hops at a time.
    drifts = np.abs(counts @ hops) + 64 * (rules.longest_hop(spider) - 1)
    return expected_bytes(spreads.tolist(), drifts.tolist(), body, spider.legs)


def require_budget(needed: float, budget: float) -> None:
    """Refuse a run that needs more bytes than its budget."""
    if needed > budget:
        raise TooLargeError(
            f"this run needs at least {needed / 1e9:.3g} GB and the memory budget is "
            f"{budget / 1e9:.3g} GB",
            advice="raise it with --memory-gb (memory_gb), or ask for fewer walkers or times",
        )


def affordable_batch(
    spider: Spider, plan: Plan, times: int, trail_bytes: float
) -> tuple[int, float]:
    """Return the most walkers in a batch, and the bytes left for one batch's trail."""
    record = 8 * times * (spider.dimension + (trail_bytes > 0))
    legs_bytes = (spider.dimension + 1) * spider.legs * coordinate_type(spider).itemsize
    # An overestimate of what moving one walker takes, apart from its trail.
    moving = record + 256 + 8 * legs_bytes
    fixed = plan.walkers * record + DRAW_BYTES
    require_budget(fixed + moving + trail_bytes, plan.budget)
    if trail_bytes > MAX_BYTES:
        raise TooLargeError(
            "one walker would spread too far to store its sites", advice="shorten the run"
        )
    free = plan.budget - fixed
    affordable = min(free // (moving + trail_bytes), MAX_BYTES // max(trail_bytes, 1))
    widest = min(widest_batch(spider), int(affordable))
    return widest, free - plan.sizes(widest)[-1] * moving
