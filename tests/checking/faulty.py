"""Fast simulators that follow any `Rules`, for every lattice and each form of each mistake."""

from copy import deepcopy

import numpy as np

from verify.predictions.mistakes import variants
from verify.predictions.rules import Rules
from verify.values import Floats, Integers, Placement, basis


def with_mistake(true: Rules, mistake: str | None) -> Rules:
    """Build a mistake into the rules, if this spider leaves room for it."""
    return next((v.rules for v in variants(true) if v.finding.mistake == mistake), true)


class _Walkers:
    """Independent spiders, each with its next hop and that hop's time already drawn."""

    def __init__(self, rules: Rules, start: Placement, count: int, seed: int) -> None:
        self.rules, self.random = rules, np.random.default_rng(seed)
        self.sites = np.repeat(np.array(start, dtype=np.int64)[:, :, None], count, axis=2)
        self.on_substrate = np.ones((len(start), count), dtype=bool)
        self.due = np.zeros(count)
        self.choice = np.zeros(count, dtype=np.int64)

    def draw(self, who: Integers) -> None:
        rules = self.rules
        on_substrate = self.on_substrate[:, who] if rules.r != 1 else None
        rates = rules.rates(self.sites.take(who, axis=2), on_substrate)
        running = rates.reshape(-1, len(who)).cumsum(axis=0)
        total = running[-1]
        self.choice[who] = (running <= total * self.random.random(len(who))).sum(axis=0)
        mobile = total > 0
        if rules.fixed_steps:
            chance = np.minimum(total[mobile] / rules.attempt_rate, 1)
            waits = self.random.geometric(chance) / rules.attempt_rate
        else:
            waits = self.random.exponential(1 / total[mobile])
        self.due[who[mobile]] += waits
        self.due[who[~mobile]] = np.inf

    def hop(self, who: Integers) -> Integers:
        leg, hop = np.divmod(self.choice[who], len(self.rules.hops))
        self.sites[leg, :, who] += self.rules.hops[hop]
        return leg


def simulate_legs(rules: Rules, start: Placement, times: Floats, walkers: int, seed: int) -> Floats:
    """Return Cartesian leg positions of shape (walkers, times, legs, dimension), without memory."""
    state = _Walkers(rules, start, walkers, seed)
    state.draw(np.arange(walkers))
    frames = []
    for time in times:
        while len(who := np.flatnonzero(state.due <= time * (1 + 1e-12))):
            state.hop(who)
            state.draw(who)
        shown = state
        if rules.overshoot == "hop" and time > 0:
            shown = deepcopy(state)
            shown.hop(np.flatnonzero(np.isfinite(state.due)))
        frames.append(shown.sites.transpose(2, 0, 1) @ basis(rules.spider))
    return np.stack(frames, axis=1)


def simulate_centres(
    rules: Rules, start: Placement, times: Floats, walkers: int, seed: int
) -> Floats:
    """Return Cartesian centres of shape (walkers, times, dimension), without memory."""
    centres: Floats = simulate_legs(rules, start, times, walkers, seed).mean(axis=2)
    return rules.scale * centres


def simulate_log(
    rules: Rules, start: Placement, hops: int, walkers: int, seed: int
) -> dict[str, Floats]:
    """Return the columns of an event log with `hops` hops a walker, starting on substrates."""
    state, legs = _Walkers(rules, start, walkers, seed), len(start)
    times = np.zeros((legs + hops, walkers))
    movers = np.zeros((legs + hops, walkers))
    movers[:legs] = np.arange(legs)[:, None]
    visited = np.zeros((legs + hops, *state.sites.shape[1:]), dtype=np.int64)
    visited[:legs] = state.sites
    who = np.arange(walkers)
    for row in range(legs, legs + hops):
        if len(who):
            state.draw(who)
        times[row] = state.due
        who = np.flatnonzero(np.isfinite(state.due))
        movers[row, who] = leg = state.hop(who)
        visited[row][:, who] = state.sites[leg, :, who].T
        if rules.r != 1:
            fresh = (visited[:row] != visited[row]).any(axis=1).all(axis=0)
            state.on_substrate[leg, who] = fresh[who]
    made = np.isfinite(times.T)
    points = visited.transpose(2, 0, 1)[made] @ basis(rules.spider)
    return {
        "walker": np.nonzero(made)[0].astype(float),
        "time": times.T[made],
        "leg": movers.T[made],
        **dict(zip("xyz", points.T, strict=False)),
    }
