"""Exit times and lattice unbinding on the square lattice, by drawing one event after another.

It imports nothing from the project. Spans are in the von Neumann metric.
"""

from functools import cache
from itertools import combinations, product

import numpy as np

STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))


def _fits(site, others, span):
    return all(0 < max(abs(site[0] - x), abs(site[1] - y)) <= span for x, y in others)


@cache
def shapes(legs, span):
    """Every configuration, as the sets of sites that touch both axes from above."""
    sets = combinations(product(range(span + 1), repeat=2), legs)
    return [sites for sites in sets if [*map(min, zip(*sites, strict=True))] == [0, 0]]


def _times_until_end(firsts, events_from, walkers, seed, waits_vary=True):
    """Tabulate each state's (next state, rate) pairs, and run walkers until they reach None."""
    numbers = {state: number for number, state in enumerate([None, *firsts])}
    states, rows = list(numbers), [[(0, 1)]]
    while len(rows) < len(states):
        events = list(events_from(states[len(rows)]))
        for state, _ in events:
            if numbers.setdefault(state, len(states)) == len(states):
                states.append(state)
        rows.append([(numbers[state], rate) for state, rate in events])
    width = max(map(len, rows))
    table = np.array([row + [(0, 0)] * (width - len(row)) for row in rows])
    following, thresholds = table[..., 0].astype(int), table[..., 1].cumsum(axis=1)

    draw, times = np.random.default_rng(seed), np.zeros(walkers)
    for running in np.array_split(np.arange(walkers), 1 + walkers // 20_000):
        now = draw.integers(1, len(firsts) + 1, len(running))
        while len(running):
            total = thresholds[now, -1]
            times[running] += (draw.exponential(size=len(now)) if waits_vary else 1) / total
            chosen = (thresholds[now] < (draw.random(len(now)) * total)[:, None]).sum(axis=1)
            now = following[now, chosen]
            running, now = running[now > 0], now[now > 0]
    return times


def exit_times(start, span, radius, walkers, seed, mistake=None):
    limit = (radius * (1 if mistake == "sum-of-legs" else len(start))) ** 2
    limit += mistake == "radius-excluded"

    def events_from(legs):
        for leg, (dx, dy) in product(sorted(legs), STEPS):
            if _fits(site := (leg[0] + dx, leg[1] + dy), legs - {leg}, span):
                after = legs - {leg} | {site}
                shift = np.sum([*after], axis=0) - np.sum(start, axis=0)
                yield (after if shift @ shift < limit else None), 1

    return _times_until_end([frozenset(start)], events_from, walkers, seed, mistake != "mean-waits")


def _shape(sites):
    left, bottom = map(min, zip(*sites, strict=True))
    return tuple(sorted((x - left, y - bottom) for x, y in sites))


def unbinding_times(attached, legs, span, rate, walkers, seed, mistake=None):
    """Each walker begins with `attached` legs in a uniformly drawn configuration."""

    def events_from(held):
        for site in held:
            yield (_shape({*held} - {site}) if len(held) > 1 else None), 1
        sites = [s for s in product(range(-span, span + 1), repeat=2) if _fits(s, held, span)]
        for site in sites if len(held) < legs else ():
            share = len(sites) if mistake == "no-lattice" else 1
            yield _shape([*held, site]), (legs - len(held)) * rate / share

    return _times_until_end(shapes(attached, span), events_from, walkers, seed)
