"""A picture of the approach to infinite span."""

from collections.abc import Sequence
from typing import Any

from exactspider.support.figures import Picture
from exactspider.support.pictures import picture


def plot_large_spans(series: Sequence[Any]) -> Picture:
    """Draw each `LargeSpan` against 1/S, with its limit and the estimate of that at 1/S = 0."""
    with picture(series[0].rows[0].spider.setting) as (figure, axes):
        for each in series:
            inverse = [1 / float(row.span) for row in each.rows]
            scaled = [float(row.scaled.midpoint) for row in each.rows]
            (line,) = axes.plot(
                inverse, scaled, "o", markersize=3, label=f"L = {each.legs}, proven"
            )
            axes.errorbar(
                0,
                each.amplitude_estimate,
                each.amplitude_error,
                fmt="s",
                markerfacecolor="none",
                capsize=3,
                color=line.get_color(),
                label=f"estimate {each.amplitude_text}",
            )
            label = f"closed form {each.amplitude}".replace("*pi", "π").replace("pi", "π")
            axes.plot(0, float(each.amplitude), "<", color=line.get_color(), label=label)
        axes.set(xlabel="1/S", ylabel="S (D₁/L − D)")
        axes.ticklabel_format(axis="y", useOffset=False)
    return figure
