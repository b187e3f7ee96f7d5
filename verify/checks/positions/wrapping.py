"""Recognising coordinates that were wrapped by a periodic box.

A correct, unwrapped run must not be refused, so the signs count only once a step is impossible
or a check has failed. Coordinates are in lattice units, of shape (walkers, times, legs, axes).
"""

from collections.abc import Callable
from typing import NoReturn

import numpy as np

from exactspider import InvalidDataError
from exactspider.support.numbers.arrays import Flags, Floats
from verify.predictions.rules import Rules

# A step counts as impossible if its chance is below exp(-_IMPROBABILITY).
_IMPROBABILITY = 40
# Chance alone puts a few free walkers close to the furthest one.
_FEWEST_AT_AN_EDGE = 15
UNWRAP = "positions must not be wrapped by a periodic box, so write unwrapped coordinates"


def _longest_steps(rules: Rules, intervals: Floats, axis: int) -> Floats:
    """Bound the centre's move along an axis by Chernoff's inequality for unhindered legs."""
    steps = np.abs(rules.hops[:, axis]) / rules.spider.legs
    tilts = np.geomspace(1e-7, 40, 150) / max(steps.max(), 1 / rules.spider.legs)
    weight = np.cosh if rules.spider.has_symmetric_gait else np.exp
    growth = rules.spider.legs * (weight(np.outer(tilts, steps)) - 1) @ rules.hop_rates
    # Intervals are rounded up, so that a long record has few different ones.
    powers, which = np.unique(np.ceil(8 * np.log2(intervals)), return_inverse=True)
    bounds = (np.outer(2 ** (powers / 8), growth) + _IMPROBABILITY) / tilts
    return np.asarray(bounds.min(axis=1)[which])


def _crowds_both_edges(values: Floats, grid: float) -> bool:
    """Tell whether the positions fill their range to its ends, where free ones would thin out."""
    width = np.ptp(values)
    margin = max(grid, width / 20)
    least = max(_FEWEST_AT_AN_EDGE, 0.25 * values.size * margin / (width + grid))
    low, high = values < values.min() + 0.999 * margin, values > values.max() - 0.999 * margin
    return bool(min(low.sum(), high.sum()) >= least)


def _straddles_the_box(values: Floats, width: float, body: float) -> Flags:
    """Mark bodies that reach from one edge of the data to the other, if no other is too long."""
    lengths = np.ptp(values, axis=2)
    too_long = lengths > body
    is_split = width > 2 * body + 1 and (lengths[too_long] >= width - body).all()
    return np.asarray(too_long & is_split)


def refuse_wrapped(
    sites: Floats,
    times: Floats,
    rules: Rules,
    where: Callable[[int, int], str],
    *,
    failed: bool,
    spread: float,
) -> None:
    """Raise if the data look wrapped. `spread` is the true root mean square of the last move."""
    spider, per_leg = rules.spider, sites.shape[2] > 1
    links = spider.legs - 1 if spider.centipede else min(spider.legs - 1, 1)
    body = float(spider.span) * links

    def refuse(walker: int, time: int, sign: str) -> NoReturn:
        raise InvalidDataError(f"{where(walker, time)}: {sign}; {UNWRAP}")

    def refuse_jump(steps: Floats, suspects: Flags, sign: str) -> NoReturn:
        walker, time = map(int, np.argwhere(suspects)[0])
        refuse(walker, time + 1, f"the walker jumps {steps[walker, time]:.4g} sites, {sign}")

    for axis in range(sites.shape[3]):
        values = sites[..., axis]
        width = float(np.ptp(values))
        if width < 3:
            continue
        many = failed and per_leg and len(values) * len(times) >= 30
        if many and (split := _straddles_the_box(values, width, body)).any():
            walker, time = map(int, np.argwhere(split)[0])
            refuse(walker, time, "the legs stand at opposite edges of the data")
        steps = np.abs(np.diff(values, axis=1)).max(axis=2)
        limits = _longest_steps(rules, np.diff(times), axis)
        impossible = steps > limits + (2 * body if per_leg else 0)
        far, middle = (np.count_nonzero(steps > share * width) for share in (0.7, 0.4))
        crosses = 2 * far > middle and np.count_nonzero(steps) >= 30
        if crosses and (failed or impossible.any()):
            refuse_jump(steps, steps > 0.7 * width, "across the whole range of the data")
        # Where each leg is wrapped before averaging, the centre jumps by a part of the box.
        if impossible.any() and impossible.mean() < 0.2:
            usual = np.sqrt((np.where(impossible, 0, steps) ** 2).mean(axis=0))
            beyond = np.count_nonzero(steps > limits / 2) < 2 * np.count_nonzero(impossible)
            if beyond and (wild := impossible & (steps > 6 * usual)).any():
                refuse_jump(steps, wild, "far more than hops can cover in that time")
        last = values[:, -1]
        grid = 1.0 if per_leg else 1 / spider.legs
        confined = body + 1 < np.ptp(last) and 0.9 * width < np.ptp(last) < 10 * spread
        if failed and confined and _crowds_both_edges(last, grid):
            sign = f"the positions fill a range of {width:.4g} sites to its edges"
            refuse(int(last.max(axis=1).argmax()), len(times) - 1, f"{sign} and never leave it")
