"""Exit times and lattice unbinding on the square lattice, one walker and one event at a time.

It imports nothing from the project. Spans are in the von Neumann metric.
"""

import random
from functools import cache
from itertools import combinations, product

STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))


def _fits(site, others, span):
    return all(0 < max(abs(site[0] - x), abs(site[1] - y)) <= span for x, y in others)


@cache
def shapes(legs, span):
    """Every configuration, as the sets of sites that touch both axes from above."""
    sets = combinations(product(range(span + 1), repeat=2), legs)
    return [sites for sites in sets if [*map(min, zip(*sites, strict=True))] == [0, 0]]


@cache
def _hops(legs, span):
    """The legs after each legal hop."""
    moves = ((leg, (leg[0] + dx, leg[1] + dy)) for leg in legs for dx, dy in STEPS)
    return [legs - {leg} | {site} for leg, site in moves if _fits(site, legs - {leg}, span)]


def exit_times(starts, span, radius, walkers, seed, mistake=None):
    """Each walker begins on one of `starts`."""
    draw, times = random.Random(seed), []
    for _ in range(walkers):
        first = draw.choice(starts)
        legs, time = frozenset(first), 0.0
        limit = (radius * (1 if mistake == "sum-of-legs" else len(legs))) ** 2
        x, y = map(sum, zip(*first, strict=True))
        while (sum(a for a, _ in legs) - x) ** 2 + (sum(b for _, b in legs) - y) ** 2 < limit + (
            mistake == "radius-excluded"
        ):
            hops = _hops(legs, span)
            time += 1 / len(hops) if mistake == "mean-waits" else draw.expovariate(len(hops))
            legs = draw.choice(hops)
        times.append(time)
    return times


@cache
def _open_sites(attached, span):
    (x, y), reach = min(attached), range(-span, span + 1)
    around = ((x + dx, y + dy) for dx, dy in product(reach, repeat=2))
    return [site for site in around if _fits(site, attached, span)]


def unbinding_times(starts, legs, span, rate, walkers, seed, mistake=None):
    """Each walker begins with its attached legs on one of `starts`."""
    draw, times = random.Random(seed), []
    for _ in range(walkers):
        attached, time = frozenset(draw.choice(starts)), 0.0
        while attached:
            sites = _open_sites(attached, span)
            landing = (legs - len(attached)) * rate * (1 if mistake == "no-lattice" else len(sites))
            time += draw.expovariate(len(attached) + landing)
            if draw.random() * (len(attached) + landing) < landing:
                attached |= {draw.choice(sites)}
            else:
                attached -= {draw.choice(sorted(attached))}
        times.append(time)
    return times
