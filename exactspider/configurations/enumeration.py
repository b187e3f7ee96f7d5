"""Listing and counting a spider's configurations, within a size limit."""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from exactspider.configurations.cliques import Bitsets, CliqueSearch, members
from exactspider.configurations.sites import SiteCodes
from exactspider.configurations.sizes import (
    count_at_least,
    has_count_formula,
    inscribed_side,
    limit_for,
    may_exceed,
    reach,
    too_many,
)
from exactspider.errors import ImpossibleSpiderError, TooLargeError
from exactspider.model.spider import Spider
from exactspider.support.numbers.arrays import Integers
from exactspider.support.numbers.inputs import FinalLimit
from exactspider.support.progress import Progress, silent
from exactspider.support.runtime.threads import slices

_BATCH_LEGS = 2**19
_CHEAP_TO_LIST = 6_000_000


def configuration_batches(codes: SiteCodes, limit: int) -> Iterator[Callable[[], Integers]]:
    """Yield functions that each list some configurations, all in lexicographic order.

    A configuration is a row of increasing site codes, the first leg at the origin. The functions
    hold most of the work, and may run on any thread.
    """
    spider = codes.spider
    limit = limit_for(spider, limit)
    _refuse_early(spider, limit)
    if spider.legs == 1:
        yield lambda: np.zeros((1, 1), dtype=codes.dtype)
    elif _is_plainly_impossible(spider):
        raise _impossible(spider)
    elif spider.centipede:
        for batch in slices(count_at_least(spider), _BATCH_LEGS // spider.legs):
            yield partial(_centipedes, codes, batch)
    else:
        is_users = isinstance(limit, FinalLimit) and limit.is_users
        advanced = None if is_users else limit_for(spider, _CHEAP_TO_LIST)
        if limit > _CHEAP_TO_LIST and not has_count_formula(spider) and may_exceed(spider, limit):
            # Counting is many times quicker than listing, and so is the refusal.
            deque(_counted_steps(CliqueSearch(codes, limit, advanced)), maxlen=0)
        search, total = CliqueSearch(codes, limit, advanced), 0
        for (placed, open_sites), count in _counted_steps(search):
            total += count
            size = len(placed) * _BATCH_LEGS // max(1, count * spider.legs)
            for batch in slices(len(placed), size):
                yield partial(search.complete, placed[batch], open_sites[batch])
        if not total:
            raise _impossible(spider)


def count_by_search(spider: Spider, limit: int, progress: Progress = silent) -> int:
    """Count the configurations of a spider with two legs or more, without storing them."""
    _refuse_early(spider, limit)
    if _is_plainly_impossible(spider):
        return 0
    total = 0
    for _, count in _counted_steps(CliqueSearch(SiteCodes(spider), limit)):
        # The count is not known beforehand, but the search ends at the limit.
        progress("Counting, up to the limit", total := total + count, limit)
    return total


def _refuse_early(spider: Spider, limit: int) -> None:
    if (count := count_at_least(spider)) > limit:
        raise too_many(count, limit, exact=has_count_formula(spider))


def _counted_steps(search: CliqueSearch) -> Iterator[tuple[tuple[Integers, Bitsets], int]]:
    total = 0
    for step in search.last_steps(search.codes.spider.legs):
        count = int(members(step[1]).sum())
        total += count
        if total > search.limit:
            raise too_many(total, search.limit, exact=False)
        search.credit(count)
        yield step, count


def _centipedes(codes: SiteCodes, batch: slice) -> Integers:
    legs, span = codes.spider.legs, codes.spider.span.floor
    numbers = np.arange(batch.start, batch.stop)
    rows = np.zeros((len(numbers), legs), dtype=codes.dtype)
    for leg in range(1, legs):
        rows[:, leg] = rows[:, leg - 1] + 1 + numbers // span ** (legs - 1 - leg) % span
    return rows


def _bounding_box(spider: Spider) -> int:
    return int((reach(spider) + 1) ** spider.dimension)


def _is_plainly_impossible(spider: Spider) -> bool:
    return spider.legs > _bounding_box(spider)


def _impossible(spider: Spider) -> ImpossibleSpiderError:
    fitting = (inscribed_side(spider) + 1) ** spider.dimension
    doubtful = range(fitting + 1, min(spider.legs, _bounding_box(spider) + 1))
    try:
        if doubtful:
            search = CliqueSearch(SiteCodes(spider), limit=0)
            fitting += bisect_left(doubtful, True, key=lambda legs: not _fits(search, legs))
        capacity = f"at most {fitting:,} fit"
    except TooLargeError:
        capacity = f"the most that fit is between {fitting:,} and {doubtful[-1]:,}"
    return ImpossibleSpiderError(
        f"{spider.legs:,} legs do not fit within span {spider.span} ({spider.setting}): {capacity}"
    )


def _fits(search: CliqueSearch, legs: int) -> bool:
    return any(open_sites.any() for _, open_sites in search.last_steps(legs))
