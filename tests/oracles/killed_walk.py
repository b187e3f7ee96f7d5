"""The mean number of visited sites by the plain method, which imports nothing from the engine."""

from collections import defaultdict
from functools import partial, reduce

import numpy as np
from scipy.sparse import dok_array, eye_array, kron
from scipy.stats import poisson

from tests.oracles.spiders import at_origin


def visited_in_a_box(rules, duration, radius, start=None):
    """Follow the chance of having hit the box's middle, with no use of symmetry."""
    number = {sites: index for index, sites in enumerate(rules.configurations())}
    size, side, clock = len(number), 2 * radius + 1, float(rules.legs * sum(rules.gait.values()))
    by_shift = defaultdict(lambda: dok_array((size, size)))
    marked = np.zeros([side] * len(rules.axes) + [size], dtype=bool)
    for sites, index in number.items():
        by_shift[sites[0]][index, index] += 1
        for *_, rate, after in rules.moves(sites):
            by_shift[sites[0]][index, index] -= float(rate) / clock
            by_shift[after[0]][index, number[at_origin(after)]] += float(rate) / clock
        for site in sites:
            marked[(*(radius - x for x in site), index)] = True
    step = sum(
        reduce(partial(kron, format="csr"), [*(eye_array(side, k=x) for x in shift), part.tocoo()])
        for shift, part in by_shift.items()
    )
    hit, total, marked = marked.ravel().astype(float), 0, np.flatnonzero(marked)
    for chance in poisson.pmf(range(int(poisson.isf(1e-13, clock * duration))), clock * duration):
        total += chance * (hit.sum() / size if start is None else hit[number[start] :: size].sum())
        hit = step @ hit
        hit[marked] = 1
    return total
