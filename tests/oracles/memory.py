"""A spider with memory as sets of sites where they lie, followed forward, with nothing cut off."""

import math
import random
from collections import defaultdict
from functools import cache

import numpy as np

from tests.oracles.passage import explored, mean_times, rules_of


def first_state(start, start_on):
    legs = tuple(sorted(start))
    return legs, frozenset(legs if start_on == "substrates" else ()), frozenset(legs)


def hops(rules, r, state):
    legs, fresh, visited = state
    for origin, destination, _, rate, after in rules.moves(legs):
        following = after, fresh - {origin} | {destination} - visited, visited | {destination}
        yield following, rate * r if origin in fresh else rate


def shift(legs, start):
    return sum(x for (x,) in legs) - sum(x for (x,) in start)


def means(spider, start, r, start_on, time):
    """Return <x²> and <N> in floating point, from the law after each tick of a Poisson clock."""
    rules, first, known = rules_of(spider), first_state(start, start_on), {}
    clock = float(spider.legs * sum(rules.gait.values()) * max(r, 1))
    law, ticks, chance, left = {first: 1.0}, 0, math.exp(-clock * time), 1.0
    square = sites = 0.0
    while left > 1e-13 or ticks < 4:
        square += chance * sum(p * shift(legs, start) ** 2 for (legs, _, _), p in law.items())
        sites += chance * sum(p * len(visited) for (_, _, visited), p in law.items())
        after = defaultdict(float, law)
        for state, p in law.items():
            if state not in known:
                known[state] = [(target, float(rate)) for target, rate in hops(rules, r, state)]
            for target, rate in known[state]:
                after[target] += p * rate / clock
                after[state] -= p * rate / clock
        law, ticks, left = after, ticks + 1, left - chance
        chance *= clock * time / ticks
    return square / spider.legs**2, sites


def exit_time(spider, start, r, start_on, radius):
    rules, first = rules_of(spider), first_state(start, start_on)

    def hops_from(state):
        for target, rate in hops(rules, r, state):
            yield (target if abs(shift(target[0], start)) < radius * spider.legs else None), rate

    return mean_times(explored(first, hops_from))[first]


def simulate(spider, start, r, times, walkers, seed):
    """Return the centres, by walker, time and axis, and the visited counts."""
    rules, draw, rows = rules_of(spider), random.Random(seed), []

    @cache
    def choices(state):
        targets, rates = zip(*hops(rules, r, state), strict=True)
        return targets, [*map(float, rates)]

    for _ in range(walkers):
        state = first_state(start, "substrates")
        due = draw.expovariate(sum(choices(state)[1]))
        for time in times:
            while due <= time:
                (state,) = draw.choices(*choices(state))
                due += draw.expovariate(sum(choices(state)[1]))
            rows.append((shift(state[0], []) / spider.legs, len(state[2])))
    table = np.reshape(rows, (walkers, len(times), 2))
    return table[..., :1], table[..., 1]
