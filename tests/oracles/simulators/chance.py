"""Random numbers and waits. A stream is an array that holds one 64-bit state."""

import math

import numpy as np

from .compiling import compiled
from .faults import Bug

STRIDE = np.uint64(0x9E3779B97F4A7C15)


def walker_seeds(rng, walkers, bug):
    seeds = rng.integers(2**64, size=walkers, dtype=np.uint64)
    index = np.arange(walkers, dtype=np.uint64)
    if bug == Bug.SAME_SEED:
        return np.full_like(seeds, seeds[0])
    if bug == Bug.SEED_FROM_CLOCK:
        return seeds[index // 4]
    if bug == Bug.OVERLAPPING_STREAMS:
        return seeds[0] + index * 100 * STRIDE
    return seeds


@compiled
def congruential(stream, factor, shift, modulus):
    state = (np.int64(stream[0] % np.uint64(modulus)) * factor + shift) % modulus
    stream[0] = state
    return (state + 0.5) / modulus


@compiled
def uniform(stream, bug):
    """Draw from the open interval (0, 1), by SplitMix64 unless the bug is the generator."""
    if bug == Bug.RANDU:
        stream[0] |= np.uint64(1)
        return congruential(stream, 65539, 0, 2**31)
    if bug == Bug.SHORT_PERIOD:
        return congruential(stream, 106, 1283, 6075)
    if bug == Bug.LOW_BITS:
        return congruential(stream, 1103515245, 12345, 2**31)
    stream[0] += STRIDE
    z = stream[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    if bug == Bug.RAND_15_BITS:
        return ((z >> np.uint64(49)) + 0.5) / 2**15
    return ((z >> np.uint64(12)) + 0.5) / 2**52


@compiled
def wait(u, rate, bug):
    """Turn a uniform number into the time until an event of the given rate."""
    if bug == Bug.MEAN_WAIT or bug == Bug.FIXED_STEP:
        return 1 / rate
    if bug == Bug.UNIFORM_WAIT:
        return 2 * u / rate
    if bug == Bug.LOG10_WAIT:
        return -math.log10(u) / rate
    if bug == Bug.RATE_PER_LEG:
        rate /= 4
    if bug == Bug.CLAMPED_WAIT:
        u = max(u, 0.01)
    time = -math.log(u) / rate
    return math.ceil(time * 100) / 100 if bug == Bug.TICKING_CLOCK else time
