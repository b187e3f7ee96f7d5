"""Estimating the limit of S·(D₁/L - D) from finite spans, without using its closed form."""

import math
from collections.abc import Sequence

import numpy as np

from exactspider.model.lattice import EUCLIDEAN, MANHATTAN, VON_NEUMANN, lattice_named
from exactspider.model.span import is_squared_distance
from exactspider.model.spider import Spider
from exactspider.support.numbers.arrays import Floats

# Each fit is its number of terms and the share of the longest span from which it starts. The
# first gives the estimate. Values with lattice noise bear no more than three terms.
_SMOOTH_FITS = (5, 1 / 3), (4, 1 / 3), (4, 1 / 2), (3, 1 / 2)
_ROUGH_FITS = (3, 1 / 3), (3, 1 / 2), (3, 0), (2, 2 / 3)
_FEWEST_POINTS = 6
_SMALLEST_ERROR = 1e-9


def extrapolate(spiders: Sequence[Spider], scaled: Sequence[float]) -> tuple[float, float]:
    """Return the limit of `scaled`, for spiders of growing span, and its error.

    The error is twice the largest change with other terms or another window. It is a judgement
    of convergence, not a bound.
    """
    spider = spiders[0]
    spans, values = np.array([float(each.span) for each in spiders]), np.array(scaled)
    is_smooth = spider.metric == VON_NEUMANN
    if spider.metric == MANHATTAN:
        # Odd and even spans lie on two different smooth curves.
        like_the_last = spans % 2 == spans[-1] % 2
        if like_the_last.sum() >= _FEWEST_POINTS:
            spans, values, is_smooth = spans[like_the_last], values[like_the_last], True
    elif spider.metric == EUCLIDEAN:
        first = _start_of_unbroken_end(spiders)
        if math.floor(spans[-1]) - math.ceil(spans[first]) >= _FEWEST_POINTS:
            spans, values = _unit_averages(spans[first:], values[first:])
    # The logarithm comes from configurations in which one leg is at the span from two others.
    terms = _terms(spans, has_logarithm=spider.legs > 2 and spider.dimension > 1)

    def limit(count: int, from_share: float) -> float:
        used = max(int((spans >= from_share * spans[-1]).sum()), count + 1)
        columns = terms[-used:, :count] / terms[-1, :count]
        return float(np.linalg.lstsq(columns, values[-used:])[0][0])

    fits = _SMOOTH_FITS if is_smooth else _ROUGH_FITS
    estimate, *others = (limit(*fit) for fit in fits)
    return estimate, max(2 * max(abs(other - estimate) for other in others), _SMALLEST_ERROR)


def _terms(spans: Floats, *, has_logarithm: bool) -> Floats:
    if not has_logarithm:
        return np.vander(1 / spans, 5, increasing=True)
    inverse, logarithm = 1 / spans, np.log(spans)
    return np.column_stack(
        [np.ones_like(spans), logarithm * inverse, inverse, inverse**2, logarithm * inverse**2]
    )


def _start_of_unbroken_end(spiders: Sequence[Spider]) -> int:
    """Return the first index from which no lattice distance is left out."""
    lattice = lattice_named(spiders[0].lattice)
    for index in range(len(spiders) - 1, 0, -1):
        between = range(spiders[index - 1].span.squared + 1, spiders[index].span.squared)
        if any(is_squared_distance(squared, lattice) for squared in between):
            return index
    return 0


def _unit_averages(spans: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Average over each unit of span, as D is constant from one lattice distance to the next."""
    starts = np.arange(math.ceil(spans[0]), math.floor(spans[-1]))
    deficits = (values / spans)[:-1]
    averages = [deficits @ np.diff(spans.clip(start, start + 1) ** 2) / 2 for start in starts]
    return starts + 0.5, np.array(averages)
