"""Means of waves exp(i k·step) under any `Rules`, which give the law of the steps between times.

A step is the sum of all hops in an interval, in lattice coordinates. Each function averages over
the intervals that open at the times `begins`, and returns the least and the greatest mean that
the starts allow.

The axes of the arrays are the chain's *state*, the gait's *hop*, the *wave*, and the *end* of
a range, low and then high. A *term* is the cosine or the sine of a wave, each wave giving two.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from exactspider.support.numbers.arrays import Floats
from verify.predictions.expectations import Starts
from verify.predictions.markov import Complexes, MarkovChain, chain_of
from verify.predictions.rules import Rules

Waves = tuple[tuple[float, ...], ...]


def _chain(rules: Rules, starts: Starts) -> MarkovChain:
    return chain_of(replace(rules, clock=1.0, scale=1.0, overshoot="nothing"), starts.listed())


def _phases(rules: Rules, waves: Floats) -> Complexes:
    """Return exp(i k·hop), by hop and wave."""
    return np.asarray(np.exp(1j * rules.scale * (rules.hops @ waves.T)))


def _at_the_end(chain: MarkovChain, rules: Rules, phases: Complexes) -> Complexes:
    """Return the mean phase of what is still done after a recording time, by state and wave."""
    ones = np.ones((chain.size, phases.shape[1]), dtype=complex)
    if rules.overshoot == "nothing":
        return ones
    shares = np.maximum(chain.leaving, 1e-9)[:, None]
    if rules.overshoot == "try":
        shares = np.full_like(shares, rules.attempt_rate / rules.clock / chain.try_rate)
    return ones + (chain.one_try(ones, phases) - 1) / shares


def _over_starts(rules: Rules, starts: Starts, begins: tuple[float, ...], values: Floats) -> Floats:
    """Turn `values` by state and any further axes into their mean, by those axes and end."""
    chain, times = _chain(rules, starts), [rules.clock * begin for begin in begins]
    lows, highs = map(starts.pooled, chain.mean_after(times, values.reshape(chain.size, -1)))
    return np.stack([lows.min(axis=0), highs.max(axis=0)], axis=-1).reshape(*values.shape[1:], 2)


@lru_cache(maxsize=256)
def wave_means(
    rules: Rules, starts: Starts, begins: tuple[float, ...], length: float, waves: Waves
) -> Floats:
    """Return the means over steps of one `length`, by wave, cosine or sine, and end."""
    distinct, which = np.unique(waves, axis=0, return_inverse=True)
    chain, phases = _chain(rules, starts), _phases(rules, distinct)
    means = chain.waves_after(rules.clock * length, _at_the_end(chain, rules, phases), phases)
    ranges = _over_starts(rules, starts, begins, np.stack([means.real, means.imag], axis=-1))
    # Adding zero turns -0 into 0.
    return np.asarray(ranges[which.ravel()].round(12) + 0.0)


def _products(
    chain: MarkovChain, rules: Rules, lengths: tuple[float, float], waves: tuple[Waves, Waves]
) -> Floats:
    """Return the mean products over two steps, by state, early term and late term.

    Each step has the constant 1 as its last term, so the means of single terms are among them.
    """
    early, late = (_phases(rules, np.array(these)) for these in waves)
    ones = np.ones((chain.size, len(waves[1])), dtype=complex)
    late_terms = chain.waves_after(rules.clock * lengths[1], ones, late).view(float)
    late_terms = np.column_stack([late_terms, ones[:, 0]])
    early = np.column_stack([early, np.ones(len(rules.hops))])
    (states, terms), early_waves = late_terms.shape, early.shape[1]
    # There is a column for each pair of an early wave and a late term.
    pairs = np.tile(late_terms, early_waves), early.repeat(terms, axis=1)
    joint = chain.waves_after(rules.clock * lengths[0], *pairs).reshape(states, early_waves, terms)
    # The constant's sine, which would come last, is left out.
    return np.stack([joint.real, joint.imag], axis=2).reshape(states, -1, terms)[:, :-1]


@lru_cache(maxsize=256)
def wave_covariances(
    rules: Rules,
    starts: Starts,
    begins: tuple[float, ...],
    lengths: tuple[float, float],
    waves: tuple[Waves, Waves],
) -> Floats:
    """Return the covariances of two successive steps, by early term, late term and end."""
    products, constant = _products(_chain(rules, starts), rules, lengths, waves), -1
    early = _over_starts(rules, starts, begins, products[:, :constant, constant])
    late = _over_starts(rules, starts, begins, products[:, constant, :constant])
    centred = products[:, :constant] - early.mean(axis=-1)[:, None] * products[:, constant:]
    centred = centred[:, :, :constant] - late.mean(axis=-1) * centred[:, :, constant:]
    # Where the start is unknown, so are the two means that a covariance is taken about.
    doubt = np.outer(np.ptp(early, axis=-1), np.ptp(late, axis=-1)) / 4
    ranges = _over_starts(rules, starts, begins, centred) + np.stack([-doubt, doubt], axis=-1)
    return np.asarray(ranges.round(12) + 0.0)
