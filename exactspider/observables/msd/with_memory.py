"""Proven <x²> and visited sites of a spider with memory on the chain. See docs/method.md."""

import decimal
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactspider import limits
from exactspider.configurations.sizes import RAISE_THE_LIMIT
from exactspider.errors import TooLargeError
from exactspider.model.bounds import Bounds
from exactspider.model.spider import Start
from exactspider.observables.memory.cut import Cut
from exactspider.observables.memory.states import ChainMemory
from exactspider.observables.msd.methods import enclose
from exactspider.observables.msd.starts import Draw
from exactspider.observables.state_limit import StateLimit
from exactspider.solvers.certified.absorbing import enclose_absorbing
from exactspider.solvers.certified.markov import MarkovChain
from exactspider.support.numbers.inputs import chosen_limit
from exactspider.support.numbers.rational import Rational, round_significant
from exactspider.support.pictures import log10
from exactspider.support.progress import Progress

_FIRST_NEW_SITES = 4
# The number of states is extrapolated once a cut has this many.
_EXTRAPOLATE_FROM = 1000


def enclose_with_memory(
    memory: ChainMemory,
    start: Start | None,
    times: Sequence[Fraction],
    digits: int,
    max_configurations: object,
    progress: Progress,
    *,
    of_visited: bool = False,
) -> dict[Fraction, Bounds]:
    """Enclose <x²>, or the mean number of visited sites, at each time."""
    if digits > limits.MSD_DIGITS:
        raise TooLargeError(f"finite-time results have at most {limits.MSD_DIGITS} digits")
    if memory.r > limits.MEMORY_CURVE_R:
        raise TooLargeError(f"at finite times, r must be at most {limits.MEMORY_CURVE_R:.0e}")
    states = chosen_limit(max_configurations, limits.MEMORY_CURVE_STATES)
    limit = StateLimit(
        states, None, f"ask for an earlier time or fewer digits, or {RAISE_THE_LIMIT}"
    )
    at_first = memory.spider.legs if of_visited else 0
    found = dict.fromkeys(times, Bounds.exactly(at_first))
    pending, guess = sorted(set(times) - {0}), None
    cut = Cut(memory, start, limit, progress)
    while pending:
        loss = _Loss(cut, pending[-1], of_visited, progress)
        loss.make_smaller_than(Fraction(1, 16 * 10**digits), guess)
        network = cut.network(of_discoveries=of_visited)
        stopped = enclose(network, Draw(cut.weights), pending, digits, progress)
        found |= {time: stopped[time] + loss.at(time) + at_first for time in pending}
        if pending := [time for time in pending if not found[time].has_digits(digits)]:
            # An earlier time needs a smaller error, but also fewer sites for it.
            guess = stopped[pending[-1]].lower + at_first
            cut = Cut(memory, start, limit, progress)
    return found


class _Loss:
    """Bounds what a mean loses, up to the time `last`, because the walk stops at the cut.

    If it gets there at the time T, then P(T ≤ t) ≤ e^(st)·E[e^(−sT)] for every rate s.
    """

    def __init__(self, cut: Cut, last: Fraction, of_visited: bool, progress: Progress) -> None:
        self._cut, self._last, self._of_visited, self._progress = cut, last, of_visited, progress
        self._new_sites, self._rate, self._transform = 0, Fraction(0), Fraction(1)

    def at(self, time: Fraction) -> Bounds:
        """Enclose the true mean less that of the stopped walk."""
        most = self._if_stopped(time) * self._transform * 2 ** math.ceil(self._rate * time * 3 / 2)
        return Bounds.around(0, most)

    def make_smaller_than(self, share: Fraction, guess: Fraction | None) -> None:
        """Move the cut out until the loss is under this `share` of a `guess` at the mean."""
        cut, legs, ratio = self._cut, self._cut.memory.spider.legs, 1.0
        while True:
            self._new_sites = max(_FIRST_NEW_SITES, math.ceil(self._new_sites * min(ratio, 2)))
            cut.extend(legs + self._new_sites)
            # A cut that suffices lies a dozen standard deviations out, or so.
            size = legs if self._of_visited else Fraction(self._new_sites**2, 1000)
            allowed = share * (guess or size)
            bits = math.ceil(self._if_stopped(self._last) / allowed).bit_length() + 1
            # This s is about the best for a walker that diffuses.
            rate = round_significant(bits / self._last * 2 / 3, 2, decimal.ROUND_FLOOR)
            self._rate = Fraction(rate)
            self._transform = self._transform_bound(Fraction(1, 4 ** (bits + 2)))
            if self.at(self._last).upper <= allowed:
                return
            # The logarithm of the transform falls about linearly with the sites.
            gained = max(0.0, -log10(self._transform) / math.log10(2))
            ratio = max(1.02, (2 * bits + 3) / (gained + 2))
            self._refuse_early((2 * bits + 4) / (gained + 4))

    def _refuse_early(self, ratio: float) -> None:
        """Refuse if so many times the new sites are far past the limit."""
        cut, memory = self._cut, self._cut.memory
        # A spider that can turn back may be anywhere among its visited sites.
        power = 2 if memory.can_walk and self._new_sites > 2 * memory.extent else 1
        if len(cut) >= _EXTRAPOLATE_FROM and len(cut) * ratio**power > 2 * cut.limit.states:
            raise cut.limit.refusal()

    def _if_stopped(self, time: Fraction) -> Fraction:
        """Bound the loss of a walk that reaches the cut, by one that then hops at full speed."""
        memory = self._cut.memory
        hops = memory.spider.legs * sum(memory.rates.values()) * max(Fraction(1), memory.r) * time
        if self._of_visited:
            return hops
        reach = memory.extent + (self._new_sites + 1) * memory.longest_step
        return 2 * (
            reach**2 + Fraction(memory.longest_step, memory.spider.legs) ** 2 * (hops + hops**2)
        )

    def _transform_bound(self, negligible: Fraction) -> Fraction:
        """Bound E[e^(−sT)]: it is s times the time past the cut before an event of rate s."""
        cut, is_past = self._cut, self._cut.is_past
        if not is_past.any():
            return Fraction(0)
        network, weights = cut.network(), cut.weights
        rates = [rate * network.hop_kinds.rate_unit for rate in network.hop_kinds.rates]
        chain = MarkovChain(network.offsets, network.targets, network.kinds, rates)
        unit = self._rate / int(weights.sum())
        (time,) = enclose_absorbing(
            chain.also_ending_at(self._rate),
            is_past.astype(np.int64),
            [weights],
            1,
            absolute=negligible / unit,
            progress=self._progress,
        )
        return Rational(time.rounded(1).upper * unit)
