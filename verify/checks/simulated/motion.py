"""The means of the centres' moves that are held against simulated walkers.

Moves have the shape (members, groups, times, dimension); see `two_sample`. Every scale is taken
from all members alike, so the user's walker stays interchangeable with ours.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactspider.support.numbers.arrays import Floats
from verify.checks.statistics.comparisons import Comparison, worst_of
from verify.checks.statistics.two_sample import compare_groups, sensitivity
from verify.options import Setup
from verify.values import AXES, basis

_LONG_STEPS = 4
# Single precision makes the waves several times as fast.
_Waves = NDArray[np.floating[Any]]


def squared(moves: Floats) -> Floats:
    """Return the squared length of each move."""
    return np.asarray(np.einsum("...d,...d->...", moves, moves))


def _decisive(kind: str, name: str, groups: Floats, time: float | None = None) -> Comparison:
    test = compare_groups(kind, name, groups, time=time)
    return replace(test, sensitivity=sensitivity(groups, ""))


def compare_square(moves: Floats, time: float, setup: Setup) -> Comparison:
    """Test <R²> at one time."""
    return _decisive("msd", f"<R^2> at t = {time:g}", squared(moves) * setup.spacing**2, time)


def compare_paths(moves: Floats, times: Floats, setup: Setup) -> Iterator[Comparison]:
    """Test the steps between times, the drift, the single axes and the shape of the steps."""
    if len(times) > 2:
        # Short steps would be precise, but blind to what memory does late. So they carry no pass.
        marks = np.linspace(0, times[-1], _LONG_STEPS + 1)
        ends = np.unique(np.abs(times[:, None] - marks).argmin(axis=0))
        ends = np.arange(len(times)) if len(times) <= _LONG_STEPS + 1 else ends
        sums = _step_sums(moves[:, :, ends], times[ends], setup)
        yield _decisive("long steps", "<step^2>/time", sums)
        if len(ends) < len(times):
            yield compare_groups("steps", "<short step^2>/time", _step_sums(moves, times, setup))
    last, when = moves[:, :, -1] * setup.spacing, f"at t = {times[-1]:g}"
    axes = dict(zip(AXES, np.moveaxis(last, -1, 0), strict=False))
    for axis, values in axes.items():
        yield compare_groups(f"drift {axis}", f"<{axis}> {when}", values)
        if len(axes) > 1:
            yield compare_groups(f"square {axis}", f"<{axis}^2> {when}", values**2)
    for one, other in combinations(axes, 2):
        both = one + other
        yield compare_groups(f"product {both}", f"<{both}> {when}", axes[one] * axes[other])
    steps = np.diff(moves, axis=2)
    phases = _phases(steps)
    yield worst_of([*_shapes(steps, phases, setup)])
    if len(times) > 2:
        yield worst_of([*_correlations(phases)])


def _step_sums(moves: Floats, times: Floats, setup: Setup) -> Floats:
    """Sum the squared steps, each weighted by its mean over its variance, per unit of time."""
    squares = squared(np.diff(moves, axis=2))
    means, variances = squares.mean(axis=(0, 1)), squares.var(axis=(0, 1))
    weights = np.divide(means, variances, out=np.zeros_like(means), where=variances > 0)
    weights = weights if weights.any() else np.ones_like(weights)
    return np.asarray(squares @ weights * (setup.spacing**2 / (weights @ np.diff(times))))


def _phases(steps: Floats) -> _Waves:
    """Scale the steps so that those which are not zero come to about one radian along an axis."""
    squares = squared(steps)
    spreads = np.sqrt(squares.sum(axis=(0, 1)) / np.count_nonzero(squares, (0, 1)).clip(1))
    angles = min(math.pi / 2, math.sqrt(steps.shape[-1])) / np.where(spreads > 0, spreads, 1)
    return np.asarray(steps * angles[:, None], dtype=np.float32)


def _waves(steps: Floats, phases: _Waves, setup: Setup) -> Iterator[tuple[str, _Waves]]:
    """Yield what each wave looks at, and its values."""
    lines = dict(zip(AXES, np.moveaxis(phases, -1, 0), strict=False))
    for (one, along), (other, across) in combinations(lines.copy().items(), 2):
        lines[f"{one} + {other}"] = (along + across) / 2**0.5
        lines[f"{one} - {other}"] = (along - across) / 2**0.5
    for name, line in lines.items():
        for wave in (np.sin(line), np.cos(line), np.cos(2 * line)):
            yield f"their law along {name}", wave
    if setup.network is None:
        legs = setup.spider.legs
        hops = np.rint(steps @ np.linalg.inv(basis(setup.spider)) * legs)
        yield "how often the number of hops is odd", hops.sum(axis=-1) % 2
        if legs > 1:
            yield "how often they end between sites", np.sign(hops[..., 0] % legs)


def _shapes(steps: Floats, phases: _Waves, setup: Setup) -> Iterator[Comparison]:
    for subject, wave in _waves(steps, phases, setup):
        parts = {"First steps": wave[:, :, :1], "Later steps": wave[:, :, 1:]}
        for which, part in parts.items():
            if part.size:
                detail = f"{which} depart from the rules in {subject}"
                yield compare_groups("shape", "shape of the steps", _means(part), detail=detail)


def _means(waves: _Waves) -> Floats:
    return np.asarray(np.einsum("mgs->mg", waves) / waves.shape[2], dtype=np.float64)


def _correlations(phases: _Waves) -> Iterator[Comparison]:
    """Test how each step's sign and size go with those of the one before."""
    traits = {"size": np.einsum("...d->...", np.cos(phases))}
    for axis, line in zip(AXES, np.moveaxis(phases, -1, 0), strict=False):
        traits[f"sign along {axis}"] = np.sin(line)
    for values in traits.values():
        values -= values.mean(axis=(0, 1), dtype=np.float64).astype(np.float32)
    for cause, before in traits.items():
        for subject, after in traits.items():
            products = _means(before[:, :, :-1] * after[:, :, 1:])
            detail = f"A step's {subject} depends on the last one's {cause} against the rules"
            yield compare_groups("correlation", "correlation of the steps", products, detail=detail)
