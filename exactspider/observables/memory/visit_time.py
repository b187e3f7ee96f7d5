"""The exact mean time until a spider with memory has visited N sites of the chain."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from exactspider import limits
from exactspider.configurations.moves import legal_moves
from exactspider.configurations.sizes import count_at_least
from exactspider.errors import TooLargeError, UnsupportedError
from exactspider.model.spider import Sites, Spider, require_spider
from exactspider.observables.memory.starts import RAISE_THE_LIMIT, start_chances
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


class _State(NamedTuple):
    """Leg sites, and bitsets of legs on substrates and of visited sites, which begin at 0."""

    legs: tuple[int, ...]
    fresh: int
    visited: int


_ENTRY = _State((), 0, 0)
Law = dict[_State, fmpq]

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
    if require_spider(spider).lattice != "chain":
        raise UnsupportedError("the time to visit a number of sites is exact on the chain only")
    goal, slow = whole_number(sites, "sites", 1), to_flint(positive_number(r, "r"))
    limit, progress = limit_or(limits.VISIT_STATES, max_states, "max_states"), progress or silent
    starts = {
        tuple(x - legs[0][0] for (x,) in legs): chance
        for legs, chance in start_chances(spider, start, limit, progress).items()
    }
    budget = _Budget(goal, limit)
    longest_hop = max(abs(hop) for (hop,), _ in spider.gait)
    width = max(legs[-1] for legs in starts) + longest_hop
    if width > limits.VISIT_START_WIDTH:
        raise TooLargeError(
            f"the start and one hop must span at most {limits.VISIT_START_WIDTH:,} sites"
        )
    if goal > spider.legs and goal**2 * count_at_least(spider) // 2 > limit:
        raise budget.refusal()

    @cache
    def shape_moves(shape: tuple[int, ...]) -> list[tuple[int, int, fmpq]]:
        moves = legal_moves(spider, tuple((x,) for x in shape))
        return [(move.origin[0], move.destination[0], to_flint(move.rate)) for move in moves]

    def rates_from(state: _State) -> Law:
        first, rates = state.legs[0], defaultdict[_State, fmpq](fmpq)
        for origin, destination, rate in shape_moves(tuple(x - first for x in state.legs)):
            following = _hop(state, first + origin, first + destination)
            is_on_substrate = state.fresh & (1 << (first + origin))
            rates[following] += rate * slow if is_on_substrate else rate
        return rates

    law: Law = {}
    for legs, chance in starts.items():
        visited = sum(1 << x for x in legs)
        fresh = visited if starts_on_substrates(start_on) else 0
        law[_State(legs, fresh, visited)] = chance
    total = fmpq(0)
    for count in range(spider.legs, goal):
        progress("Visiting", count**2, goal**2)
        duration, law = _until_next_site(law, count, rates_from, budget)
        total += duration
        budget.look_ahead(goal - count - 1, may_multiply=longest_hop > 1)
    return Rational.from_flint(total)


def _hop(state: _State, origin: int, destination: int) -> _State:
    shift = max(0, -destination)
    bit, visited = 1 << (destination + shift), state.visited << shift
    legs = sorted((destination if x == origin else x) + shift for x in state.legs)
    still_fresh = (state.fresh & ~(1 << origin)) << shift
    return _State(tuple(legs), still_fresh | (bit & ~visited), visited | bit)


def _until_next_site(
    law: Law, count: int, rates_from: Callable[[_State], Law], budget: _Budget
) -> tuple[fmpq, Law]:
    """Return the mean time from `law` until one more site is visited, and the law at that moment.

    States with `count` visited sites are eliminated along the chain, which keeps the rest sparse.
    """
    out: dict[_State, Law] = {_ENTRY: dict(law)}
    into: dict[_State, set[_State]] = defaultdict(set, {state: {_ENTRY} for state in law})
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
    dwell = dict.fromkeys(out, fmpq(1)) | {_ENTRY: fmpq(0)}
    for state in sorted(out)[1:]:
        onward = out.pop(state)
        onward.pop(state, None)
        if not onward:
            raise UnsupportedError(f"this spider may never visit more than {count} sites")
        leaving = sum(onward.values(), fmpq())
        budget.spend(len(into[state]) * len(onward) * (1 + leaving.height_bits() // _SHORT_BITS))
        for source in into.pop(state):
            if source in out:
                share = out[source].pop(state) / leaving
                dwell[source] += share * dwell[state]
                for target, rate in onward.items():
                    out[source][target] = out[source].get(target, 0) + share * rate
                    into[target].add(source)
    return dwell[_ENTRY], out[_ENTRY]
