"""A square-lattice simulator in plain Python, with each mistake made as a programmer makes it.

It imports nothing from the project, so it is a second route to what the checker predicts.
"""

import itertools
import math
import random

import numpy as np

STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1))


def may_stand(legs, leg, site, span, mistake):
    for other, (x, y) in enumerate(legs):
        if other == leg:
            continue
        dx, dy = abs(site[0] - x), abs(site[1] - y)
        if dx == dy == 0 and mistake != "no-exclusion":
            return False
        if mistake == "span-to-one-leg" and other != (leg + 1) % len(legs):
            continue
        distance = dx + dy if mistake == "wrong-metric" else max(dx, dy)
        if distance > span or (distance == span and mistake == "strict-span"):
            return False
    return True


def hops(start, span, draw, mistake=None, r=1):
    """Yield the time, leg and new site of each hop, by trying hops and rejecting blocked ones."""
    legs, visited, fresh, now = list(start), set(start), [True] * len(start), 0.0
    rate = len(legs) * {"clock-per-leg": 1, "wrong-2d-factor": 2}.get(mistake, 4) * max(r, 1)
    blocked = 0
    for attempt in itertools.count(1):
        if mistake == "fixed-time-steps":
            now = attempt / rate
        elif not (blocked and mistake == "blocked-hop-redrawn"):
            now += draw.expovariate(rate)
        leg, step = divmod(int(draw.random() * 4 * len(legs)), 4)
        is_slowed = fresh[leg] != (mistake == "r-on-wrong-sites")
        if r != 1 and draw.random() * max(r, 1) > (r if is_slowed else 1):
            continue
        site = (legs[leg][0] + STEPS[step][0], legs[leg][1] + STEPS[step][1])
        blocked = 0 if may_stand(legs, leg, site, span, mistake) else blocked + 1
        if blocked > 500:
            yield math.inf, leg, legs[leg]
        if not blocked:
            legs[leg], fresh[leg] = site, site not in visited
            visited.add(site)
            yield now, leg, site


def legs_at(start, span, times, walkers, seed, mistake=None):
    """Return an array of shape (walkers, times, legs, 2)."""
    draw, frames = random.Random(seed), []
    for _ in range(walkers):
        legs, walk = list(start), hops(start, span, draw, mistake)
        due, leg, site = next(walk)
        for time in times:
            while due <= time:
                legs[leg] = site
                due, leg, site = next(walk)
            frames.append(list(legs))
            if mistake == "recorded-late" and time > 0:
                frames[-1][leg] = site
    return np.array(frames, dtype=float).reshape(walkers, len(times), len(start), 2)


def centres_at(start, span, times, walkers, seed, mistake=None):
    sums = legs_at(start, span, times, walkers, seed, mistake).sum(axis=2)
    return sums if mistake == "sum-of-legs" else sums / len(start)


def event_rows(start, span, count, walkers, seed, mistake=None, r=1):
    """Return rows of walker, time, leg, x and y: the start, and then `count` hops."""
    draw, rows = random.Random(seed), []
    for walker in range(walkers):
        rows += [(walker, 0, leg, *site) for leg, site in enumerate(start)]
        walk = itertools.islice(hops(start, span, draw, mistake, r), count)
        rows += [(walker, time, leg, *site) for time, leg, site in walk if time < math.inf]
    return np.array(rows, dtype=float)


def simulator(mistake=None):
    """Return a function for `check_simulator`."""

    def simulate(case):
        if case.hops:
            arguments = case.start, case.span, case.hops, case.walkers, case.seed
            return event_rows(*arguments, mistake, case.r)
        return centres_at(case.start, case.span, case.times, case.walkers, case.seed, mistake)

    return simulate


def unbinding_times(legs, rate, attached, walkers, seed):
    """Follow each leg's own clock until no leg is attached."""
    draw, times = random.Random(seed), []
    for _ in range(walkers):
        held = [leg < attached for leg in range(legs)]
        due = [draw.expovariate(1 if is_held else rate) for is_held in held]
        while any(held):
            leg = due.index(now := min(due))
            held[leg] = not held[leg]
            due[leg] += draw.expovariate(1 if held[leg] else rate)
        times.append(now)
    return np.array(times)
