"""Choosing the recorded times at which a mean is tested."""

import numpy as np

from exactspider.support.numbers.arrays import Floats
from verify.values import Integers

_MOST_TIMES = 4


def log_spaced(times: Floats, count: int) -> Integers:
    """Pick positive times evenly on a log scale, the first and the last among them."""
    if len(times) <= count:
        return np.arange(len(times))
    logs = np.log(times)
    targets = np.linspace(logs[0], logs[-1], count)
    return np.unique([np.abs(logs - target).argmin() for target in targets])


def chosen_times(times: Floats) -> list[int]:
    """Pick a few of the times that follow time 0."""
    return [1 + int(index) for index in log_spaced(times[1:], _MOST_TIMES)]
