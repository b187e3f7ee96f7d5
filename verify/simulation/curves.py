"""Mean curves of a run, kept per group of whole walkers so that they can be resampled."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from exactspider.support.numbers.arrays import Floats

Quantity = Literal["msd", "visited"]

GROUPS = 256
_RESAMPLES = 1000


@lru_cache(maxsize=1)
def _resamplings(groups: int) -> Floats:
    """Return how often each resampling draws each group."""
    draws = np.random.default_rng(0).multinomial(groups, [1 / groups] * groups, _RESAMPLES)
    return draws.astype(float)


@dataclass(frozen=True, eq=False)
class Curve:
    """A quantity against time: `sums` (group by time) over groups of `sizes` walkers."""

    times: Floats
    sizes: NDArray[np.int64]
    sums: Floats

    @classmethod
    def of(cls, times: Floats, samples: NDArray[np.float64 | np.int64]) -> "Curve":
        """Group `samples` (walker by time)."""
        groups = np.array_split(samples, min(GROUPS, len(samples)))
        sums = np.array([group.sum(axis=0) for group in groups], dtype=float)
        return cls(times, np.array([len(group) for group in groups]), sums)

    def means(self) -> Floats:
        """Return the mean at each time."""
        return np.asarray(self.sums.sum(axis=0) / self.sizes.sum())

    def replicas(self) -> Floats:
        """Return `means`, then its resamplings. Times are correlated, so walkers stay whole."""
        weights = _resamplings(len(self.sizes))
        return np.vstack([self.means(), weights @ self.sums / (weights @ self.sizes)[:, None]])

    def errors(self) -> Floats:
        """Return the standard error of each mean."""
        return np.asarray(self.replicas()[1:].std(axis=0, ddof=1))
