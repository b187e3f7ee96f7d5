"""Noticing walkers that copy each other, as when parallel jobs share a seed."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from verify.checking.settings import Floats, Integers
from verify.checking.statistics import Comparison, compare_rule

_CHANCE_OF_COINCIDENCE = 1e-12


def _repeated_walkers(paths: Floats) -> Integers:
    """Return the walkers that begin a run of paths which an earlier run has too.

    Single paths coincide all the time on a lattice, so a run must be long enough to be no chance.
    """
    flat = paths.reshape(len(paths), -1)
    weights = np.random.default_rng(0).integers(2**64, size=flat.shape[1], dtype=np.uint64)
    walkers = np.flatnonzero(flat.any(axis=1))
    keys = (pd.util.hash_array(flat.ravel() + 0.0).reshape(flat.shape) @ weights)[walkers]
    numbers = pd.factorize(keys)[0]
    # Walkers that were sorted by their paths repeat without being copies.
    if not (np.diff(numbers) < 0).any():
        return walkers[:0]
    # Two runs, overlapping or not, agree with at most the commonest path's share to this power.
    commonest = np.bincount(numbers).max() / len(keys)
    needed = math.log(_CHANCE_OF_COINCIDENCE / len(keys) ** 2) / math.log(commonest)
    length = 1
    while length < needed:
        keys = pd.util.hash_array(keys[:-length]) + keys[length:]
        length *= 2
    return walkers[: len(keys)][pd.Index(keys).duplicated()]


def compare_repeats(paths: Floats, where: Callable[[int], str]) -> list[Comparison]:
    """Return a failed check if walkers, one a row of `paths`, repeat earlier ones."""
    if not len(copies := _repeated_walkers(paths)):
        return []
    detail = (
        f"{where(int(copies[0]))}: from here on, walkers repeat earlier ones; do several runs "
        "share a seed? Walkers must be independent"
    )
    return [compare_rule("repeated walkers", len(copies), detail)]
