"""Cutting a few long trajectories into many short ones.

A window starts from wherever the last one left the legs. Its mean still lies in the range over all
starts, whatever came before, so windows can be held against that range as walkers are.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from exactspider import InvalidDataError, InvalidValueError, TooLargeError, count_configurations
from verify import limits
from verify.options import Setup
from verify.reading.layouts.trajectories import Trajectories

# Fewer walkers than this cannot measure their own scatter.
_FEWEST_WALKERS = 30
_FEWEST_STEPS = 8
# The legs forget their configuration in a time of the order of the squared span.
_SQUARED_SPANS = 4
# Printed times may miss an even grid by this share of its step.
_UNEVENNESS = 0.05


def _obstacle(setup: Setup) -> str | None:
    """Say why there is no exact range over all starts to hold windows against."""
    if setup.r != 1:
        return "with memory a window depends on the whole trail before it"
    if setup.network is not None:
        return "windows of a network begin in states that are not known"
    with suppress(TooLargeError):
        if (
            count_configurations(setup.spider, max_configurations=limits.PREDICTED_STATES)
            <= limits.PREDICTED_STATES
        ):
            return None
    return f"windows need a spider of at most {limits.PREDICTED_STATES:,} configurations"


def window_length(walkers: int, duration: float, setup: Setup, asked: float | None) -> float | None:
    """Return the length `asked` for, or one that suits few long runs; None leaves them whole."""
    length = _SQUARED_SPANS * max(float(setup.spider.span), 2) ** 2 / setup.hop_rate
    if not asked and not walkers < _FEWEST_WALKERS <= walkers * (duration // length):
        return None
    if (obstacle := _obstacle(setup)) and asked:
        raise InvalidValueError(f"{obstacle}; leave --window out, and check many separate runs")
    return None if obstacle else asked or length


def cut(data: Trajectories, setup: Setup, asked: float | None) -> tuple[Trajectories, str] | None:
    """Return the windows, each with its own time 0, and a note; None if runs are to stay whole."""
    times, walkers = data.times - data.times[0], len(data.points)
    if not (length := window_length(walkers, times[-1], setup, asked)):
        return None
    if length > times[-1] * (1 + 1e-9):
        raise InvalidValueError(f"the window is longer than the runs, which last {times[-1]:g}")
    step = times[-1] / (len(times) - 1)
    if np.abs(times / step - np.arange(len(times))).max() > _UNEVENNESS:
        if not asked:
            return None
        gaps = np.diff(times)
        odd = int(np.abs(gaps - np.median(gaps)).argmax()) + 1
        raise InvalidDataError(
            f"{data.where(0, odd)}: the time moves on by {gaps[odd - 1]:g} here, and mostly by "
            f"{np.median(gaps):g}; windows need evenly spaced times"
        )
    steps = max(round(length / step), 1) if asked else max(math.ceil(length / step), _FEWEST_STEPS)
    count = (len(times) - 1) // steps
    if not asked and walkers * count < _FEWEST_WALKERS:
        return None
    moments, where = np.arange(count)[:, None] * steps + np.arange(steps + 1), data.where
    windows = replace(
        data,
        times=float(f"{step:.12g}") * np.arange(steps + 1),
        points=data.points[:, moments].reshape(-1, steps + 1, *data.points.shape[2:]),
        where=lambda window, time: where(window // count, window % count * steps + time),
    )
    return windows, (
        f"{walkers:,} long run(s) were cut into {walkers * count:,} windows of length "
        f"{steps * step:.6g}, each of which counts as a walker (--window sets the length)."
    )
