"""A picture of a report. Importing this loads Matplotlib."""

import math
import textwrap
from typing import Any

from exactspider.support.figures import Picture
from verify.reporting.contents import Check, Contents

_COLOURS = {False: "#0072b2", True: "#d55e00"}


def _draw_ratios(axes: Any, checks: list[Check], tolerance: float) -> None:
    axes.axhspan(1 - tolerance, 1 + tolerance, color="0.92", label="tolerance")
    axes.axhline(1, color="black", linewidth=0.8)
    labelled = set()
    for check in checks:
        middle = (check.exact_lower + check.exact_upper) / 2
        ends = check.exact_lower / middle, check.exact_upper / middle
        if ends[1] - ends[0] > 1e-6:
            label = None if "range" in labelled else "exact, over all starts"
            axes.vlines(check.time, *ends, color="0.65", linewidth=9, label=label)
            labelled.add("range")
        outcome = "fails (± 2 errors)" if check.failed else "agrees (± 2 errors)"
        is_count = check.kind == "visited"
        outcome = f"visited sites: {outcome}" if is_count else outcome
        axes.errorbar(
            check.time,
            check.estimate / middle,
            2 * math.hypot(check.error, check.reference_error) / middle,
            fmt="X" if check.failed else "o",
            markerfacecolor="white" if is_count else None,
            color=_COLOURS[check.failed],
            capsize=3,
            label=None if outcome in labelled else outcome,
        )
        labelled.add(outcome)
    references = " or ".join(sorted({check.reference for check in checks}))
    axes.set(xscale="log", xlabel="time", ylabel=f"your mean / {references} mean")
    axes.legend(fontsize="small")


def _draw_evidence(axes: Any, report: Contents) -> None:
    floor = report.false_alarm_rate * 1e-6
    for row, check in enumerate(report.checks):
        p_value = max(check.adjusted_p_value, floor)
        marker = "X" if check.failed else "o"
        axes.plot(p_value, row, marker, color=_COLOURS[check.failed])
    axes.axvline(report.false_alarm_rate, color="black", linestyle="--", linewidth=0.8)
    marks = {"exact": "", "simulated": " (simulated)"}
    names = [check.full_name + marks[check.reference] for check in report.checks]
    axes.set_yticks(range(len(names)), names, fontsize="small", parse_math=False)
    axes.set(xscale="log", xlim=(floor / 3, 3), ylim=(len(names) - 0.5, -0.5))
    axes.set_xlabel(f"adjusted p, cut off at {floor:g} (dashed: false-alarm rate)")
    axes.grid(axis="y", color="0.92")


def report_picture(report: Contents) -> Picture:
    """Draw each check's adjusted p-value and, for positions, <R²> over its exact value."""
    timed = [check for check in report.checks if check.time and check.exact_upper > 0]
    size = (11 if timed else 8, max(3.8, 1.5 + 0.2 * len(report.checks)))
    figure = Picture(size, dpi=110)
    panels = figure.subplots(1, 2 if timed else 1, squeeze=False)[0]
    if timed:
        _draw_ratios(panels[0], timed, report.tolerance)
    _draw_evidence(panels[-1], report)
    figure.suptitle(textwrap.fill(report.headline, 85), parse_math=False)
    return figure
