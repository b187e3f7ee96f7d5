"""Pictures of exit times against the radius, and of unbinding times against the rate."""

import math
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

import numpy as np

from exactspider.errors import ExactSpiderError
from exactspider.model.bounds import Bounds
from exactspider.model.spider import Spider
from exactspider.network.graph import Network
from exactspider.observables.counting import count_configurations
from exactspider.observables.diffusion.lookup import diffusion_bounds
from exactspider.observables.unbinding.from_one import time_from_one, with_legs
from exactspider.support.files.outputs import FilePath
from exactspider.support.pictures import picture
from exactspider.support.wording import counted

_CURVE_POINTS = 41
_TITLE_WIDTH = 60


def plot_exit_times(
    walker: Spider | Network, times: Mapping[Fraction, Fraction | Bounds], path: FilePath
) -> None:
    """Draw the `times`, given by squared radius, beside what diffusion alone would give."""
    squares = sorted(times)
    radii = np.sqrt([*map(float, squares)])
    with picture(path, _title(walker)) as axes:
        axes.plot(radii, [float(times[square]) for square in squares], "o", label="proven")
        # With a drift, or classes that differ, there is no such curve.
        with suppress(ExactSpiderError):
            if isinstance(walker, Spider) and walker.has_symmetric_gait:
                slope = 2 * walker.dimension * float(diffusion_bounds(walker, digits=6))
                grid = np.linspace(0, radii[-1], _CURVE_POINTS)
                if slope:
                    axes.plot(grid, grid**2 / slope, "k--", linewidth=1, label="$R^2/(2dD)$")
        axes.set(xlabel="radius $R$", ylabel="mean exit time")


def plot_lattice_unbinding(
    spider: Spider, from_all: Mapping[Fraction, Fraction | Bounds | None], path: FilePath
) -> None:
    """Draw the mean times against λ, beside those of the model without a lattice.

    That model has one rate μ for each leg. It is drawn with μ = λ, and with μ = λ times the
    sites open beside one attached leg.
    """
    logs = [*map(_log10, from_all)]
    grid = np.linspace(min(logs) - 0.5, max(logs) + 0.5, _CURVE_POINTS)
    rates = [Fraction(f"{10 ** (x % 1):.4f}") * Fraction(10) ** math.floor(x) for x in grid]
    sites = 2 * count_configurations(with_legs(spider, 2))
    with picture(path, _title(with_legs(spider, spider.legs))) as axes:
        # The logarithms are taken here, since the times can be past the range of floats.
        axes.plot(grid, [_log10(time_from_one(spider, r)) for r in rates], label="from one leg")
        known = [(_log10(r), _log10(time)) for r, time in from_all.items() if time is not None]
        if known:
            axes.plot(*zip(*known, strict=True), "o", label="from all legs")
        for factor, style in ((sites, "--"), (1, ":")):
            times = [_log10_without_lattice(spider.legs, x + math.log10(factor or 1)) for x in grid]
            label = f"no lattice, from one\nleg, μ = {factor if factor > 1 else ''}λ"
            axes.plot(grid, times, style, color="black", linewidth=1, label=label)
        axes.set(xlabel="log₁₀ λ", ylabel="log₁₀ of the mean unbinding time")


def _title(walker: Spider | Network) -> str:
    if not isinstance(walker, Spider):
        return f"A network of {counted(len(walker), 'state')}"
    body, setting, gait = str(walker).partition(f", {walker.setting}")
    return f"{textwrap.fill(body + gait, _TITLE_WIDTH)}\n{setting.removeprefix(', ')}"


def _log10(value: Fraction | Bounds) -> float:
    number = value.midpoint if isinstance(value, Bounds) else value
    return math.log10(number.numerator) - math.log10(number.denominator)


def _log10_without_lattice(legs: int, log_rate: float) -> float:
    """Return log₁₀ of ((1 + μ)^L − 1)/(Lμ), the paper's mean time from one leg."""
    ln_rate = max(log_rate, -100) * math.log(10)
    growth = legs * float(np.logaddexp(0, ln_rate))
    return (growth + math.log(-math.expm1(-growth) / legs) - ln_rate) / math.log(10)
