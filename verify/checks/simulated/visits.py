"""The tests of each walker's number of visited sites."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from exactspider.support.numbers.arrays import Floats
from verify.checks.statistics.comparisons import Comparison, compare_rule
from verify.checks.statistics.repeats import compare_repeats
from verify.checks.statistics.two_sample import compare_groups, sensitivity
from verify.predictions.mistakes import Finding
from verify.reading.layouts.visits import Visits

_UNCOUNTED = Finding("starts-not-counted", "the starting sites count as visited, one for each leg")


def compare_count_rules(visits: Visits, legs: int) -> list[Comparison]:
    """Test what holds for every walker: its count begins at the number of legs, and never falls."""
    counts = visits.counts
    wrong = np.column_stack([counts[:, 0] != legs, np.diff(counts, axis=1) < 0])
    if not wrong.any():
        repeats = compare_repeats(counts - legs, lambda walker: visits.where(walker, 0))
        return [compare_rule("impossible counts", 0), *repeats]
    walker, time = np.argwhere(wrong)[0]
    detail = (
        f"{visits.where(walker, time)}: the count of visited sites is {counts[walker, time]:g}, "
        f"but it begins at the {legs} starting site(s) and never falls"
    )
    cause = None if counts[:, 0].any() else _UNCOUNTED
    return [compare_rule("impossible counts", int(wrong.sum()), detail, cause)]


def compare_count(counts: Floats, time: float, legs: int) -> Comparison:
    """Test the mean count. Errors are relative to the sites gained, which is the stricter way."""
    test = compare_groups("visited", f"<visited> at t = {time:g}", counts, time=time)
    return replace(test, sensitivity=sensitivity(counts - legs, "visited"))


def compare_histories(counts: Floats, times: Floats) -> Iterator[Comparison]:
    """Test how the counts, by member, group and time, scatter and how they grow late."""
    last = counts[:, :, -1]
    squares = (last - last.mean()) ** 2
    name, about = f"variance of visited at t = {times[-1]:g}", "about the mean of yours and ours"
    yield compare_groups("scatter", name, squares, detail=about)
    if len(times) > 2:
        middle = 1 + int(np.abs(times[1:-1] - times[-1] / 2).argmin())
        name = f"sites gained after t = {times[middle]:g}"
        yield compare_groups("growth", name, last - counts[..., middle])
