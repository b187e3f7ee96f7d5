"""Exact means after a fixed number of hops, for spiders that are slower on new sites."""

from dataclasses import dataclass
from operator import add, sub
from typing import NamedTuple

from flint import fmpq

from exactspider import limits
from exactspider.configurations.moves import legal_moves
from exactspider.errors import TooLargeError, UnsupportedError
from exactspider.model.lattice import transform
from exactspider.model.spider import Configuration, Sites, Spider, require_spider, symmetry_matrices
from exactspider.observables.memory.starts import RAISE_THE_LIMIT, start_chances
from exactspider.support.numbers.inputs import (
    Number,
    Vector,
    WholeNumber,
    limit_or,
    positive_number,
    starts_on_substrates,
    whole_number,
)
from exactspider.support.numbers.rational import Rational, brief, to_flint
from exactspider.support.progress import Progress, silent

# Growth is extrapolated once a hop has this many states.
_EXTRAPOLATE_FROM = 1000

# Bitsets of the sites with a leg, those with a leg on a substrate, and the visited ones.
History = tuple[int, int, int]


@dataclass(frozen=True, repr=False)
class HopMeans:
    """Exact means at the n-th hop: its `time`, the sites `visited`, the squared displacement."""

    time: Rational
    visited: Rational
    msd: Rational

    def __repr__(self) -> str:
        means = f"time {brief(self.time)}, visited {brief(self.visited)}, msd {brief(self.msd)}"
        return f"<HopMeans {means}>"


def after_hops(
    spider: Spider,
    *,
    start: Sites,
    hops: WholeNumber,
    r: Number = 1,
    start_on: str = "substrates",
    max_states: WholeNumber | None = limits.MEMORY_STATES,
    progress: Progress | None = None,
) -> HopMeans:
    """Return exact means at the moment of the n-th hop of a spider with memory.

    Parameters
    ----------
    spider
        The spider.
    start
        The leg coordinates, or "uniform" for the mean over all configurations. "equilibrium"
        weights them by the stationary law of the spider without memory.
    hops
        The number n of hops.
    r
        The rate per direction of a leg on a substrate, a site that no leg had visited before.
        On a product, a revisited site, the rate is 1.
    start_on
        Whether the starting sites are "substrates" or "products". They count as visited.
    max_states
        The limit on the number of states followed; None means the default.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    HopMeans
        The mean `time`, number of sites `visited` and squared displacement `msd`.

    Raises
    ------
    TooLargeError
        If the growth over the first hops points to more than `max_states` histories.
    UnsupportedError
        If the spider can get stuck before that hop.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. V, gives
    the rule.

    Examples
    --------
    >>> after_hops(Spider(2, 1), start=[(0, 0), (1, 0)], hops=4, r="1/2")
    <HopMeans time 131/72, visited 53/12, msd 33/32>
    """
    count = whole_number(hops, "hops", 0, limits.MEMORY_HOPS)
    slow, on_substrates = to_flint(positive_number(r, "r")), starts_on_substrates(start_on)
    limit, progress = limit_or(limits.MEMORY_STATES, max_states, "max_states"), progress or silent
    starts = start_chances(require_spider(spider), start, limit, progress)
    time = visited = squared_sum = fmpq(0)
    for legs, chance in starts.items():
        walk = _Walk(spider, legs, slow)
        states, sizes = walk.first_states(on_substrates), [1]
        for done in range(count):
            needed = len(starts) * _projected_states(sizes, count, spider.dimension)
            if needed > limit:
                raise TooLargeError(
                    f"{count} hops need about {needed:.1e} histories, past the limit of {limit:,}",
                    advice=RAISE_THE_LIMIT,
                )
            states = walk.advance(states, done + 1, keep=done + 1 < count, progress=progress)
            sizes.append(len(states))
        time, visited = time + chance * walk.time, visited + chance * walk.visited
        squared_sum += chance * walk.squared_sum
    return HopMeans(*map(Rational.from_flint, (time, visited, squared_sum / spider.legs**2)))


