"""Fast simulators that follow any `Rules`, for every lattice and each form of each mistake."""

from copy import deepcopy

import numpy as np

from verify.predictions.mistakes import variants
from verify.predictions.rules import Rules
from verify.values import Floats, Integers, Placement, basis

MISTAKES = (
    "clock-per-leg",
    "blocked-hop-redrawn",
    "no-exclusion",
    "strict-span",
    "wrong-metric",
    "span-to-one-leg",
    "sum-of-legs",
    "wrong-2d-factor",
    "fixed-time-steps",
    "r-on-wrong-sites",
    "recorded-late",
)


def with_mistake(true: Rules, mistake: str | None) -> Rules:
    """Build a mistake into the rules, if this spider leaves room for it."""
    return next((v.rules for v in variants(true) if v.finding.mistake == mistake), true)


class _Walkers:
    """Independent spiders, each with its next hop and that hop's time already drawn."""

    def __init__(self, rules: Rules, start: Placement, count: int, seed: int) -> None:
        self.rules, self.random = rules, np.random.default_rng(seed)
        self.sites = np.repeat(np.array(start, dtype=np.int64)[:, :, None], count, axis=2)
        self.due = np.zeros(count)
        self.choice = np.zeros(count, dtype=np.int64)

    def draw(self, who: Integers) -> None:
        rules = self.rules
        rates = rules.rates(self.sites.take(who, axis=2))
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

    def hop(self, who: Integers) -> None:
        leg, hop = np.divmod(self.choice[who], len(self.rules.hops))
        self.sites[leg, :, who] += self.rules.hops[hop]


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
