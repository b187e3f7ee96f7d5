"""Pictures of exit times against the radius, and of unbinding times against the rate."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from exactspider.errors import ExactSpiderError, InvalidValueError
from exactspider.model.answer import Answer
from exactspider.model.question import Missing, R
from exactspider.model.span import distance_size
from exactspider.model.spider import Spider, title_of
from exactspider.network.graph import Network
from exactspider.observables.counting import count_configurations
from exactspider.observables.diffusion.lookup import diffusion_bounds
from exactspider.observables.unbinding.from_one import time_from_one, with_legs
from exactspider.plots.answers import size_of
from exactspider.support.figures import Picture
from exactspider.support.numbers.inputs import stored_number
from exactspider.support.pictures import log10, picture, spread_logarithmically

_CURVE_POINTS = 41


def plot_exit_times(walker: Spider | Network, answers: Sequence[Answer]) -> Picture:
    """Draw the mean times beside what diffusion alone would give."""
    points = sorted((distance_size(a.setting["radius"]), size_of(a.value)) for a in answers)
    radii, times = np.array(points, dtype=float).T
    with picture(title_of(walker)) as (figure, axes):
        r = answers[0].setting.get("r", "1")
        axes.plot(radii, times, "o", label="proven" if r == "1" else f"proven, r = {R.shown(r)}")
        # With a drift, or classes that differ, there is no such curve.
        with suppress(ExactSpiderError):
            if isinstance(walker, Spider) and walker.has_symmetric_gait:
                slope = 2 * walker.dimension * float(diffusion_bounds(walker, digits=6))
                grid = np.linspace(0, radii[-1], _CURVE_POINTS)
                label = "$R^2/(2dD)$" + "\nwithout memory" * (r != "1")
                if slope:
                    axes.plot(grid, grid**2 / slope, "k--", linewidth=1, label=label)
        axes.set(xlabel="radius $R$", ylabel="mean exit time")
    return figure


def plot_lattice_unbinding(spider: Spider, answers: Sequence[Answer]) -> Picture:
    """Draw the mean times against λ, beside those of the model without a lattice.

    That model has one rate μ for each leg. It is drawn with μ = λ, and with μ = λ times the
    sites open beside one attached leg.
    """
    from_all = {stored_number(a.setting["rate"]): a.numbers["time_from_all"] for a in answers}
    if not all(from_all):
        raise InvalidValueError("the plot's axes are logarithmic, so its rates must be positive")
    rates = spread_logarithmically(min(from_all) / 3, max(from_all) * 3, _CURVE_POINTS)
    grid = [*map(log10, rates)]
    sites = 2 * count_configurations(with_legs(spider, 2))
    with picture(str(spider)) as (figure, axes):
        # The logarithms are taken here, since the times can be past the range of floats.
        axes.plot(grid, [log10(time_from_one(spider, r)) for r in rates], label="from one leg")
        known = [
            (log10(r), log10(size_of(t))) for r, t in from_all.items() if not isinstance(t, Missing)
        ]
        if known:
            axes.plot(*zip(*known, strict=True), "o", label="from all legs")
        for factor, style in ((sites, "--"), (1, ":")):
            times = [_log10_without_lattice(spider.legs, x + math.log10(factor or 1)) for x in grid]
            label = f"no lattice, from one\nleg, μ = {factor if factor > 1 else ''}λ"
            axes.plot(grid, times, style, color="black", linewidth=1, label=label)
        axes.set(xlabel="log₁₀ λ", ylabel="log₁₀ of the mean unbinding time")
    return figure


def _log10_without_lattice(legs: int, log_rate: float) -> float:
    """Return log₁₀ of ((1 + μ)^L − 1)/(Lμ), the paper's mean time from one leg."""
    ln_rate = max(log_rate, -100) * math.log(10)
    growth = legs * float(np.logaddexp(0, ln_rate))
    return (growth + math.log(-math.expm1(-growth) / legs) - ln_rate) / math.log(10)
