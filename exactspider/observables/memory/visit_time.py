"""The exact mean time until a spider with memory has visited N sites of the chain."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import TypeVar

from flint import fmpq

from exactspider import limits
from exactspider.configurations.sizes import count_at_least
from exactspider.errors import TooLargeError, UnsupportedError
from exactspider.model.spider import Sites, Spider, require_spider
from exactspider.observables.memory.starts import RAISE_THE_LIMIT, start_chances
from exactspider.observables.memory.states import ChainMemory, State
from exactspider.solvers.symbolic.ratios import Ratio
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    limit_or,
    positive_number,
    starts_on_substrates,
    whole_number,
)
from exactspider.support.numbers.rational import Rational, to_flint
from exactspider.support.progress import Progress, silent

_ENTRY = State((), 0, 0)
# The same steps give a fraction, or a formula in r.
Exact = TypeVar("Exact", fmpq, Ratio)

# Arithmetic on fractions up to this length costs no more than the call itself.
_SHORT_BITS = 1000
# Growth per site beyond this is taken to be geometric.
_STEEP_GROWTH = 1.5


class _Budget:
    """The work allowed, in operations on fractions, and its use by each new site so far."""

    def __init__(self, goal: int, max_states: int) -> None:
        self._goal, self._max_states = goal, max_states
        # Half of it is for listing the states, and half for eliminating them.
        self._left = 2 * limits.VISIT_WORK_PER_STATE * max_states
        self._by_site = [0]

    def refusal(self) -> TooLargeError:
        return TooLargeError(
            f"visiting {self._goal:,} sites takes more work than the limit of "
            f"{self._max_states:,} states allows",
            advice=RAISE_THE_LIMIT,
        )

    def spend(self, work: int) -> None:
        self._left -= work
        self._by_site[-1] += work
        if self._left < 0:
            raise self.refusal()

    def look_ahead(self, sites: int, may_multiply: bool) -> None:
        """Refuse now if `sites` more would pass the limit later.

        Legs that jump leave gaps behind them, whose patterns can multiply with each site.
        """
        latest, growth = self._by_site[-1], 1.0
        if may_multiply and len(self._by_site) > 2 and latest > 1000 * limits.VISIT_WORK_PER_STATE:
            slowest = min(after / before for before, after in pairwise(self._by_site[-3:]))
            growth = slowest if slowest > _STEEP_GROWTH else 1.0
        if latest * max(sites, growth ** min(sites, 30) - 1) > self._left:
            raise self.refusal()
        self._by_site.append(0)


def time_to_visit(
    spider: Spider,
    sites: WholeNumber,
    *,
    start: Sites,
    r: Number = 1,
    start_on: str = "substrates",
    max_states: WholeNumber | None = limits.VISIT_STATES,
    progress: Progress | None = None,
) -> Rational:
    """Return the mean time until a spider with memory has visited N sites of the chain.

    Parameters
    ----------
    spider
        A spider on the chain.
    sites
        The number N of different sites.
    start, r, start_on, max_states, progress
        As in `after_hops`.

    Returns
    -------
    Rational
        The exact mean time.

    Raises
    ------
    UnsupportedError
        Off the chain, or if the spider may never visit that many sites.
    TooLargeError
        Past `max_states` states, of which there are about N² · configurations / 2.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, Sec. V, gives
    the rule.

    Examples
    --------
    >>> print(time_to_visit(Spider(1, 0, lattice="chain"), 4, start=[0]))
    3
    """
    goal, progress = sites_to_visit(spider, sites), progress or silent
    memory = ChainMemory(spider, positive_number(r, "r"), starts_on_substrates(start_on))
    limit = limit_or(limits.VISIT_STATES, max_states, "max_states")
    law = memory.first_states(start_chances(spider, start, limit, progress))
    return Rational.from_flint(
        visiting_time(memory, to_flint(memory.r), law, goal, limit, progress)
    )


def sites_to_visit(spider: Spider, sites: WholeNumber) -> int:
    """Read the number of sites, and refuse a spider that is not on the chain."""
    if require_spider(spider).lattice != "chain":
        raise UnsupportedError("the time to visit a number of sites is exact on the chain only")
    return whole_number(sites, "sites", 1)


def visiting_time(
    memory: ChainMemory,
    r: Exact,
    first_states: dict[State, fmpq],
    goal: int,
    max_states: int,
    progress: Progress,
) -> Exact:
    """Return the mean time until `goal` sites are visited, with `r` in place of the memory's."""
    spider, budget, one = memory.spider, _Budget(goal, max_states), r**0
    if goal > spider.legs and goal**2 * count_at_least(spider) // 2 > max_states:
        raise budget.refusal()
    rates = {
        (step, is_slow): r**is_slow * to_flint(rate)
        for step, rate in memory.rates.items()
        for is_slow in (0, 1)
    }

    def rates_from(state: State) -> dict[State, Exact]:
        onward: dict[State, Exact] = {}
        for target, step, is_slow in memory.hops(state):
            onward[target] = rates[step, is_slow] + onward.get(target, 0)
        return onward

    total, law = one * 0, {state: one * chance for state, chance in first_states.items()}
    for count in range(spider.legs, goal):
        progress("Visiting", count**2, goal**2)
        duration, law = _until_next_site(law, count, rates_from, one, budget)
        total += duration
        budget.look_ahead(goal - count - 1, may_multiply=memory.longest_step > 1)
    return total


def _until_next_site(
    law: dict[State, Exact],
    count: int,
    rates_from: Callable[[State], dict[State, Exact]],
    one: Exact,
    budget: _Budget,
) -> tuple[Exact, dict[State, Exact]]:
    """Return the mean time from `law` until one more site is visited, and the law at that moment.

    States with `count` visited sites are eliminated along the chain, which keeps the rest sparse.
    """
    out = {_ENTRY: dict(law)}
    into: dict[State, set[State]] = defaultdict(set, {state: {_ENTRY} for state in law})
    pending = list(law)
    while pending:
        state = pending.pop()
        if state not in out and state.visited.bit_count() == count:
            budget.spend(limits.VISIT_WORK_PER_STATE)
            out[state] = rates_from(state)
            pending.extend(out[state])
            for target in out[state]:
                into[target].add(state)

    # The mean time per departure from a state is its `dwell` over its total rate.
    dwell = dict.fromkeys(out, one) | {_ENTRY: (zero := one * 0)}
    for state in sorted(out)[1:]:
        onward = out.pop(state)
        onward.pop(state, None)
        if not onward:
            raise UnsupportedError(f"this spider may never visit more than {count} sites")
        leaving = sum(onward.values(), zero)
        # A ratio of polynomials pays for its length to its own ring.
        bits = leaving.height_bits() if isinstance(leaving, fmpq) else 0
        budget.spend(len(into[state]) * len(onward) * (1 + bits // _SHORT_BITS))
        for source in into.pop(state):
            if source in out:
                share = out[source].pop(state) / leaving
                dwell[source] += share * dwell[state]
                for target, rate in onward.items():
                    out[source][target] = out[source].get(target, zero) + share * rate
                    into[target].add(source)
    return dwell[_ENTRY], out[_ENTRY]
