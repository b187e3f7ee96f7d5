"""How many configurations a spider has, as far as formulas tell before any is enumerated."""

import math
from bisect import bisect_left

from exactspider.errors import TooLargeError
from exactspider.model.lattice import VON_NEUMANN
from exactspider.model.spider import Spider, within_span
from exactspider.support.numbers.inputs import FinalLimit

RAISE_THE_LIMIT = "raise the limit with --max-configurations (max_configurations= in Python)"

# Counts with more digits than this are named by their size and not computed.
_MAX_COUNT_DIGITS = 4000
# Limits are in configurations of a spider with at most this many legs times hop vectors.
_USUAL_TRIES = 64


def box_count(legs: int, side: int, dimension: int) -> int:
    """Count leg sets, up to translation, that fit a box of `side` + 1 sites along each axis."""
    return sum(
        (-1) ** short
        * math.comb(dimension, short)
        * math.comb(side**short * (side + 1) ** (dimension - short), legs)
        for short in range(dimension + 1)
    )


def inscribed_side(spider: Spider) -> int:
    """Return the side of the largest box all of whose sites are within the span of each other."""
    sides = range(spider.span.floor + 1)
    return -1 + bisect_left(
        sides, True, key=lambda side: not within_span(spider, [side] * spider.dimension)
    )


def reach(spider: Spider) -> int:
    """Return the most by which two legs can differ in one coordinate."""
    if spider.legs == 1:
        return 0
    if spider.centipede:
        return (spider.legs - 1) * spider.span.floor
    if spider.geometry.oblique:
        return math.isqrt(4 * spider.span.squared // 3)
    return spider.span.floor


def has_count_formula(spider: Spider) -> bool:
    """Tell whether `count_at_least` is the exact count."""
    return spider.metric == VON_NEUMANN or spider.legs == 1


def count_at_least(spider: Spider) -> int:
    """Return a lower bound on the number of configurations, without enumerating."""
    side = inscribed_side(spider)
    if spider.centipede:
        digits = (spider.legs - 1) * math.log10(max(side, 1))
    else:
        others = (side + 1) ** spider.dimension - 1
        placed = min(spider.legs - 1, others - spider.legs + 1)
        digits = sum(math.log10((others - i) / (i + 1)) for i in range(placed))
    if digits > _MAX_COUNT_DIGITS:
        raise TooLargeError(
            f"this spider has more than 10^{int(digits) - 1} configurations, too many to work with"
        )
    if spider.centipede:
        return int(side ** (spider.legs - 1))
    return box_count(spider.legs, side, spider.dimension)


def may_exceed(spider: Spider, count: int) -> bool:
    """Return False if the spider plainly has no more than about `count` configurations."""
    sites = (reach(spider) + 1) ** spider.dimension
    placed = min(spider.legs, sites - spider.legs)
    return sum(math.log((sites - i) / (i + 1)) for i in range(placed)) > math.log(count)


def too_many(count: int, limit: int, *, exact: bool) -> TooLargeError:
    """Build the refusal for a spider with `count` configurations, or at least that many."""
    digits = str(count)
    size = f"{count:,}" if len(digits) <= 15 else f"{digits[0]}.{digits[1:3]}e{len(digits) - 1}"
    qualifier = "at least " if not exact else "about " * (len(digits) > 15)
    origin = f", {limit.origin}" if isinstance(limit, FinalLimit) and limit.origin else ""
    return TooLargeError(
        f"this spider has {qualifier}{size} configurations, past its limit of {limit:,}{origin}",
        advice=RAISE_THE_LIMIT,
    )


def limit_for(spider: Spider, limit: int) -> int:
    """Lower a default in proportion for a spider whose configurations have very many hops."""
    if isinstance(limit, FinalLimit):
        return limit
    tries = spider.legs * max(len(spider.gait), spider.legs // 16)
    return max(1, limit * _USUAL_TRIES // max(_USUAL_TRIES, tries))
