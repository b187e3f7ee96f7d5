"""Our own simulator's walkers, run as the user's were."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exactspider import TooLargeError, UnsupportedError
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.options import Setup
from verify.simulation.batches import Plan
from verify.simulation.networks import Hopping
from verify.simulation.run import record_network, record_spiders
from verify.simulation.starts import Start, starting_sites
from verify.simulation.walkers import Ensemble, attempt_rate
from verify.values import Integers, sites_text

# With five of our walkers to one of the user's, our noise adds a fifth to the variance.
_COPIES = 5
# Fewer walkers than this are hardly faster, since the cost of a step is then in Python.
_FEWEST = 600
# In attempts of a tripod. Only this much is spent on having more walkers than the user has.
EASY_WORK = 3 * 10**8


def require_start(setup: Setup) -> None:
    """Refuse to simulate a reference from a start that would be a guess."""
    if setup.has_start:
        return
    example = sites_text(np.eye(2, setup.spider.dimension, -1))
    choices = f'the legs\' sites, as in "{example}", or uniform'
    if setup.network is not None:
        choices = "a state of the network, uniform or equilibrium"
    raise UnsupportedError(
        f"these data are compared with a simulation, which needs their start: give --start "
        f"({choices})"
    )


def work_per_walker(setup: Setup, time: float) -> float:
    """Estimate the cost of one walker up to the user's `time`, in attempts of a tripod."""
    duration = time * setup.hop_rate
    if setup.network is not None:
        return 3 * Hopping.of(setup.network).expected_hops(setup.state, duration)
    return attempt_rate(setup.spider, float(setup.r)) * duration * (setup.spider.legs + 5) / 8


def _sizes(setup: Setup, times: Floats, walkers: int) -> tuple[int, int]:
    """Return how many of the user's walkers are matched, and by how many of ours each."""
    total = setup.reference_walkers
    if total is None:
        work = max(work_per_walker(setup, times[-1]), 1)
        affordable = limits.REFERENCE_WORK / work
        if affordable < _FEWEST:
            raise TooLargeError(
                f"simulating a reference up to t = {times[-1]:g} would take more than a few "
                "minutes",
                advice="check earlier times, or allow it by giving --reference-walkers",
            )
        wanted = min(_COPIES * walkers, max(EASY_WORK / work, min(walkers, affordable)))
        total = int(max(wanted, _FEWEST))
    total = max(1, min(total, limits.REFERENCE_VALUES // len(times)))
    matched = min(walkers, total)
    return matched, total // matched


@dataclass(frozen=True)
class Reference:
    """Simulated walkers: `copies` in turn for each of the user's that are `matched`.

    `times` are in the user's unit and begin with 0. `moves` are Cartesian, in lattice units, by
    walker, time and axis. `visited` is by walker and time, if the sites were counted.
    """

    times: Floats
    moves: Floats
    visited: Integers | None
    matched: Integers
    copies: int
    notes: list[str]

    @classmethod
    def draw(
        cls,
        setup: Setup,
        times: Floats,
        *,
        walkers: int,
        key: Sequence[float],
        count_visited: bool = False,
        starts: Integers | None = None,
    ) -> "Reference":
        """Simulate a match for `walkers` of the user's, who may have their own `starts`.

        The `key` seeds the run. Taken from the data, it gives each data set a reference of its
        own, so that no unlucky one is shared by all, and yet the same one every time.
        """
        if starts is None:
            require_start(setup)
        moments = np.union1d(0.0, times)
        count, copies = _sizes(setup, moments, walkers)
        matched = np.arange(count) * walkers // count
        digest = hashlib.sha256(repr([*map(float, [walkers, *key])]).encode()).digest()
        seed = int.from_bytes(digest[:16])
        plan = Plan(count * copies, seed, progress=setup.progress)
        our_times = tuple(moments * setup.hop_rate)
        if setup.network is not None:
            positions, visited = record_network(setup.network, setup.state, our_times, plan)
        else:
            start: Start | Integers
            if starts is not None:
                start = np.tile((starts - starts[:, :1])[matched].T, copies)
            elif setup.uniform_start:
                start = "uniform"
            else:
                start = starting_sites(setup.spider, setup.start)
            on_substrates = setup.start_on == "substrates"
            ensemble = Ensemble(setup.spider, start, float(setup.r), on_substrates, count_visited)
            positions, visited = record_spiders(ensemble, our_times, plan)
        positions -= positions[:, :1].copy()
        notes = [
            f'Values marked "simulated" are not exact: they come from {plan.walkers:,} walkers of '
            "exactspider's own simulator, whose noise the tests allow for."
        ]
        if count < walkers:
            notes.append(
                f"Only {count:,} of your walkers were matched by simulated ones, so more of yours "
                "will not help unless --reference-walkers is raised too."
            )
        return cls(moments, positions, visited, matched, copies, notes)

    def groups(self, theirs: Floats | Integers, ours: Floats | Integers) -> Floats:
        """Stack values by member and group, with the user's walker as each group's first member."""
        shaped = ours.reshape(self.copies, len(self.matched), *ours.shape[1:])
        return np.concatenate([theirs[None, self.matched], shaped], dtype=np.float64)
