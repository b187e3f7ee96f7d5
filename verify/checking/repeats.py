"""Noticing walkers that copy each other, as when parallel jobs share a seed."""

import math

import numpy as np
import pandas as pd

from verify.checking.settings import Floats, Integers

_CHANCE_OF_COINCIDENCE = 1e-12


def repeated_walkers(moves: Floats) -> Integers:
    """Return the walkers that begin a run of paths which an earlier run has too.

    Single paths coincide all the time on a lattice, so a run must be long enough to be no chance.
    """
    paths = moves.reshape(len(moves), -1)
    weights = np.random.default_rng(0).integers(2**64, size=paths.shape[1], dtype=np.uint64)
    keys = np.rint(paths * 4096).astype(np.int64).view(np.uint64) @ weights
    walkers = np.flatnonzero(keys)
    keys = keys[walkers]
    shares = np.bincount(pd.factorize(keys)[0]) / max(len(keys), 1)
    if len(shares) < 2:
        return walkers[:0]
    # Two runs, overlapping or not, agree with at most the commonest path's share to this power.
    needed = math.log(_CHANCE_OF_COINCIDENCE / len(keys) ** 2) / math.log(shares.max())
    length = 1
    while length < needed:
        keys = pd.util.hash_array(keys[:-length]) + keys[length:]
        length *= 2
    return walkers[: len(keys)][pd.Index(keys).duplicated()]
