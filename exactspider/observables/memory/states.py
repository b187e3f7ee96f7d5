"""The states of a spider with memory on the chain, and the hops between them."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactspider import limits
from exactspider.configurations.moves import legal_moves
from exactspider.errors import TooLargeError, UnsupportedError
from exactspider.model.gait import vector_text
from exactspider.model.spider import (
    Configuration,
    Spider,
    Start,
    chosen_start,
    given_state,
    simulating,
)
from exactspider.support.numbers.inputs import Number, positive_number, starts_on_substrates
from exactspider.support.numbers.rational import decimal_text


class State(NamedTuple):
    """Leg sites, and bitsets of legs on substrates and of visited sites, which begin at 0."""

    legs: tuple[int, ...]
    fresh: int
    visited: int


class ChainMemory:
    """The rules of a `spider` on the chain, whose legs leave substrates `r` times as fast."""

    def __init__(self, spider: Spider, r: Fraction, on_substrates: bool) -> None:
        self.spider, self.r, self.on_substrates = spider, r, on_substrates
        # The rate of each step of a leg on a product.
        self.rates = {step: rate for (step,), rate in spider.gait}
        self.longest_step = max(map(abs, self.rates))
        # The most by which the first and the last leg can be apart.
        self.extent = spider.span.floor * (spider.legs - 1 if spider.centipede else spider.legs > 1)
        # Whether it surely can go anywhere, site by site.
        self.can_walk = {-1, 1} <= {*self.rates} and (
            spider.legs == 1 or self.extent >= spider.legs
        )
        self._moves: dict[tuple[int, ...], list[tuple[int, int]]] = {}

    def __str__(self) -> str:
        return f"{self.spider}, r = {decimal_text(self.r)}"

    @classmethod
    def read(
        cls, walker: object, r: Number, start_on: str, start: Start | None, *options: object
    ) -> ChainMemory | None:
        """Return the rules, or None for r = 1. The rest is for the command that simulates."""
        slow, on_substrates = positive_number(r, "r"), starts_on_substrates(start_on)
        if slow == 1:
            return None
        if not isinstance(walker, Spider):
            raise UnsupportedError("r is the rate of a spider's leg on a new site; leave it out")
        if walker.lattice != "chain":
            sites = chosen_start(walker, start) or "uniform"
            if given_state(walker, start) is not None:
                sites = " ".join(map(vector_text, walker.check_start(sites)))
            memory = ["--r", slow, *["--start-on", start_on] * (not on_substrates)]
            raise UnsupportedError(
                "with memory, this is exact on the chain only",
                advice=f"simulate it: {simulating(walker, *memory, '--start', sites, *options)}",
            )
        return cls(walker, slow, on_substrates)

    def first_states(self, starts: dict[Configuration, fmpq]) -> dict[State, fmpq]:
        """Return the chance of each first state, given that of each placement of the legs."""
        widest = max(legs[-1][0] - legs[0][0] for legs in starts)
        if widest + self.longest_step > limits.VISIT_START_WIDTH:
            raise TooLargeError(
                f"the start and one hop must span at most {limits.VISIT_START_WIDTH:,} sites"
            )
        chances = {}
        for placement, chance in starts.items():
            legs = tuple(x - placement[0][0] for (x,) in placement)
            visited = sum(1 << x for x in legs)
            chances[State(legs, visited * self.on_substrates, visited)] = chance
        return chances

    def hops(self, state: State) -> Iterator[tuple[State, int, bool]]:
        """Yield each hop's target, the leg's step, and whether it leaves a substrate."""
        first = state.legs[0]
        shape = tuple([x - first for x in state.legs])
        if shape not in self._moves:
            moves = legal_moves(self.spider, tuple((x,) for x in shape))
            self._moves[shape] = [(m.origin[0], m.destination[0] - m.origin[0]) for m in moves]
        for leg, step in self._moves[shape]:
            origin = first + leg
            yield _after(state, origin, origin + step), step, bool(state.fresh >> origin & 1)


def _after(state: State, origin: int, destination: int) -> State:
    shift = max(0, -destination)
    bit, visited = 1 << (destination + shift), state.visited << shift
    legs = sorted([(destination if x == origin else x) + shift for x in state.legs])
    still_fresh = (state.fresh & ~(1 << origin)) << shift
    return State(tuple(legs), still_fresh | (bit & ~visited), visited | bit)
