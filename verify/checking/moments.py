"""The mean and variance of the centre's displacement under any `Rules`, in floating point.

These predict what a mistake would do. Hops are tried at a constant rate, so the moments after k
tries follow from one sparse recurrence, and those at a time from Poisson weights on k.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import sparse, special

from exactspider import TooLargeError
from verify.checking.rules import Rules
from verify.checking.settings import Floats, Integers, Sites

MAX_STATES = 30_000

_MAX_WORK = 400_000_000
_MAX_TRIES = 20_000
_STRIDE = 32
_SETTLED = 1e-11
# Some tries must fail even where no hop is blocked, or the recurrence would oscillate for ever.
_IDLING = 1.25


def standard_form(sites: Integers, *, sort: bool = True) -> Integers:
    """Shift placements of shape (count, legs, dimension) to the origin, with their legs sorted."""
    if sort:
        order = np.lexsort(sites.transpose(2, 0, 1)[::-1], axis=-1)
        sites = np.take_along_axis(sites, order[:, :, None], axis=1)
    return np.ascontiguousarray(sites - sites[:, :1])


def _explore(rules: Rules, starts: Integers) -> tuple[Integers, int, list[Integers], Floats]:
    """Number the states that `starts` lead to; list each hop's source, target, kind and rate."""
    numbers: dict[bytes, int] = {}
    waiting: list[bytes] = []

    def number(sites: Integers) -> Integers:
        flat = standard_form(sites, sort=rules.partners == "all").reshape(-1, starts[0].size)
        keys = flat.view(f"V{flat.itemsize * starts[0].size}").ravel().tolist()
        for key in keys:
            if key not in numbers:
                numbers[key] = len(numbers)
                waiting.append(key)
        if len(numbers) > MAX_STATES:
            raise TooLargeError(f"more than {MAX_STATES:,} configurations")
        return np.array([numbers[key] for key in keys], dtype=np.int64)

    first, hops, rates = number(starts), [], []
    while waiting:
        base = len(numbers) - len(waiting)
        sites = np.frombuffer(b"".join(waiting), dtype=np.int64).reshape(-1, *starts.shape[1:])
        waiting.clear()
        table = rules.rates(sites.transpose(1, 2, 0))
        leg, kind, source = np.nonzero(table)
        moved = sites[source]
        moved[np.arange(len(leg)), leg] += rules.hops[kind]
        hops.append(np.stack([base + source, number(moved), kind]))
        rates.append(table[leg, kind, source])
    return first, len(numbers), list(np.concatenate(hops, axis=1)), np.concatenate(rates)


class _Recurrence:
    """The moments after 0, 1, 2, ... tries, extended on demand until they grow linearly."""

    def __init__(self, rules: Rules, starts: tuple[Sites, ...]) -> None:
        self.starts, size, (source, target, kind), rates = _explore(rules, np.array(starts))
        self.try_rate = rules.attempt_rate * (1 if rules.fixed_steps else _IDLING)
        chances = rates / self.try_rate

        def matrix(weights: Floats) -> sparse.csr_array:
            return sparse.csr_array((weights, (source, target)), shape=(size, size))

        stay = 1 - np.bincount(source, chances, size)
        self.move = (matrix(chances) + sparse.diags_array(stay)).tocsr()
        steps = rules.centre_steps[kind].T
        self.pushes = [matrix(chances * step) for step in steps]
        self.gains = np.stack(
            [np.bincount(source, chances * step**k, size) for k in (1, 2) for step in steps], axis=1
        )
        self.axes = len(steps)
        self.state = np.zeros_like(self.gains, dtype=float)
        self.history = [self.state[self.starts]]
        self.most_tries = min(_MAX_TRIES, _MAX_WORK // (3 * self.axes * self.move.nnz + 1))
        self.settled = False

    def _cumulants(self, tries: int) -> Floats:
        mean, second = np.split(self.history[tries], 2, axis=1)
        return np.stack([mean, second - mean**2])

    def slopes(self, tries: int) -> Floats:
        slopes = (self._cumulants(tries) - self._cumulants(tries - _STRIDE)) / _STRIDE
        return np.where(np.abs(slopes) < 10 * _SETTLED, 0.0, slopes) if self.settled else slopes

    def extend(self, tries: float) -> None:
        while not self.settled and len(self.history) <= max(tries, 2 * _STRIDE):
            if len(self.history) > self.most_tries:
                raise TooLargeError("the legs relax too slowly")
            for _ in range(_STRIDE):
                state = self.move @ self.state + self.gains
                for axis, push in enumerate(self.pushes):
                    state[:, self.axes + axis] += 2 * (push @ self.state[:, axis])
                self.state = state
                self.history.append(state[self.starts])
            if (last := len(self.history) - 1) >= 2 * _STRIDE:
                change = self.slopes(last) - self.slopes(last - _STRIDE)
                self.settled = bool(np.abs(change).max() < _SETTLED)

    def moments(self, tries: float, *, poisson: bool) -> tuple[Floats, Floats]:
        self.extend(tries + 8 * math.sqrt(tries) + 20)
        last = len(self.history) - 1
        counts = np.arange(last + 1)
        if poisson:
            weights = np.exp(special.xlogy(counts, tries) - tries - special.gammaln(counts + 1))
        else:
            tries = math.floor(tries * (1 + 1e-9))
            weights = (counts == tries).astype(float)
        # The straight lines that the cumulants end on, plus the history's departure from them.
        ends, slopes = self._cumulants(last), self.slopes(last)
        mean, variance = ends + slopes * (tries - last)
        variance = variance + poisson * tries * slopes[0] ** 2
        departure = np.zeros_like(ends)
        if len(counts := np.flatnonzero(weights > 1e-18)):
            lines = ends[:, None] + slopes[:, None] * (counts - last)[:, None, None]
            seen = np.split(np.array([self.history[count] for count in counts]), 2, axis=2)
            gaps = np.stack([seen[0] - lines[0], seen[1] - lines[1] - lines[0] ** 2])
            departure = np.tensordot(weights[counts], gaps, (0, 1))
        variance += departure[1] - departure[0] * (2 * mean + departure[0])
        return mean + departure[0], np.maximum(variance, 0)


_recurrence = lru_cache(maxsize=2)(_Recurrence)


@lru_cache(maxsize=512)
def displacement_moments(
    rules: Rules, starts: tuple[Sites, ...], time: float
) -> tuple[Floats, Floats]:
    """Return the Cartesian mean and variance at `time`, each of shape (starts, dimension).

    Raises
    ------
    TooLargeError
        If that would take more than about a second.
    """
    recurrence = _recurrence(replace(rules, clock=1.0, scale=1.0), starts)
    tries = recurrence.try_rate * rules.clock * time
    mean, variance = recurrence.moments(tries, poisson=not rules.fixed_steps)
    return rules.scale * mean, rules.scale**2 * variance
