"""Drawing simulated means against time. Importing this loads Matplotlib."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np

from exactspider.support.figures import Picture
from exactspider.support.numbers.arrays import Floats
from verify.simulation.fits import Approach
from verify.simulation.uncertainty import Estimate, Extrapolation


def draw_means(title: str, times: Floats, curves: Mapping[str, Sequence[Estimate]]) -> Picture:
    """Give each curve its own axes. Times that grow by factors get logarithmic ones."""
    figure = Picture((3.5 + 3.5 * len(curves), 4.4))
    heading = textwrap.fill(f"{title}; bars are one standard error", 85, max_lines=4)
    figure.suptitle(heading, fontsize="medium", parse_math=False)
    is_geometric = np.median(times) < times[-1] / 10
    shown = slice(1 if is_geometric else 0, None)
    for number, (name, means) in enumerate(curves.items(), start=1):
        values, errors = np.transpose([(mean.value, mean.error) for mean in means])
        axes = figure.add_subplot(1, len(curves), number, xlabel="time", ylabel=name)
        axes.errorbar(times[shown], values[shown], errors[shown], fmt=".-", lw=0.8, capsize=2)
        axes.grid(alpha=0.25)
        if is_geometric:
            axes.set(xscale="log", yscale="log" if values[1] > 0 else "linear")
    return figure


def draw_approaches(
    title: str, panels: Mapping[str, tuple[Extrapolation, Mapping[str, Approach]]], planar: bool
) -> Picture:
    """Show each quantity on both clocks, and if it has a limit the lines to it and its range."""
    figure = Picture((10.5, 4.6))
    figure.suptitle(textwrap.fill(title, 110, max_lines=4), fontsize="medium", parse_math=False)
    for number, (name, (limit, clocks)) in enumerate(panels.items(), start=1):
        finds = "new sites per unit of the clock" + ", squared" * (planar and name == "A")
        axes = figure.add_subplot(1, len(panels), number, xlabel=finds, ylabel=name)
        has_limit = np.isfinite(limit.value)
        for colour, (label, approach) in zip(("C0o", "C1s"), clocks.items(), strict=True):
            distances, values = approach.distances[0], approach.values[0]
            errors = np.nan_to_num(approach.values[1:], posinf=0, neginf=0).std(axis=0)
            axes.errorbar(distances, values, errors, fmt=colour, ms=4, capsize=2, label=label)
            if has_limit:
                at_zero, slopes = approach.line()
                ends = np.array([0, distances.max()])
                axes.plot(ends, at_zero[0] + slopes[0] * ends, color=colour[:2], ls="--", lw=0.8)
        if has_limit:
            axes.axhspan(*limit.range, color="0.88", zorder=0, label="range")
            axes.errorbar(0, limit.value, limit.error, fmt="kD", capsize=3, label="infinite time")
        # Infinite time stays in the picture, to show how far off it is.
        axes.axvline(0, color="0.5", lw=0.8)
        axes.set_title(f"{name} = {limit}" if has_limit else f"{name} is {limit}", size="medium")
        axes.grid(alpha=0.25)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
