"""A spider with memory as a finite network: it is stopped once it has visited too much."""

import math
from array import array
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from exactspider.model.results.cartesian import orthonormal
from exactspider.model.spider import Start
from exactspider.network.graph import HopKinds, Network
from exactspider.network.states import LabelledStates
from exactspider.observables.memory.starts import start_chances
from exactspider.observables.memory.states import ChainMemory
from exactspider.observables.state_limit import StateLimit
from exactspider.support.numbers.arrays import ExactIntegers, Flags, running_offsets
from exactspider.support.progress import Progress

_REPORT_EVERY = 4096


class Cut:
    """The states that a start leads to, as far as they have been listed.

    A state past the cut has no hops. The starts are the first states.
    """

    def __init__(
        self, memory: ChainMemory, start: Start | None, limit: StateLimit, progress: Progress
    ) -> None:
        self.memory, self.limit, self._progress = memory, limit, progress
        starts = start_chances(memory.spider, start, limit.states, progress, limit.advice)
        chances = memory.first_states(starts)
        scale = math.lcm(*(int(chance.q) for chance in chances.values()))
        self._weights = [int(chance * scale) for chance in chances.values()]
        self._numbers = {state: number for number, state in enumerate(chances)}
        self._past = list(chances)
        # A hop's kind is its step, whether it leaves a substrate, and whether it finds one.
        self._kinds: dict[tuple[int, bool, bool], int] = {}
        # The source, target and kind of each hop in turn.
        self._hops = array("q")

    def __len__(self) -> int:
        return len(self._numbers)

    def extend(self, most: int, size: Callable[[int], int] = int.bit_count) -> None:
        """List the hops of each state whose visited sites, as a bitset, have `size` ≤ `most`."""
        pending, self._past = self._past, []
        numbers, kinds = self._numbers, self._kinds
        for done, state in enumerate(pending):
            if done % _REPORT_EVERY == 0:
                self._progress("Listing states", min(size(state.visited), most), most)
            if size(state.visited) > most:
                self._past.append(state)
                continue
            source, sites = numbers[state], state.visited.bit_count()
            for target, step, is_slow in self.memory.hops(state):
                known = len(numbers)
                if (number := numbers.setdefault(target, known)) == known:
                    pending.append(target)
                kind = step, is_slow, target.visited.bit_count() > sites
                self._hops.extend((source, number, kinds.setdefault(kind, len(kinds))))
            if len(numbers) > self.limit.states:
                raise self.limit.refusal()

    @property
    def weights(self) -> ExactIntegers:
        """Whole numbers in proportion to the chance of starting in each state."""
        weights = np.zeros(len(self), dtype=object)
        weights[: len(self._weights)] = self._weights
        return weights

    @property
    def is_past(self) -> Flags:
        """Whether each state is past the cut."""
        flags = np.zeros(len(self), dtype=bool)
        flags[[self._numbers[state] for state in self._past]] = True
        return flags

    def network(self, *, of_discoveries: bool = False) -> Network:
        """Return the walker whose position is the spider's centre.

        That `of_discoveries` moves by +1 or −1, at random, when a new site is found. Its mean
        squared displacement is therefore the mean number of sites found.
        """
        memory, columns = self.memory, np.array(self._hops, dtype=np.int64).reshape(-1, 3)
        rates = [memory.rates[step] * memory.r**is_slow for step, is_slow, _ in self._kinds]
        shifts = [Fraction(step, memory.spider.legs) for step, _, _ in self._kinds]
        if of_discoveries:
            finds = [is_new for _, _, is_new in self._kinds]
            rates = [rate / (1 + is_new) for rate, is_new in zip(rates, finds, strict=True)] * 2
            shifts = [Fraction(sign * is_new) for sign in (1, -1) for is_new in finds]
            mirrored = columns[np.array(finds, dtype=bool)[columns[:, 2]]]
            mirrored[:, 2] += len(finds)
            columns = np.concatenate([columns, mirrored])
        sources, targets, kinds = columns[np.argsort(columns[:, 0], kind="stable")].T.copy()
        return Network(
            LabelledStates(()),
            running_offsets(np.bincount(sources, minlength=len(self))),
            targets,
            kinds,
            HopKinds.from_pairs([(rate, [x]) for rate, x in zip(rates, shifts, strict=True)]),
            orthonormal(1),
            symmetric=False,
        )
