"""Drawing simulated means against time. Importing this loads Matplotlib."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np

from exactspider.support.figures import Picture
from exactspider.support.numbers.arrays import Floats
from verify.simulation.uncertainty import Estimate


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
