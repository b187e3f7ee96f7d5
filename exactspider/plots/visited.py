"""A picture of the visited sites beside their long-time law."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from exactspider.errors import TooLargeError
from exactspider.model.spider import Sites
from exactspider.observables.visited.curve import visited_curve
from exactspider.observables.visited.law import VisitedLaw
from exactspider.support.numbers.arrays import Floats
from exactspider.support.pictures import picture

if TYPE_CHECKING:
    from exactspider.support.figures import Picture

# The picture of the law spans these values of Bt, unless a later time is asked for.
_EARLIEST, _LATEST = 1, 10**5
# Proven values are drawn as far as a few seconds' work gives them.
_PROVEN_WORK, _PROVEN_DIGITS, _PROVEN_TIMES = 4 * 10**9, 4, 26


def plot_visited_law(law: VisitedLaw, start: Sites | None, latest: float) -> Picture:
    """Draw At/<N> against ln t, where the law is a straight line."""
    a, b = float(law.A), float(law.B)
    times = np.geomspace(_EARLIEST / b, max(_LATEST / b, latest), 200)
    early, proven = _proven_values(law, start)
    with picture(str(law.spider)) as (figure, axes):
        if len(early):
            axes.semilogx(early, a * early / proven, "o", markersize=4, label="proven")
        axes.semilogx(times, a * times / np.array(law.curve(times)), label="long-time curve")
        axes.semilogx(times, np.log(b * times), "k--", linewidth=1, label=r"$\ln(Bt)$")
        axes.set(xlabel="time $t$", ylabel=r"$At\,/\,\langle N\rangle$")
    return figure


def _proven_values(law: VisitedLaw, start: Sites | None) -> tuple[Floats, Floats]:
    times = np.geomspace(_EARLIEST, _LATEST, _PROVEN_TIMES) / float(law.B)
    for count in range(len(times), 0, -1):
        with suppress(TooLargeError):
            curve = visited_curve(
                law.spider, times[:count], start=start, digits=_PROVEN_DIGITS, max_work=_PROVEN_WORK
            )
            return times[:count], np.array([*map(float, curve)])
    return np.empty(0), np.empty(0)
