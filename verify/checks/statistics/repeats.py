"""Noticing walkers that copy each other, as when parallel jobs share a seed."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import special

from exactspider import Spider
from exactspider.support.numbers.arrays import Floats
from verify.checks.statistics.comparisons import Comparison, compare_rule
from verify.predictions.mistakes import Finding
from verify.values import Integers

_CHANCE_OF_COINCIDENCE = 1e-12
_SHARED_SEED = Finding("shared-seed", "walkers repeat each other; seed each run once, differently")
_REUSED_NUMBERS = Finding(
    _SHARED_SEED.mistake,
    "the same random numbers come again; seed each run once, differently, and use a generator "
    "with a long period",
)
# Walkers that are grouped by their start agree with their neighbours up to this much more often.
_GROUPING = 10
_WAIT_CLASSES = 16


def _repeated_walkers(paths: Floats, may_be_sorted: bool, most_share: float) -> Integers:
    """Return the walkers that begin a run of paths which an earlier run has too.

    Single paths coincide all the time on a lattice, so a run must be long enough to be no chance,
    or else far too many walkers must equal the one before.
    """
    flat = paths.reshape(len(paths), -1)
    weights = np.random.default_rng(0).integers(2**64, size=flat.shape[1], dtype=np.uint64)
    walkers = np.flatnonzero(flat.any(axis=1))
    if len(walkers) < 2:
        return walkers[:0]
    keys = (pd.util.hash_array(flat.ravel() + 0.0).reshape(flat.shape) @ weights)[walkers]
    numbers = pd.factorize(keys)[0]
    commonest = np.bincount(numbers).max() / len(keys)
    if commonest == 1 and len(keys) == len(flat):
        commonest = most_share
    # Sorted values repeat without being copies.
    if commonest == 1 or (may_be_sorted and not (np.diff(numbers) < 0).any()):
        return walkers[:0]
    twins, chance = np.flatnonzero(np.diff(numbers) == 0) + 1, min(_GROUPING * commonest, 1)
    if special.bdtrc(len(twins) - 1, len(keys) - 1, chance) < _CHANCE_OF_COINCIDENCE:
        return walkers[twins]
    # Two runs, overlapping or not, agree with at most the commonest path's share to this power.
    needed = math.log(_CHANCE_OF_COINCIDENCE / len(keys) ** 2) / math.log(commonest)
    length = 1
    while length < needed:
        keys = pd.util.hash_array(keys[:-length]) + keys[length:]
        length *= 2
    return walkers[np.flatnonzero(pd.Index(keys).duplicated())]


def compare_repeats(
    paths: Floats,
    where: Callable[[int], str],
    *,
    may_be_sorted: bool = False,
    spider: Spider | None = None,
) -> list[Comparison]:
    """Return a failed check if walkers, one a row of `paths`, repeat earlier ones."""
    # This stands in for the chance of the commonest path where the sample has no other. Only legs
    # that cannot hop back may all come to rest in one place.
    most_share = 0.7 if spider is not None and spider.has_symmetric_gait else 1.0
    if not len(copies := _repeated_walkers(paths, may_be_sorted, most_share)):
        return []
    detail = f"{where(int(copies[0]))}: from here on, walkers repeat earlier ones"
    return [compare_rule("repeated walkers", len(copies), detail, _SHARED_SEED)]


def compare_repeated_waits(uniforms: Floats, where: Callable[[int], str]) -> list[Comparison]:
    """Return a failed check if a stretch of waits comes again, in any walker.

    `uniforms` holds each wait's place in its true law, or NaN.
    """
    judged = np.flatnonzero(~np.isnan(uniforms))
    classes = 1 + (uniforms[judged] * _WAIT_CLASSES).astype(np.int64)
    # Waits that are far from random repeat without any generator.
    if not len(classes) or np.bincount(classes).max() > 2 * len(classes) / _WAIT_CLASSES:
        return []
    if not len(copies := _repeated_walkers(classes.astype(float), False, 1.0)):
        return []
    detail = f"{where(int(judged[copies[0]]))}: from here on, the waits repeat earlier ones"
    return [compare_rule("repeated waits", len(copies), detail, _REUSED_NUMBERS)]
