"""Walkers on a network, moved by Gillespie's method."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count as counting
from itertools import pairwise
from typing import Any

import numpy as np

from exactspider import InvalidStartError, Network, TooLargeError
from exactspider.support.numbers.arrays import Flags, Floats
from exactspider.support.numbers.inputs import quoted
from exactspider.support.runtime.factors import sparse_factors
from verify import limits
from verify.simulation.batches import Batch
from verify.simulation.confinement import Confinement
from verify.values import Integers, named_draw

WIDEST_BATCH = 2**14
_ROUNDS_BETWEEN_REPORTS = 1024
_PILOT_WALKERS, _PILOT_HOPS = 32, 2000


@dataclass(frozen=True, eq=False)
class Hopping:
    """A network in floating point. Its hops are sorted by source, and `shifts` are Cartesian."""

    labels: tuple[Hashable, ...]
    sources: Integers
    targets: Integers
    rates: Floats
    shifts: Floats

    @staticmethod
    @lru_cache(maxsize=2)
    def of(network: Network) -> "Hopping":
        """Convert a network."""
        hops = network.to_arrays()
        shifts = hops.shifts.reshape(-1, network.dimension) @ np.linalg.cholesky(hops.gram)
        sources, targets = hops.sources.astype(np.int64), hops.targets.astype(np.int64)
        return Hopping(hops.labels, sources, targets, hops.rates, shifts)

    @cached_property
    def totals(self) -> Floats:
        """The rate at which each state is left."""
        return np.bincount(self.sources, self.rates, len(self.labels)).astype(np.float64)

    @cached_property
    def _firsts(self) -> Integers:
        return np.searchsorted(self.sources, np.arange(len(self.labels) + 1))

    @cached_property
    def _thresholds(self) -> Floats:
        """For each hop, its source's number plus the chance of this hop or an earlier one."""
        passed = np.cumsum(self.rates / self.totals[self.sources])
        return np.asarray(self.sources + passed - np.r_[0, passed][self._firsts[self.sources]])

    def chances(self, start: Hashable) -> Floats:
        """Return each state's chance at time 0, for a label, "uniform" or "equilibrium"."""
        size = len(self.labels)
        named = [n for n, label in enumerate(self.labels) if label == start]
        named = named or [n for n, label in enumerate(self.labels) if str(label) == str(start)]
        if len(named) == 1:
            return np.asarray(np.arange(size) == named[0], dtype=np.float64)
        if draw := named_draw(start):
            return np.full(size, 1 / size) if draw == "uniform" else self._equilibrium
        raise InvalidStartError(f"the network has no state {quoted(start)}")

    @cached_property
    def _closed_classes(self) -> list[Integers]:
        from scipy.sparse.csgraph import connected_components

        count, parts = connected_components(self._matrix(self.rates), connection="strong")
        left = parts[self.sources][parts[self.sources] != parts[self.targets]]
        members = np.split(np.argsort(parts, kind="stable"), np.cumsum(np.bincount(parts)))
        return [members[part] for part in np.setdiff1d(np.arange(count), left)]

    def _matrix(self, weights: Floats) -> Any:
        from scipy.sparse import csr_array

        ends = self.sources.astype(np.int32), self.targets.astype(np.int32)
        return csr_array((weights, ends), shape=(len(self.labels),) * 2)

    @cached_property
    def _equilibrium(self) -> Floats:
        from scipy.sparse import diags_array
        from scipy.sparse.linalg import splu

        if len(self._closed_classes) > 1:
            raise InvalidStartError("the network has several closed classes, so no one equilibrium")
        (states,), law = self._closed_classes, np.zeros(len(self.labels))
        if len(states) > limits.EQUILIBRIUM_STATES:
            raise TooLargeError(
                f"an equilibrium start takes at most {limits.EQUILIBRIUM_STATES:,} states; give one"
            )
        flows = self._matrix(self.rates * (self.sources != self.targets))[states][:, states]
        balance = (diags_array(flows.sum(axis=1)) - flows).T.tocsc()
        law[states[0]] = 1
        if len(states) > 1:
            inflow = -balance[1:, [0]].toarray().ravel()
            factors = sparse_factors(splu, balance[1:, 1:], permc_spec="MMD_AT_PLUS_A")
            law[states[1:]] = factors.solve(inflow).clip(min=0)
        return np.asarray(law / law.sum())

    def confinement(self, start: Hashable) -> Confinement | None:
        """Tell whether no walker from `start` can hop, or none can travel for ever."""
        firsts = np.flatnonzero(self.chances(start))
        if not self.totals[firsts].any():
            return "frozen"
        reached = self._reached(firsts)
        closed = [states for states in self._closed_classes if reached[states[0]]]
        return None if any(self._travels(int(states[0])) for states in closed) else "caged"

    def _reached(self, states: Integers) -> Flags:
        from scipy.sparse.csgraph import dijkstra

        steps = dijkstra(self._matrix(self.rates), indices=states, unweighted=True, min_only=True)
        return np.asarray(np.isfinite(steps))

    def _travels(self, root: int) -> bool:
        """Tell whether some state is reached from `root` at two different places."""
        slack = 1e-9 * self.longest_shift
        places, queue = {root: np.zeros(self.shifts.shape[1])}, [root]
        for state in queue:
            for hop in range(self._firsts[state], self._firsts[state + 1]):
                target, place = int(self.targets[hop]), places[state] + self.shifts[hop]
                if target not in places:
                    places[target] = place
                    queue.append(target)
                elif np.abs(places[target] - place).max() > slack:
                    return True
        return False

    @cached_property
    def longest_shift(self) -> float:
        """The length of the longest hop."""
        return float(np.linalg.norm(self.shifts, axis=1).max(initial=0))

    def walk(self, chances: Floats, times: tuple[float, ...], batch: Batch) -> Floats:
        """Draw starts by `chances`; return the positions by walker, time and axis."""
        positions = np.zeros((batch.size, len(times), self.shifts.shape[1]))
        generator, places = batch.generator, positions[:, 0].copy()
        states = generator.choice(len(chances), batch.size, p=chances)
        for column, (now, later) in enumerate(pairwise(times), 1):
            # Waits have no memory, so the one that passes a recording time is simply dropped.
            moving, clocks = np.arange(len(states)), np.full(len(states), now)
            for rounds in counting():
                totals = self.totals[states[moving]]
                waits = generator.standard_exponential(len(moving))
                hops_in_time = waits < (later - clocks) * totals
                moving = moving[hops_in_time]
                if not len(moving):
                    break
                clocks = clocks[hops_in_time] + waits[hops_in_time] / totals[hops_in_time]
                hops = self._choose(states[moving], generator)
                states[moving] = self.targets[hops]
                places[moving] += self.shifts[hops]
                if rounds % _ROUNDS_BETWEEN_REPORTS == 0:
                    batch.tell_done(float(clocks.min()) / times[-1])
            positions[:, column] = places
        return positions

    def _choose(self, states: Integers, generator: np.random.Generator) -> Integers:
        hops = np.searchsorted(self._thresholds, states + generator.random(len(states)), "right")
        # Rounding may carry a draw over to a neighbouring state's hops.
        return np.asarray(hops.clip(self._firsts[states], self._firsts[states + 1] - 1))

    def expected_hops(self, start: Hashable, duration: float) -> float:
        """Estimate one walker's hops by a short run, since the fastest state can be far off."""
        if (most := float(self.totals.max()) * duration) <= _PILOT_HOPS:
            return most
        generator = np.random.default_rng(0)
        states = generator.choice(len(self.labels), _PILOT_WALKERS, p=self.chances(start))
        hops, spent = np.zeros((2, _PILOT_WALKERS))
        for _ in range(_PILOT_HOPS):
            moving = np.flatnonzero((self.totals[states] > 0) & (spent < duration))
            hops[moving] += 1
            spent[moving] += 1 / self.totals[states[moving]]
            states[moving] = self.targets[self._choose(states[moving], generator)]
        is_going = (self.totals[states] > 0) & (spent < duration)
        hops[is_going] *= duration / spent[is_going]
        return float(hops.mean())
