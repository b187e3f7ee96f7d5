"""The true means, for what is known about where the walkers started.

<R²> is the engine's proven enclosure. The other means are computed in floating point.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from exactspider import (
    Spider,
    TooLargeError,
    count_configurations,
    hop_rates,
    msd_curve,
    msd_envelope,
)
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.options import Setup
from verify.predictions.markov import chain_of
from verify.predictions.moments import displacement_moments
from verify.predictions.rules import Rules, standard_form
from verify.values import Integers, Placement, Range, sites_text

_MAX_SEPARATE_STARTS = 64
_MAX_STARTS_TIMES_CONFIGURATIONS = 100_000
_DIGITS = 8


@lru_cache(maxsize=256)
def _curve(spider: Spider, times: tuple[str, ...], start: Placement | str | None) -> list[Range]:
    try:
        if start == "any":
            bounds = msd_envelope(spider, times, digits=_DIGITS)
        else:
            bounds = msd_curve(spider, times, start=start, digits=_DIGITS)
    except TooLargeError as error:
        # The engine's advice names an option that the checks do not have.
        raise TooLargeError(error.cause, advice="check a smaller spider, or an event log") from None
    return [(max(float(b.lower), 0.0), float(b.upper)) for b in bounds]


_size = lru_cache(maxsize=32)(count_configurations)


def require_at_most(spider: Spider, configurations: int) -> int:
    """Count the spider's configurations; raise `TooLargeError`, and quickly, if it has more."""
    with suppress(TooLargeError):
        if (size := _size(spider, max_configurations=configurations)) <= configurations:
            return size
    raise TooLargeError(f"more than {configurations:,} configurations")


@lru_cache(maxsize=8)
def _configurations(spider: Spider) -> tuple[Placement, ...]:
    require_at_most(spider, limits.LISTED_STARTS)
    return tuple(hop_rates(spider))


@lru_cache(maxsize=256)
def _settled_ranges(spider: Spider, lengths: tuple[float, ...], since: float) -> Floats:
    rules, everywhere = Rules(spider), Starts(spider)
    try:
        squares = [everywhere.moments(rules, length)[1].sum(axis=1) for length in lengths]
    except TooLargeError:
        return np.array(everywhere.msd(lengths))
    chain = chain_of(rules, _configurations(spider))
    values = np.empty((chain.size, len(lengths)))
    values[chain.starts] = np.transpose(squares)
    lows, highs = chain.mean_after([since], values)
    return np.stack([lows.min(axis=0), highs.max(axis=0)], axis=1)


def step_ranges(spider: Spider, lengths: Sequence[float], since: float) -> Floats:
    """Bound, over all starts, the mean squared step of each length taken after the time `since`."""
    distinct, which = np.unique(lengths, return_inverse=True)
    return _settled_ranges(spider, tuple(distinct.tolist()), since)[which]


def as_sites(sites: Integers) -> Placement:
    """Turn an array of shape (legs, dimension) into tuples."""
    return tuple(map(tuple, sites.tolist()))


@dataclass(frozen=True)
class Starts:
    """Known starts with their shares of the walkers; else a uniform draw, or any start at all."""

    spider: Spider
    known: tuple[Placement, ...] = ()
    shares: tuple[float, ...] = ()
    uniform: bool = False

    @classmethod
    def declared(cls, setup: Setup) -> "Starts":
        """Take the user's word."""
        if setup.start is None:
            return cls(setup.spider, uniform=setup.uniform_start)
        return cls(setup.spider, (setup.start,), (1.0,))

    @classmethod
    def observed(cls, spider: Spider, sites: Integers) -> "Starts":
        """Count legal placements of shape (walkers, legs, dimension)."""
        shapes = standard_form(sites)
        if (shapes == shapes[0]).all():
            return cls(spider, (as_sites(sites[0] - sites[0, 0]),), (1.0,))
        shapes, counts = np.unique(shapes, axis=0, return_counts=True)
        affordable = _MAX_STARTS_TIMES_CONFIGURATIONS // _size(spider)
        if len(shapes) > min(_MAX_SEPARATE_STARTS, affordable):
            return cls(spider)
        return cls(spider, tuple(map(as_sites, shapes)), tuple(counts / counts.sum()))

    def __str__(self) -> str:
        if len(self.known) == 1:
            return f"start {sites_text(self.known[0])}"
        if self.known:
            return f"{len(self.known)} different starts"
        return "start drawn uniformly" if self.uniform else "any start allowed for"

    @property
    def is_mixture(self) -> bool:
        """Whether `msd` is an average over several starts."""
        return self.uniform or len(self.known) > 1

    def msd(self, times: Sequence[float]) -> list[Range]:
        """Return the engine's proven range of <R²> at each time, in lattice units."""
        texts = tuple(f"{time:.12g}" for time in times)
        if not self.known:
            return _curve(self.spider, texts, None if self.uniform else "any")
        curves = np.array([_curve(self.spider, texts, start) for start in self.known])
        return [(low, high) for low, high in np.tensordot(self.shares, curves, 1).tolist()]

    def listed(self) -> tuple[Placement, ...]:
        """List the starts that a walker may have."""
        return self.known or _configurations(self.spider)

    def pooled(self, values: Floats) -> Floats:
        """Average the rows, one a start, unless any start is allowed for."""
        if self.known or self.uniform:
            return np.asarray(np.average(values, 0, self.shares or None, keepdims=True))
        return values

    def moments(self, rules: Rules, time: float) -> tuple[Floats, Floats]:
        """Return the mean and the mean square of the move along each axis under `rules`.

        There is one row, or one for each start if any is allowed for.
        """
        mean, variance = displacement_moments(rules, self.listed(), time)
        # Adding zero turns -0 into 0.
        return self.pooled(mean[:-1]).round(12) + 0.0, self.pooled((variance + mean**2)[:-1])

    def settled_square(self, rules: Rules, time: float) -> float:
        """Return the mean square of a move over `time` that begins long after the start."""
        mean, variance = displacement_moments(rules, self.listed(), time)
        return float((variance[-1] + mean[-1] ** 2).sum())

    def predicted_msd(self, rules: Rules, times: Sequence[float], seen: Sequence[float]) -> Floats:
        """Return <R²> at `times` under `rules`, for the start that comes nearest to `seen`."""
        curves = np.stack([self.moments(rules, time)[1].sum(axis=1) for time in times], axis=1)
        curves = np.vstack([curves, curves.mean(axis=0)])
        misses = (curves - seen) / (curves + seen + 1e-300)
        nearest: Floats = curves[(misses**2).sum(axis=1).argmin()]
        return nearest


def extent(values: Floats) -> Range:
    """Return the least and the greatest value."""
    return float(values.min()), float(values.max())
