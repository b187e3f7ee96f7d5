"""D and A of a spider with memory, extrapolated from a run on each of two clocks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from exactspider import InvalidDataError, Spider
from exactspider.support.files.outputs import FilePath
from exactspider.support.numbers.arrays import Floats
from verify.simulation.curves import Curve
from verify.simulation.fits import Approach, from_replicas
from verify.simulation.uncertainty import Extrapolation
from verify.values import Integers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMAT_VERSION = 1
_ARRAYS = ("marks", "hop_clock", "sizes", "sums")
_CLOCKS = ("hop clock", "slow clock")
# Clocks whose rates still differ by more than this factor support no extrapolation.
_FAR_APART = 2
# With r > 1 both clocks fall on the plane, ever more steeply, so lines stop well short of the
# limit. With this factor the range of the shortest run holds the estimate of one 128 times as long.
_OVERSHOOT_IF_FAST = 3
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class MemoryLawEstimate:
    """The long-time law of a spider with memory, as far as a simulation settles it.

    `D` and `A` are estimates. They rest on an argument, that both clocks tend to the true time.

    Attributes
    ----------
    spider, r
        What was simulated.
    marks, hop_clock
        The numbers of hops after which the walkers were recorded, and that clock at each.
    sizes, sums
        The walkers in each group, and their sums by group, quantity and mark. The quantities
        have the means of R², the time, the slow clock and the number of visited sites.
    """

    spider: Spider
    r: float
    marks: Integers
    hop_clock: Floats
    sizes: Integers
    sums: Floats

    @cached_property
    def D(self) -> Extrapolation:
        """The coefficient in <R²> → 2dDt, in d dimensions; NaN if `clocks_apart`."""
        return _extrapolate(self, "D")

    @cached_property
    def A(self) -> Extrapolation:
        """The amplitude in <N> → At/ln t, or A√t on the chain; NaN if `clocks_apart`."""
        return _extrapolate(self, "A")

    @property
    def clock_ratio(self) -> float:
        """How many times as fast as the other one clock ran in the last half of the run."""
        slow = self.sums[:, 2].sum(axis=0) / self.sizes.sum()
        ratio = float(np.diff(self.hop_clock)[-1] / np.diff(slow)[-1])
        return max(ratio, 1 / ratio)

    @property
    def clocks_apart(self) -> bool:
        """Whether `clock_ratio` is over 2, so that nothing is claimed for D and A."""
        return self.clock_ratio > _FAR_APART

    @property
    def warning(self) -> str:
        """A sentence if the clocks are far apart; else it is empty."""
        return self.clocks_apart * (
            f"The two clocks are still a factor of {self.clock_ratio:,.2f} apart, too far to "
            "estimate D or A."
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.warning or f'D = {self.D}; A = {self.A}'}>"

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw both clocks closing in on D and on A, and save the figure if given a path."""
        from verify.simulation.plot import draw_approaches

        title = f"{self.spider}; {conditions(self)}"
        title += f". {self.warning}" if self.warning else ""
        panels = {name: (getattr(self, name), approaches(self, name)) for name in ("D", "A")}
        return draw_approaches(title, panels, self.spider.dimension == 2).saved(path)

    def to_dict(self) -> dict[str, Any]:
        """Return the run as numbers, text and lists, for `json.dump` or `numpy.savez`."""
        heading = {"version": _FORMAT_VERSION, "spider": repr(self.spider), "r": self.r}
        return heading | {name: getattr(self, name).tolist() for name in _ARRAYS}

    @classmethod
    def from_dict(cls, spider: Spider, stored: Mapping[str, Any]) -> "MemoryLawEstimate":
        """Rebuild this spider's result from `to_dict`, or raise `InvalidDataError`."""
        try:
            version, whose, r = int(stored["version"]), str(stored["spider"]), float(stored["r"])
            marks, hop_clock, sizes, sums = (np.array(stored[name], float) for name in _ARRAYS)
            is_whole = sums.shape == (len(sizes), 4, len(marks)) and len(hop_clock) == len(marks)
        except (KeyError, TypeError, ValueError):
            is_whole = False
        if not is_whole or version != _FORMAT_VERSION or not np.isfinite(sums).all():
            raise InvalidDataError(f"this is not a whole stored run of version {_FORMAT_VERSION}")
        if whose != repr(spider):
            raise InvalidDataError(f"this stored run is of {whose}, not of {spider!r}")
        return cls(spider, r, marks.astype(np.int64), hop_clock, sizes.astype(np.int64), sums)


def conditions(law: MemoryLawEstimate) -> str:
    """Say how many walkers ran, how far, and with what memory."""
    return f"{law.sizes.sum():,} walkers of {law.marks[-1]:,} hops, r = {law.r:g}"


def approaches(law: MemoryLawEstimate, name: str) -> dict[str, Approach]:
    """Measure "D" or "A" between successive marks, where constant terms cancel, on each clock."""
    squares, _, slow, visited = (
        Curve(law.hop_clock, law.sizes, sums).replicas() for sums in law.sums.swapaxes(0, 1)
    )
    found, axes = {}, law.spider.dimension
    for label, clock in zip(_CLOCKS, (law.hop_clock[None], slow), strict=True):
        elapsed = np.diff(clock)
        # New sites per unit of time, which fall as 1/ln t on the plane and 1/√t on the chain.
        finds = np.diff(visited) / elapsed
        if name == "D":
            found[label] = Approach(finds, np.diff(squares) / (2 * axes * elapsed))
        elif axes == 1:
            found[label] = Approach(finds, np.diff(visited) / np.diff(np.sqrt(clock)))
        else:
            # 1/finds = ln(t)/A + constant + O(finds), so its slope is off by O(finds²). That slope
            # is taken over two stretches, which halves its noise.
            later, earlier = finds[:, 2:], finds[:, :-2]
            with np.errstate(divide="ignore", invalid="ignore"):
                values = np.log(elapsed[:, 2:] / elapsed[:, :-2]) / (1 / later - 1 / earlier)
            found[label] = Approach(later * earlier, values)
    return found


def _extrapolate(law: MemoryLawEstimate, name: str) -> Extrapolation:
    """Average the limits of the clocks' lines, and let the range run from where each clock ended.

    Clocks that close in from both sides hem the limit in. If both go the same way nothing does,
    so the range goes on past the limits, by the shorter of the two ways or a multiple of it. A
    line also leaves out a bend, which is taken to be of second order in its way over its limit.
    """
    if law.clocks_apart:
        return Extrapolation(math.nan, math.inf, (0.0, math.inf))
    clocks = approaches(law, name).values()
    limits, slopes = np.swapaxes([approach.line() for approach in clocks], 0, 1)
    ways = -slopes[:, 0] * [approach.distances[0, -1] for approach in clocks]
    beyond = np.median([0, *ways]) * (_OVERSHOOT_IF_FAST if law.r > 1 else 1)
    bends = ways * np.abs(ways / limits[:, 0])
    ends = np.concatenate([limits[:, 0] + shift for shift in (-ways, beyond, bends)])
    low, high = max(0.0, float(ends.min())), float(ends.max())
    mean = from_replicas(limits.mean(axis=0))
    return Extrapolation(mean.value, mean.error, (low * (1 - _ROUNDING), high * (1 + _ROUNDING)))
