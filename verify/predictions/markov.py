"""The Markov chain of leg configurations under any `Rules`, in floating point."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from exactspider import TooLargeError
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.predictions.rules import Rules, standard_form
from verify.values import Integers, Placement

Complexes = NDArray[np.complex128]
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


def try_chances(mean: float, last: int, *, poisson: bool = True) -> Floats:
    """Return the chances of 0 to `last` tries, which come at random or else at equal intervals."""
    counts = np.arange(last + 1)
    if not poisson:
        return np.asarray(counts == math.floor(mean * (1 + 1e-9)), dtype=float)
    chances: Floats = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    return chances


class MarkovChain:
    """The states that `starts` lead to, with hops tried at the constant `try_rate`.

    A `weights` argument has one entry for each of the gait's hops.
    """

    def __init__(self, rules: Rules, starts: tuple[Placement, ...]) -> None:
        self.starts, self.size, hops, rates = _explore(rules, np.array(starts, dtype=np.int64))
        self._source, self._target, self._kind = hops
        self.try_rate = rules.attempt_rate * (rules.fixed_steps or _IDLING)
        self._chances, self._is_poisson = rates / self.try_rate, not rules.fixed_steps
        self._kinds = len(rules.hops)
        ones = np.ones(len(rules.hops))
        self.leaving = self.mean_gain(ones)
        self._staying = sparse.diags_array(1 - self.leaving)
        self.move = (self.hopping(ones) + self._staying).tocsr()

    def hopping(self, weights: Floats) -> sparse.csr_array:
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

    def mean_after(self, times: Sequence[float], values: Floats) -> tuple[Floats, Floats]:
        """Bound, for each start, the mean of the state's values at a random one of the `times`.

        The bounds meet unless a time is so late that the legs have all but forgotten the start.
        """
        tries = self.try_rate * np.array(times)
        last = min(most_tries(tries.max()), SETTLING_TRIES)
        chances = np.mean([try_chances(mean, last) for mean in tries], axis=0)
        total = np.zeros(values.shape)
        for chance in chances:
            total += chance * values
            values = self.move @ values
        # Further tries only average these values.
        rest = max(1 - chances.sum(), 0)
        total = total[self.starts]
        return total + rest * values.min(axis=0), total + rest * values.max(axis=0)

    @cached_property
    def _by_kind(self) -> sparse.csr_array:
        """The matrices of each hop and of staying, side by side."""
        blocks = [*map(self.hopping, np.eye(self._kinds)), self._staying]
        return sparse.hstack(blocks, format="csr")

    def one_try(self, values: Complexes, phases: Complexes) -> Complexes:
        """Return each state's mean, after one try, of the values times the hop's phases.

        There is a column for each wave, and `phases` has a row for each of the gait's hops.
        """
        shifted = np.empty((self._kinds + 1, *values.shape), dtype=complex)
        np.multiply(phases[:, None], values, out=shifted[:-1])
        shifted[-1] = values
        means: Floats = self._by_kind @ shifted.reshape(-1, values.shape[1]).view(float)
        return means.view(complex)

    def waves_after(self, time: float, values: Complexes, phases: Complexes) -> Complexes:
        """Return each state's mean, after `time`, of the values times all its hops' phases."""
        tries = self.try_rate * time
        last = most_tries(tries)
        work = last * values.shape[1] * (self._by_kind.nnz + self._by_kind.shape[1])
        if last > limits.PREDICTION_TRIES or work > limits.PREDICTION_WORK:
            raise TooLargeError("the steps between the times hold too many hops")
        total = np.zeros(values.shape, dtype=complex)
        for chance in try_chances(tries, last, poisson=self._is_poisson):
            total += chance * values
            values = self.one_try(values, phases)
        return total


chain_of = lru_cache(maxsize=4)(MarkovChain)
