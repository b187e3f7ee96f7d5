"""The mean and variance of the centre's displacement under any `Rules`, in floating point.

These predict what a mistake would do. Hops are tried at a constant rate, so the moments after k
tries follow from one sparse recurrence, and those at a time from Poisson weights on k.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from exactspider import TooLargeError
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.predictions.markov import chain_of, most_tries, try_chances
from verify.predictions.rules import Rules
from verify.values import Placement

_STRIDE = 32
_SETTLED = 1e-11


class _Recurrence:
    """The moments after 0, 1, 2, ... tries, extended on demand until they grow linearly."""

    def __init__(self, rules: Rules, starts: tuple[Placement, ...]) -> None:
        self.chain = chain = chain_of(replace(rules, overshoot="nothing"), starts)
        steps = rules.centre_steps.T
        self.pushes = [chain.hopping(step) for step in steps]
        self.gains = np.stack([chain.mean_gain(step**k) for k in (1, 2) for step in steps], axis=1)
        self.axes = len(steps)
        self.state = np.zeros_like(self.gains)
        if rules.overshoot == "hop":
            self.state = self.gains / np.maximum(chain.leaving, 1e-300)[:, None]
        elif rules.overshoot == "try":
            self.state = self.gains * chain.try_rate / rules.attempt_rate
        self.settled_law = chain.settled_law()
        self.history: list[Floats] = []
        self._record()
        self.most_tries = min(
            limits.PREDICTION_TRIES, limits.PREDICTION_WORK // (3 * self.axes * chain.move.nnz + 1)
        )
        self.settled = False

    def _record(self) -> None:
        rows = [self.state[self.chain.starts], self.settled_law @ self.state]
        self.history.append(np.vstack(rows))

    def _cumulants(self, tries: int) -> Floats:
        mean, second = np.split(self.history[tries], 2, axis=1)
        return np.stack([mean, second - mean**2])

    def slopes(self, tries: int) -> Floats:
        slopes = (self._cumulants(tries) - self._cumulants(tries - _STRIDE)) / _STRIDE
        is_settled = self.settled and tries == len(self.history) - 1
        return np.where(np.abs(slopes) < 10 * _SETTLED, 0.0, slopes) if is_settled else slopes

    def extend(self, tries: float) -> None:
        while not self.settled and len(self.history) <= max(tries, 2 * _STRIDE):
            if len(self.history) > self.most_tries:
                raise TooLargeError("the legs relax too slowly")
            for _ in range(_STRIDE):
                state = self.chain.move @ self.state + self.gains
                for axis, push in enumerate(self.pushes):
                    state[:, self.axes + axis] += 2 * (push @ self.state[:, axis])
                self.state = state
                self._record()
            if (last := len(self.history) - 1) >= 2 * _STRIDE:
                change = self.slopes(last) - self.slopes(last - _STRIDE)
                self.settled = bool(np.abs(change).max() < _SETTLED)

    def moments(self, tries: float, *, poisson: bool) -> tuple[Floats, Floats]:
        self.extend(needed := most_tries(tries))
        # Earlier calls may have gone further, which must not change a digit of this answer.
        strides = math.ceil(min(needed, len(self.history)) / _STRIDE)
        last = min(len(self.history) - 1, max(strides, 2) * _STRIDE)
        weights = try_chances(tries, last, poisson=poisson)
        if not poisson:
            tries = math.floor(tries * (1 + 1e-9))
        # The straight lines that the cumulants end on, plus the history's departure from them.
        ends, slopes = self._cumulants(last), self.slopes(last)
        mean, variance = ends + slopes * (tries - last)
        if poisson:
            variance = variance + tries * slopes[0] ** 2
        departure = np.zeros_like(ends)
        if len(counts := np.flatnonzero(weights > 1e-18)):
            lines = ends[:, None] + slopes[:, None] * (counts - last)[:, None, None]
            seen = np.split(np.array([self.history[count] for count in counts]), 2, axis=2)
            gaps = np.stack([seen[0] - lines[0], seen[1] - lines[1] - lines[0] ** 2])
            departure = np.tensordot(weights[counts], gaps, (0, 1))
        variance += departure[1] - departure[0] * (2 * mean + departure[0])
        return mean + departure[0], np.maximum(variance, 0)


_recurrence = lru_cache(maxsize=2)(_Recurrence)


@lru_cache(maxsize=1024)
def _moments_if_affordable(
    rules: Rules, starts: tuple[Placement, ...], time: float
) -> tuple[Floats, Floats] | str:
    """Return the reason in place of raising it, so that the cache holds refusals too."""
    try:
        recurrence = _recurrence(replace(rules, clock=1.0, scale=1.0), starts)
        tries = recurrence.chain.try_rate * rules.clock * time
        mean, variance = recurrence.moments(tries, poisson=not rules.fixed_steps)
    except TooLargeError as error:
        return str(error)
    return rules.scale * mean, rules.scale**2 * variance


def displacement_moments(
    rules: Rules, starts: tuple[Placement, ...], time: float
) -> tuple[Floats, Floats]:
    """Return the Cartesian mean and variance at `time`, each of shape (starts + 1, dimension).

    The last row is for a move that begins long after the start.

    Raises
    ------
    TooLargeError
        If that would take more than about a second.
    """
    moments = _moments_if_affordable(rules, starts, time)
    if isinstance(moments, str):
        raise TooLargeError(moments)
    return moments
