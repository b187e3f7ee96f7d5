"""The mean number of sites visited after each tick of the clock, with a bound on its error.

Let h(p) be the probability that a leg has stood on the origin, for a spider that began in placement
p. The mean number of visited sites is the sum of h over the translates of the start. h is kept on a
region that grows with it. What leaks out of the region is dropped, and counted as error.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from exactspider import limits
from exactspider.errors import TooLargeError
from exactspider.observables.visited.clock import Clock, Reals, twice_rounded
from exactspider.observables.visited.placements import Placements, Region
from exactspider.support.numbers.arrays import ExactIntegers, Integers
from exactspider.support.progress import Progress

# Sums are taken in blocks, which keeps the number of roundings of each term small.
_BLOCK_TERMS = 1024
# Far more than all underflows can add up to.
_UNDERFLOW = Fraction(1, 2**500)
_TICKS_PER_REPORT = 16


class Counts(NamedTuple):
    """After n ticks the mean lies between `kept[n]` and that plus `leaked[n]`, but for rounding.

    Rounding has changed each entry by at most the share `rounding` of it, plus `underflow`.
    """

    kept: Reals
    leaked: Reals
    rounding: Fraction
    underflow: Fraction = _UNDERFLOW


def rounding_share(number: type[np.floating[Any]], roundings: int) -> Fraction:
    """Bound the relative error of a sum of products of positive terms, each rounded so often."""
    unit = Fraction(1, 2 ** min(np.finfo(number).nmant + 1, 100))
    return roundings * unit / (1 - 2 * roundings * unit)


def roundings_of(most_hops: int, ticks: int, terms: int) -> int:
    """Count the roundings of any term of the result, if no sum has more than `terms` terms."""
    # Each tick rounds a probability twice, multiplies, adds up the hops and adds up the leaks.
    return ticks * (most_hops + 4) + min(terms, _BLOCK_TERMS) + terms // _BLOCK_TERMS + 8


class HittingWalk:
    """Follows h for a spider whose first configuration is drawn in proportion to `weights`."""

    def __init__(
        self,
        placements: Placements,
        clock: Clock,
        weights: ExactIntegers,
        number: type[np.floating[Any]],
        growth: int,
    ) -> None:
        network = placements.network
        self._placements, self._number, self._growth = placements, number, growth
        self._hop_chances = clock.hop_chances(number)
        self._stay_chances = clock.stay_chances(number)
        turned = weights[placements.images].sum(axis=0)
        if turned.dtype == object:
            self._shares = twice_rounded(turned * Fraction(1, turned.sum()), number)
        else:
            self._shares = turned.astype(number) / int(turned.sum())
        # What has leaked may end up in any configuration, but a symmetric gait keeps a uniform law.
        self._leak_divisor = len(network) if network.symmetric and (weights == 1).all() else 1
        self._values: Reals = np.zeros(1, dtype=number)
        self._occupy(np.unique(placements.marked[0]))
        self._values[self._region.marked] = 1

    def counts(self, ticks: int, tolerance: Fraction, progress: Progress) -> Counts:
        """Go on for `ticks` ticks, in which at most the share `tolerance` of the mean may leak."""
        kept, leaked = np.zeros((2, ticks + 1), dtype=self._number)
        kept[0] = _dot(self._weights, self._values)
        for tick in range(ticks):
            if tick % _TICKS_PER_REPORT == 0:
                progress("Following the walk", tick, ticks)
            allowed = float(tolerance) * kept[tick] / ticks
            while (leak := self._try_tick(allowed)) is None:
                pass
            kept[tick + 1] = _dot(self._weights, self._values)
            leaked[tick + 1] = leaked[tick] + leak
        most_hops = int(np.diff(self._placements.network.offsets).max())
        roundings = roundings_of(most_hops, ticks, len(self._region))
        return Counts(kept, leaked, rounding_share(self._number, roundings))

    def _try_tick(self, allowed: float) -> np.floating[Any] | None:
        """Take a tick and return its leak; or, if that is more than `allowed`, grow instead."""
        following = self._matrix @ self._values
        on_rim = following[len(self._weights) : -1]
        leak = _dot(self._rim_weights, on_rim)
        if leak > allowed:
            self._grow(self._rim_weights * on_rim, allowed)
            return None
        on_rim[:] = 0
        following[self._region.marked] = 1
        self._values = following
        return leak

    def _grow(self, leaks: Reals, allowed: float) -> None:
        """Take in the cells of the rim that leak most, and those within some hops of them."""
        inner = len(self._inner)
        rim, sizes = self._region.cells[inner:], self._region.sizes[inner:]
        by_cell = np.bincount(np.repeat(np.arange(len(rim)), sizes), leaks.astype(float), len(rim))
        layers = [self._inner, rim[by_cell >= min(by_cell.max(), allowed / (16 * len(rim)))]]
        taken = np.concatenate(layers)
        for _ in range(self._growth - 1):
            layers.append(np.setdiff1d(self._placements.predecessors(layers[-1]), taken))
            taken = np.concatenate(layers)
        self._occupy(np.concatenate([self._inner, np.sort(taken[inner:])]))

    def _occupy(self, inner: Integers) -> None:
        """Keep h on the cells `inner`, which begin with those kept so far."""
        placements, network = self._placements, self._placements.network
        rim = np.setdiff1d(placements.predecessors(inner), inner)
        region = Region(placements, np.concatenate([inner, rim]))
        if len(region) * (1 + len(network.targets) / len(network)) > limits.VISITED_HOPS:
            raise TooLargeError(
                f"this spider spreads over more than {limits.VISITED_HOPS:,} hops between "
                "placements, the most that are stored",
                advice="ask for an earlier time or fewer digits",
            )
        self._inner, self._region = inner, region
        size = int(region.starts[len(inner)])
        multiplicities = region.multiplicities.astype(self._number)
        self._weights = multiplicities[:size] * self._shares[region.configurations[:size]]
        self._rim_weights = multiplicities[size:] / self._leak_divisor
        # One more entry, always 0, stands for everything beyond the rim.
        self._values = np.pad(self._values, (0, max(0, len(region) + 1 - len(self._values))))
        self._matrix: Any = None
        self._matrix = self._tick_matrix()

    def _tick_matrix(self) -> Any:
        region = self._region
        offsets, targets, kinds = region.hops()
        stays = np.arange(len(region) + 1, dtype=np.int32)
        ends = offsets[1:]
        chances = np.insert(
            self._hop_chances[kinds], ends, self._stay_chances[region.configurations]
        )
        offsets = np.append(offsets + stays, len(chances)).astype(np.int32)
        columns = np.insert(targets, ends, stays[:-1])
        return csr_array((chances, columns, offsets), shape=(len(stays),) * 2)


def _dot(weights: Reals, values: Reals) -> np.floating[Any]:
    """Multiply `weights` with as many of the first `values`."""
    whole = len(weights) - len(weights) % _BLOCK_TERMS
    blocks = np.vecdot(
        weights[:whole].reshape(-1, _BLOCK_TERMS), values[:whole].reshape(-1, _BLOCK_TERMS)
    )
    total: np.floating[Any] = blocks.sum() + weights[whole:] @ values[whole : len(weights)]
    return total
