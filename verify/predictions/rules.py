"""Hop rates from leg coordinates, by the true rules or with a mistake built in.

This shares no code with the engine. Arrays of sites have the shape (legs, dimension, count).
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations
from typing import Literal

import numpy as np

from exactspider import Spider
from exactspider.support.numbers.arrays import Flags, Floats
from verify.values import Integers, basis


def standard_form(sites: Integers, *, sort: bool = True) -> Integers:
    """Shift placements of shape (count, legs, dimension) to the origin, with their legs sorted."""
    if sort:
        order = np.lexsort(sites.transpose(2, 0, 1)[::-1], axis=-1)
        sites = np.take_along_axis(sites, order[:, :, None], axis=1)
    return np.ascontiguousarray(sites - sites[:, :1])


@dataclass(frozen=True)
class Rules:
    """A spider's rules. Every field after `r` is a mistake unless it has its default.

    Attributes
    ----------
    clock, scale
        Factors on every rate, and on the reported position.
    redraw
        Who draws again, at no cost in time, when a hop is blocked.
    strict
        Whether legs must be less than the span apart.
    partners
        The legs that a hopping leg is measured against: all, the next one, or only pairs that
        include the first.
    fixed_steps
        If time advances in fixed steps, how many of them there are to a try of a hop.
    overshoot
        What is still carried out after a recording time, before the position is written.
    swapped_sites
        Whether `r` acts on products.
    """

    spider: Spider
    r: float = 1.0
    clock: float = 1.0
    scale: float = 1.0
    redraw: Literal["nobody", "spider", "leg"] = "nobody"
    exclusion: bool = True
    strict: bool = False
    metric: str | None = None
    partners: Literal["all", "next", "first"] = "all"
    fixed_steps: float = 0.0
    overshoot: Literal["nothing", "hop", "try"] = "nothing"
    swapped_sites: bool = False

    @cached_property
    def hops(self) -> Integers:
        """The gait's vectors, one a row."""
        return np.array([hop for hop, _ in self.spider.gait], dtype=np.int64)

    @cached_property
    def hop_rates(self) -> Floats:
        """The rate of each of `hops`."""
        return np.array([float(rate) for _, rate in self.spider.gait])

    @cached_property
    def centre_steps(self) -> Floats:
        """The Cartesian move of the centre in each of `hops`."""
        return self.hops @ basis(self.spider) / self.spider.legs

    @property
    def longest_squared_step(self) -> float:
        """The most that one hop adds to R², from the origin."""
        return float((self.centre_steps**2).sum(axis=1).max())

    @property
    def attempt_rate(self) -> float:
        """The rate at which hops are tried, blocked ones included."""
        return float(self.clock * self.spider.legs * self.hop_rates.sum() * max(self.r, 1))

    def directions_of(self, steps: Integers) -> Integers:
        """Find each row of `steps` among `hops`; it is -1 where it is none of them."""
        directions = np.zeros(len(steps), dtype=np.int64)
        for number, hop in enumerate(self.hops, 1):
            directions += number * np.logical_and.reduce([*map(np.equal, steps.T, hop)])
        return directions - 1

    def within_span(self, offset: Integers) -> Flags:
        """Tell whether two legs may stand `offset` apart; its first axis holds the coordinates."""
        metric, span = self.metric or self.spider.metric, self.spider.span
        if metric == "euclidean":
            length, limit = (offset * offset).sum(axis=0), span.squared
            if self.spider.lattice == "triangular":
                length += offset[0] * offset[1]
        elif metric == "manhattan":
            length, limit = np.abs(offset).sum(axis=0), span.floor
        else:
            length, limit = np.abs(offset).max(axis=0), span.floor
        within: Flags = length < limit if self.strict else length <= limit
        return within

    def _measures(self, leg: int, other: int) -> bool:
        if self.spider.centipede:
            return False
        if self.partners == "next":
            return other == (leg + 1) % self.spider.legs
        return self.partners == "all" or 0 in (leg, other)

    def _neighbours_within_span(self, sites: Integers) -> Flags:
        gaps = np.diff(np.sort(sites[:, 0], axis=0), axis=0).astype(np.int64)
        return np.asarray(self.within_span(gaps[None]).all(axis=0))

    def legal(self, sites: Integers) -> Flags:
        """Tell which placements of the legs these rules can produce."""
        legal = np.ones(sites.shape[-1], dtype=bool)
        for leg, other in combinations(range(len(sites)), 2):
            offset = sites[leg] - sites[other]
            if self.exclusion:
                legal &= offset.any(axis=0)
            if self._measures(leg, other) and self._measures(other, leg):
                legal &= self.within_span(offset)
        return legal & self._neighbours_within_span(sites) if self.spider.centipede else legal

    def allowed(self, sites: Integers) -> Flags:
        """Tell which hops may be made; the shape is (legs, hops, count)."""
        allowed = np.ones((len(sites), len(self.hops), sites.shape[-1]), dtype=bool)
        for leg, other in permutations(range(len(sites)), 2):
            before = sites[leg] - sites[other]
            after = before[:, None, :] + self.hops.T[:, :, None]
            if self.exclusion:
                allowed[leg] &= after.any(axis=0)
            if self._measures(leg, other):
                allowed[leg] &= self.within_span(after)
            if not self.spider.passing:
                allowed[leg] &= before[0] * after[0] >= 0
        if self.spider.centipede:
            for leg, hop in np.ndindex(allowed.shape[:2]):
                moved = sites.copy()
                moved[leg] += self.hops[hop][:, None]
                allowed[leg, hop] &= self._neighbours_within_span(moved)
        return allowed

    def rates(self, sites: Integers, on_substrate: Flags | None = None) -> Floats:
        """Return the rate of each hop; `on_substrate` has the shape (legs, count)."""
        tried = self.clock * self.hop_rates[None, :, None]
        if on_substrate is not None:
            tried = tried * np.where(on_substrate != self.swapped_sites, self.r, 1.0)[:, None, :]
        rates: Floats = tried * self.allowed(sites)
        if self.redraw != "nobody":
            axes = (0, 1) if self.redraw == "spider" else (1,)
            wanted = np.broadcast_to(tried, rates.shape).sum(axis=axes, keepdims=True)
            rates *= wanted / np.maximum(rates.sum(axis=axes, keepdims=True), 1e-200)
        return rates

    def breach(self, sites: Integers) -> str:
        """Say which true rule one placement, of shape (legs, dimension), breaks."""
        if len(np.unique(sites, axis=0)) < len(sites):
            return "two legs share a site"
        if not self.legal(sites[:, :, None])[0]:
            return f"two legs are more than the span {self.spider.span} apart"
        return ""
