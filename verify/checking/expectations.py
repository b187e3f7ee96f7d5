"""The exact <R²>, for what is known about where the walkers started."""

from collections.abc import Sequence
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
from verify.checking.moments import displacement_moments, standard_form
from verify.checking.rules import Rules
from verify.checking.settings import Floats, Integers, Setup, Sites, sites_text
from verify.checking.statistics import Range

MAX_LISTED_STARTS = 5_000
_MAX_SEPARATE_STARTS = 64
_DIGITS = 8


@lru_cache(maxsize=256)
def _curve(spider: Spider, times: tuple[str, ...], start: Sites | str | None) -> list[Range]:
    if start == "any":
        bounds = msd_envelope(spider, times, digits=_DIGITS)
    else:
        bounds = msd_curve(spider, times, start=start, digits=_DIGITS)
    return [(max(float(b.lower), 0.0), float(b.upper)) for b in bounds]


@lru_cache(maxsize=8)
def _configurations(spider: Spider) -> tuple[Sites, ...]:
    if count_configurations(spider) > MAX_LISTED_STARTS:
        raise TooLargeError(f"more than {MAX_LISTED_STARTS:,} configurations")
    return tuple(hop_rates(spider))


def as_sites(sites: Integers) -> Sites:
    """Turn an array of shape (legs, dimension) into tuples."""
    return tuple(map(tuple, sites.tolist()))


@dataclass(frozen=True)
class Starts:
    """Known starts with their shares of the walkers; else a uniform draw, or any start at all."""

    spider: Spider
    known: tuple[Sites, ...] = ()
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
        if len(shapes) > _MAX_SEPARATE_STARTS:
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

    def moments(self, rules: Rules, time: float) -> tuple[Floats, Floats]:
        """Return the mean and the mean square of the move along each axis under `rules`.

        There is one row, or one for each start if any is allowed for.
        """
        starts = self.known or _configurations(self.spider)
        mean, variance = displacement_moments(rules, starts, time)
        square = variance + mean**2
        if self.known or self.uniform:
            weights = self.shares or None
            mean, square = (np.average(m, 0, weights, keepdims=True) for m in (mean, square))
        return mean.round(12), square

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