def _projected_states(sizes: list[int], hops: int, dimension: int) -> float:
    """Estimate the states of all hops: geometric growth, but at least cubic on the chain."""
    done, last = len(sizes), sizes[-1]
    if last < _EXTRAPOLATE_FROM:
        return sum(sizes)
    growth = last / sizes[-2]
    if dimension == 1 and growth < 1.5:
        return sum(sizes) + sum(last * ((hop + 1) / done) ** 3 for hop in range(done, hops))
    return sum(sizes) + sum(last * growth ** min(ahead, 100) for ahead in range(1, hops - done + 1))


class _Step(NamedTuple):
    origin_bits: tuple[int, ...]
    destination_bits: tuple[int, ...]
    rate: fmpq
    legs: Configuration
    squared_gain: int


class _State(NamedTuple):
    legs: Configuration
    # The history and its images under the symmetries of the start; the identity comes first.
    images: tuple[History, ...]
    probability: fmpq


class _Walk:
    """The law of the history, hop by hop, with histories merged under the start's symmetries."""

    def __init__(self, spider: Spider, start: Configuration, slow: fmpq) -> None:
        self.spider, self.start, self.slow = spider, start, slow
        self.time, self.visited, self.squared_sum = fmpq(0), fmpq(spider.legs), fmpq(0)
        self._bits: dict[Vector, int] = {}
        self._steps: dict[Configuration, list[_Step]] = {}
        self._symmetries = []
        for matrix in symmetry_matrices(spider):
            turned = sorted(transform(matrix, site) for site in start)
            shift = tuple(map(sub, start[0], turned[0]))
            if tuple(tuple(map(add, site, shift)) for site in turned) == start:
                self._symmetries.append((matrix, shift))

    def first_states(self, on_substrates: bool) -> list[_State]:
        sites = sum(self._image_bits(site)[0] for site in self.start)
        history = (sites, sites if on_substrates else 0, sites)
        return [_State(self.start, (history,) * (1 + len(self._symmetries)), fmpq(1))]

    def advance(
        self, states: list[_State], hop: int, keep: bool, progress: Progress
    ) -> list[_State]:
        """Add one hop to the means; return the states after it, if they are to be kept."""
        merged: dict[History, _State] = {}
        for index, (legs, images, probability) in enumerate(states):
            if index % 4096 == 0:
                progress(f"Hop {hop}", index, len(states))
            _, fresh, visited = images[0]
            steps = self._steps_from(legs)
            if not steps:
                raise UnsupportedError(f"the spider can be stuck before hop {hop}, on {legs}")
            rates = [s.rate * self.slow if s.origin_bits[0] & fresh else s.rate for s in steps]
            waiting = probability / sum(rates, fmpq())
            self.time += waiting
            discovery = spreading = fmpq(0)
            for step, rate in zip(steps, rates, strict=True):
                spreading += rate * step.squared_gain
                if not step.destination_bits[0] & visited:
                    discovery += rate
                if keep:
                    after = tuple(map(_after, images, step.origin_bits, step.destination_bits))
                    key, weight = min(after), waiting * rate
                    if key in merged:
                        weight += merged[key].probability
                    merged[key] = _State(step.legs, after, weight)
            self.visited += waiting * discovery
            self.squared_sum += waiting * spreading
        return list(merged.values())

    def _image_bits(self, site: Vector) -> tuple[int, ...]:
        images = [tuple(map(add, transform(m, site), shift)) for m, shift in self._symmetries]
        return tuple(self._bits.setdefault(x, 1 << len(self._bits)) for x in (site, *images))

    def _squared_sum(self, legs: Configuration) -> int:
        axes = zip(zip(*legs, strict=True), zip(*self.start, strict=True), strict=True)
        return int(self.spider.geometry.squared_length([sum(a) - sum(b) for a, b in axes]))

    def _steps_from(self, legs: Configuration) -> list[_Step]:
        if legs not in self._steps:
            before = self._squared_sum(legs)
            self._steps[legs] = [
                _Step(
                    self._image_bits(move.origin),
                    self._image_bits(move.destination),
                    to_flint(move.rate),
                    move.legs,
                    self._squared_sum(move.legs) - before,
                )
                for move in legal_moves(self.spider, legs)
            ]
        return self._steps[legs]


def _after(history: History, origin: int, destination: int) -> History:
    legs, fresh, visited = history
    return (
        (legs & ~origin) | destination,
        (fresh & ~origin) | (destination & ~visited),
        visited | destination,
    )
