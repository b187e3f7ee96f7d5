"""The spiders and their starting configurations."""

from functools import cache
from typing import NamedTuple

import numpy as np


class Spider(NamedTuple):
    """The metric is "von_neumann", max(|dx|, |dy|), or "euclidean"; r = 1 means no memory."""

    legs: int
    span: float
    metric: str = "von_neumann"
    r: float = 1.0

    @property
    def euclidean(self):
        return {"von_neumann": False, "euclidean": True}[self.metric]

    @property
    def span_squared(self):
        return int(self.span**2 + 1e-9)

    def reaches(self, a, b):
        squares = (a[0] - b[0]) ** 2, (a[1] - b[1]) ** 2
        return (sum(squares) if self.euclidean else max(squares)) <= self.span_squared


@cache
def configurations(spider):
    """List every configuration, with its first leg in dictionary order at the origin."""

    def extend(legs, free):
        if len(legs) == spider.legs:
            yield legs
            return
        for i, site in enumerate(free):
            yield from extend([*legs, site], [s for s in free[i + 1 :] if spider.reaches(s, site)])

    side = range(-int(spider.span), int(spider.span) + 1)
    sites = [(x, y) for x in side for y in side if (x, y) > (0, 0)]
    found = list(extend([(0, 0)], [s for s in sites if spider.reaches(s, (0, 0))]))
    if not found:
        raise ValueError(f"the legs of {spider} do not fit")
    return np.array(found, dtype=np.int64)
