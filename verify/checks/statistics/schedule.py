"""Choosing the recorded times at which a mean is tested."""

import numpy as np

from exactspider.support.arrays import Floats

_MOST_TIMES = 4


def chosen_times(times: Floats) -> list[int]:
    """Pick the first time after 0, the last, and some evenly between on a log scale."""
    if len(times) <= _MOST_TIMES + 1:
        return list(range(1, len(times)))
    logs = np.log(times[1:])
    targets = np.linspace(logs[0], logs[-1], _MOST_TIMES)
    return sorted({1 + int(np.abs(logs - target).argmin()) for target in targets})
