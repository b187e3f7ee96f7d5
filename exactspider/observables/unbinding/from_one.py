"""The mean unbinding time on the lattice from one leg, in closed form.

It is Σ C(n)·λⁿ⁻¹·(L − 1)!/(L − n)!, where C(n) counts the configurations of n legs.
"""

import math
from fractions import Fraction

from flint import fmpq, fmpz

from exactspider.configurations.sizes import has_count_formula
from exactspider.errors import TooLargeError
from exactspider.model.spider import Spider
from exactspider.observables.counting import count_configurations
from exactspider.support.numbers.rational import Rational, check_result_size, to_flint


def with_legs(spider: Spider, legs: int) -> Spider:
    """Return the spider that `legs` attached legs form. They do not hop, so it has no gait."""
    return Spider(legs, spider.span, spider.metric, spider.lattice)


def count_of(spider: Spider, legs: int) -> int:
    """Return C(`legs`)."""
    try:
        return count_configurations(with_legs(spider, legs))
    except TooLargeError:
        raise TooLargeError(
            f"the configurations of {legs:,} legs are too many to count, and have a formula only "
            "under the von Neumann metric"
        ) from None


def time_from_one(spider: Spider, rate: Fraction) -> Rational:
    """Return the mean time; under the von Neumann metric nothing is enumerated."""
    legs, side, axes = spider.legs, spider.span.floor, spider.dimension
    check_result_size(legs - 1, rate * (side + 1) ** axes)
    check_result_size(legs - 1, rate)
    if not has_count_formula(spider):
        terms = (
            count_of(spider, others + 1) * to_flint(rate) ** others * math.perm(legs - 1, others)
            for others in reversed(range(legs))
        )
        return Rational.from_flint(sum(terms, fmpq(0)))
    # As in `box_count`, C(n) is an alternating sum of binomials, each for the sites of one box.
    total = fmpq(0)
    for short in range(axes + 1):
        sites = side**short * (side + 1) ** (axes - short)
        _, bottom, partial_sum = _series(sites, legs, rate, 1, legs)
        total += (-1) ** short * math.comb(axes, short) * sites * (1 + fmpq(partial_sum, bottom))
    return Rational.from_flint(total)


def _series(sites: int, legs: int, rate: Fraction, first: int, end: int) -> tuple[fmpz, fmpz, fmpz]:
    """Sum binomial(sites, n)·λⁿ⁻¹·(L − 1)!/(L − n)! for `first` < n ≤ `end`, by binary splitting.

    Returns (p, q, t): in units of the term `first`, the last term is p/q and the sum is t/q.
    """
    if end == first:
        return fmpz(1), fmpz(1), fmpz(0)
    if end == first + 1:
        top = fmpz((sites - first) * (legs - first) * rate.numerator)
        return top, fmpz(end * rate.denominator), top
    middle = (first + end) // 2
    top, bottom, head = _series(sites, legs, rate, first, middle)
    later_top, later_bottom, tail = _series(sites, legs, rate, middle, end)
    return top * later_top, bottom * later_bottom, head * later_bottom + top * tail
