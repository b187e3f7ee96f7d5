"""The Markov chain of leg configurations under any `Rules`, in floating point."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from exactspider import TooLargeError
from exactspider.support.arrays import Floats
from verify import limits
from verify.predictions.rules import Rules, standard_form
from verify.values import Integers, Placement

SETTLING_TRIES = 300

# Some tries must fail even where no hop is blocked, or a recurrence would oscillate for ever.
_IDLING = 1.25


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
        if len(numbers) > limits.PREDICTED_STATES:
            raise TooLargeError(f"more than {limits.PREDICTED_STATES:,} configurations")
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


def most_tries(mean: float) -> int:
    """Return a count that a Poisson variable passes with a chance under 1e-14."""
    return math.ceil(mean + 8 * math.sqrt(mean) + 20)


def poisson_weights(mean: float, last: int) -> Floats:
    """Return the chances of the counts 0 to `last`."""
    counts = np.arange(last + 1)
    weights: Floats = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    return weights


class Chain:
    """The states that `starts` lead to, with hops tried at the constant `try_rate`.

    A `weights` argument has one entry for each of the gait's hops.
    """

    def __init__(self, rules: Rules, starts: tuple[Placement, ...]) -> None:
        self.starts, self.size, hops, rates = _explore(rules, np.array(starts, dtype=np.int64))
        self._source, self._target, self._kind = hops
        self.try_rate = rules.attempt_rate * (1 if rules.fixed_steps else _IDLING)
        self._chances = rates / self.try_rate
        ones = np.ones(len(rules.hops))
        self.leaving = self.mean_gain(ones)
        self._staying = sparse.diags_array(1 - self.leaving)
        self.move = (self.hopping(ones) + self._staying).tocsr()

    def hopping(self, weights: NDArray[Any]) -> sparse.csr_array:
        """Return the matrix of one try's chances of each hop, times its weight."""
        entries = self._chances * weights[self._kind]
        return sparse.csr_array((entries, (self._source, self._target)), shape=(self.size,) * 2)

    def mean_gain(self, weights: Floats) -> Floats:
        """Return the mean weight of one try from each state."""
        gains = np.bincount(self._source, self._chances * weights[self._kind], self.size)
        return gains.astype(np.float64)

    def settled_law(self) -> Floats:
        """Return the chance of each state long after an even draw among the starts."""
        law, forward = np.bincount(self.starts, minlength=self.size) / len(self.starts), self.move.T
        for _ in range(SETTLING_TRIES):
            law = (law + forward @ law) / 2
        return law

    def mean_after(
        self, time: float, values: Floats, weights: NDArray[Any] | None = None
    ) -> Floats:
        """Return, for each start, the mean of the state's value after `time`.

        With `weights`, it is the real part of the mean of the value times the hops' weights.
        """
        move = self.move if weights is None else self.hopping(weights) + self._staying
        tries = self.try_rate * time
        total = np.zeros(values.shape)
        for chance in poisson_weights(tries, most_tries(tries)):
            total += chance * values.real
            values = move @ values
        return total[self.starts]


chain_of = lru_cache(maxsize=4)(Chain)
