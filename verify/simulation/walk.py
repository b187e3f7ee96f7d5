"""One spider's walk, hop by hop, with the site of every leg."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from exactspider import Progress, Spider, TooLargeError, UnsupportedError
from exactspider.model import Sites
from exactspider.support.files.outputs import FilePath
from exactspider.support.numbers.arrays import Flags, Floats
from exactspider.support.numbers.inputs import (
    Number,
    StartOn,
    WholeNumber,
    starts_on_substrates,
    whole_number,
)
from exactspider.support.wording import counted
from verify import limits
from verify.options import bounded
from verify.simulation.arguments import check_spider, read_seed
from verify.simulation.batches import seeded
from verify.simulation.rules import may_land
from verify.simulation.starts import starting_sites, uniform_starts
from verify.simulation.walkers import coordinate_type
from verify.values import Integers, basis, read_start

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Walk:
    """One spider at time 0, and after each of its hops.

    Attributes
    ----------
    spider, r
        What was simulated.
    times
        0, and the time of each hop.
    sites
        The legs' sites in lattice coordinates, by time, leg and axis.
    on_substrate
        By time and leg, whether the leg is the first to visit its site.
    """

    spider: Spider
    r: float
    times: Floats
    sites: Integers
    on_substrate: Flags

    def __repr__(self) -> str:
        hops = counted(len(self.times) - 1, "hop")
        return f"<Walk of {self.spider!r}, r = {self.r:g}: {hops} up to t = {self.times[-1]:.6g}>"

    @property
    def positions(self) -> Floats:
        """The Cartesian positions, by time, leg and axis."""
        return self.sites @ basis(self.spider)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw the path over substrates and products, and save the figure if given a path."""
        from verify.simulation.walk_pictures import Scene, draw_walk

        scene = Scene(self.spider, self.r, self.times, self.positions, self.on_substrate)
        return draw_walk(scene).saved(path)

    def animate(self, path: FilePath, *, progress: Progress | None = None) -> None:
        """Write a .gif file of ten seconds, in which time passes evenly."""
        from verify.simulation.walk_pictures import Scene, write_animation

        scene = Scene(self.spider, self.r, self.times, self.positions, self.on_substrate)
        write_animation(scene, path, progress)


def record_walk(
    spider: Spider,
    hops: WholeNumber = 200,
    *,
    r: Number = 1,
    start: Sites | None = None,
    start_on: StartOn = "substrates",
    seed: WholeNumber = 0,
    progress: Progress | None = None,
) -> Walk:
    """Simulate one spider for a number of hops, and keep where each leg stood.

    Parameters
    ----------
    spider, r, start, start_on, seed, progress
        As in `simulate`.
    hops
        The number of hops. A walk that gets stuck ends early.

    Returns
    -------
    Walk
        It can draw itself, as a picture or an animation.

    Raises
    ------
    UnsupportedError
        If no leg can hop from the start.
    TooLargeError
        Past 100 legs or 100,000 hops.

    Examples
    --------
    >>> walk = record_walk(Spider(legs=3, span=2), 50, r=0.1)
    >>> walk.sites.shape
    (51, 3, 2)
    """
    check_spider(spider)
    # This refuses a spider whose distances would overflow.
    coordinate_type(spider)
    count, slow = whole_number(hops, "hops", 1, limits.MAX_COUNT), bounded(r, "r", 1e-100)
    if count > limits.WALK_HOPS or spider.legs > limits.LOG_LEGS:
        raise TooLargeError(
            f"a recorded walk has at most {limits.LOG_LEGS} legs and {limits.WALK_HOPS:,} hops"
        )
    generator, chosen = seeded(read_seed(seed)), read_start(spider, start)
    legs = np.array(starting_sites(spider, None if chosen == "uniform" else chosen))
    if chosen == "uniform":
        legs = uniform_starts(spider, 1, generator)[:, :, 0].T
    fresh, visited = np.full(spider.legs, starts_on_substrates(start_on)), {*map(tuple, legs)}

    # Each candidate is one leg with one hop of the gait.
    steps, rates = map(np.array, zip(*((hop, float(x)) for hop, x in spider.gait), strict=True))
    movers, kinds = np.divmod(np.arange(spider.legs * len(steps)), len(steps))
    others = (movers + np.arange(1, spider.legs)[:, None]) % spider.legs
    moments = [(0.0, legs, fresh)]
    for done in range(count):
        if progress and done % 1000 == 0:
            progress("simulating", done, count)
        targets = legs[movers] + steps[kinds]
        is_open = may_land(spider, legs.T[:, others], legs[movers].T, targets.T)
        weights = is_open * rates[kinds] * np.where(fresh[movers], slow, 1)
        if not (total := weights.sum()):
            break
        pick = generator.choice(len(weights), p=weights / total)
        legs, fresh, site = legs.copy(), fresh.copy(), tuple(targets[pick])
        legs[movers[pick]], fresh[movers[pick]] = site, site not in visited
        visited.add(site)
        moments.append((moments[-1][0] + generator.exponential(1 / total), legs, fresh))
    if len(moments) == 1:
        raise UnsupportedError("this start is frozen: no leg can hop, so there is no walk to show")
    return Walk(spider, slow, *map(np.array, zip(*moments, strict=True)))
