"""Exit times and lattice unbinding from sets of sites and dense solves, with no symmetry."""

from fractions import Fraction
from itertools import product
from operator import sub

from flint import fmpq, fmpq_mat

from tests.oracles.spiders import Rules


def rules_of(spider, legs=None):
    setting = spider.span.squared, spider.metric, spider.lattice, dict(spider.gait)
    return Rules(legs or spider.legs, *setting, spider.passing, spider.centipede)


def configurations(spider, legs):
    return [tuple(sites) for sites in rules_of(spider, legs).configurations()]


def solve(hops, right_sides, extra_rate=0):
    """For each {state: g}, solve Σ rate·(f(state) − f(target)) = g, where f(None) = 0."""
    index = {state: i for i, state in enumerate(hops)}
    matrix = fmpq_mat(len(index), len(index))
    for state, row in hops.items():
        for target, rate, *_ in [*row, (None, extra_rate)]:
            matrix[index[state], index[state]] += fmpq(*rate.as_integer_ratio())
            if target is not None:
                matrix[index[state], index[target]] -= fmpq(*rate.as_integer_ratio())
    columns = [[fmpq(*side[state].as_integer_ratio()) for side in right_sides] for state in hops]
    rows = matrix.solve(fmpq_mat(columns)).tolist()
    return [
        {state: Fraction(int(rows[i][k].p), int(rows[i][k].q)) for state, i in index.items()}
        for k in range(len(right_sides))
    ]


def explored(first, hops_from):
    hops, waiting = {}, [first]
    while waiting:
        if (state := waiting.pop()) is not None and state not in hops:
            hops[state] = list(hops_from(state))
            waiting += [hop[0] for hop in hops[state]]
    return hops


def mean_times(hops, extra_rate=0):
    return solve(hops, [dict.fromkeys(hops, 1)], extra_rate)[0]


def exit_time(spider, squared_radius, start, extra_rate=0):
    rules, first = rules_of(spider), tuple(sorted(start))

    def hops_from(legs):
        for *_, rate, after in rules.moves(legs):
            shift = [
                sum(s[axis] for s in after) - sum(s[axis] for s in first) for axis in rules.axes
            ]
            is_inside = rules.squared_length(shift) < squared_radius * len(legs) ** 2
            yield (after if is_inside else None), rate

    return mean_times(explored(first, hops_from), extra_rate)[first]


def placed(sites):
    """Move the least site to the origin; also return where it was."""
    corner = min(sites)
    return tuple(tuple(map(sub, site, corner)) for site in sorted(sites)), corner


def attachment_hops(spider, rate):
    rules, reach, origin = rules_of(spider), 2 * spider.span.floor, (0,) * spider.dimension
    box = product(range(-reach, reach + 1), repeat=spider.dimension)
    around = [site for site in box if rules.near(site, origin)]

    def hops_from(sites):
        for site in sites:
            after, corner = placed({*sites} - {site}) if len(sites) > 1 else (None, origin)
            yield after, 1, corner
        for site in around if len(sites) < spider.legs else ():
            if rules.legal([*sites, site]):
                after, corner = placed([*sites, site])
                yield after, (spider.legs - len(sites)) * rate, corner

    return explored((origin,), hops_from)


def lattice_unbinding(spider, rate):
    """The time from one, the time from all, and the square run by its first and second moments."""
    hops = attachment_hops(spider, rate)
    one, times = next(iter(hops)), mean_times(hops)
    axes, squared_length = range(spider.dimension), rules_of(spider).squared_length
    drifts = [
        {s: sum(r * dx[axis] for _, r, dx in row) for s, row in hops.items()} for axis in axes
    ]
    means = solve(hops, drifts)

    def square_gained(target, shift):
        onward = [mean.get(target, 0) for mean in means]
        joined = [a + b for a, b in zip(shift, onward, strict=True)]
        return squared_length(joined) - squared_length(onward)

    gains = {s: sum(r * square_gained(to, dx) for to, r, dx in row) for s, row in hops.items()}
    full = configurations(spider, spider.legs)
    return times[one], sum(times[s] for s in full) / len(full), solve(hops, [gains])[0][one]
