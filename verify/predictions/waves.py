"""Means of waves exp(i k·step) under any `Rules`, which give the law of the steps between times.

A step is the sum of all hops in an interval, in lattice coordinates. Each function averages over
the intervals that open at the times `begins`, and returns the least and the greatest mean that
the starts allow.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from exactspider.support.arrays import Floats
from verify.predictions.chain import Chain, Complexes, chain_of
from verify.predictions.expectations import Starts
from verify.predictions.rules import Rules

Waves = tuple[tuple[float, ...], ...]


def _chain(rules: Rules, starts: Starts) -> Chain:
    return chain_of(replace(rules, clock=1.0, scale=1.0, overshoot="nothing"), starts.listed())


def _phases(rules: Rules, waves: Floats) -> Complexes:
    return np.asarray(np.exp(1j * rules.scale * (rules.hops @ waves.T)))


def _at_the_end(chain: Chain, rules: Rules, phases: Complexes) -> Complexes:
    """Return the mean phase of whatever is still carried out after a recording time."""
    ones = np.ones((chain.size, phases.shape[1]), dtype=complex)
    if rules.overshoot == "nothing":
        return ones
    shares = np.maximum(chain.leaving, 1e-9)[:, None]
    if rules.overshoot == "try":
        shares = np.full_like(shares, rules.attempt_rate / rules.clock / chain.try_rate)
    return ones + (chain.one_try(ones, phases) - 1) / shares


def _over_starts(rules: Rules, starts: Starts, begins: tuple[float, ...], values: Floats) -> Floats:
    chain, times = _chain(rules, starts), [rules.clock * begin for begin in begins]
    lows, highs = map(starts.pooled, chain.mean_after(times, values))
    return np.stack([lows.min(axis=0), highs.max(axis=0)], axis=-1)


@lru_cache(maxsize=256)
def wave_means(
    rules: Rules, starts: Starts, begins: tuple[float, ...], length: float, waves: Waves
) -> Floats:
    """Return the ranges of <cos> and <sin>, of shape (waves, 2, 2), for steps of one `length`."""
    distinct, which = np.unique(waves, axis=0, return_inverse=True)
    chain, phases = _chain(rules, starts), _phases(rules, distinct)
    means = chain.waves_after(rules.clock * length, _at_the_end(chain, rules, phases), phases)
    ranges = _over_starts(rules, starts, begins, means.view(float))
    # Adding zero turns -0 into 0.
    return np.asarray(ranges.reshape(-1, 2, 2)[which.ravel()].round(12) + 0.0)


@lru_cache(maxsize=256)
def wave_covariances(
    rules: Rules,
    starts: Starts,
    begins: tuple[float, ...],
    lengths: tuple[float, float],
    waves: tuple[Waves, Waves],
) -> Floats:
    """Return the ranges of the covariances between a step's waves and those of the next step.

    The shape is (2·waves, 2·waves, 2): each wave has a cosine and then a sine.
    """
    chain, count = _chain(rules, starts), len(waves[0])
    first, second = (_phases(rules, np.array(these)) for these in waves)
    ones = np.ones((chain.size, count), dtype=complex)
    later = chain.waves_after(rules.clock * lengths[1], ones, second).view(float)
    # Pair each of the first step's waves, and the constant, with each later one and the constant.
    later = np.column_stack([later, ones[:, 0]])
    phases = np.column_stack([first, np.ones(len(first))]).repeat(later.shape[1], axis=1)
    joint = chain.waves_after(rules.clock * lengths[0], np.tile(later, count + 1), phases)
    joint = joint.reshape(chain.size, count + 1, -1)
    products = np.stack([joint.real, joint.imag], axis=2).reshape(chain.size, 2 * count + 2, -1)
    # The last row is the sine of the constant wave.
    products = products[:, :-1]

    def ranges(values: Floats) -> Floats:
        flat = _over_starts(rules, starts, begins, values.reshape(chain.size, -1))
        return flat.reshape(*values.shape[1:], 2)

    before, after = ranges(products[:, :-1, -1]), ranges(products[:, -1, :-1])
    products = products[:, :-1] - before.mean(axis=1)[:, None] * products[:, -1:]
    products = products[:, :, :-1] - after.mean(axis=1) * products[:, :, -1:]
    # Where the start is unknown, so are the two means that a covariance is taken about.
    doubt = np.outer(np.ptp(before, axis=1), np.ptp(after, axis=1)) / 4
    return np.asarray((ranges(products) + doubt[:, :, None] * [-1, 1]).round(12) + 0.0)
