"""The things on which a hop or its wait must not depend, each as a few groups of hops.

A circumstance may be held against an outcome only if it is settled without it. The wait and the
hop are independent, so each is a circumstance of the other; a direction is drawn after the leg.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from exactspider.support.numbers.arrays import Flags, Floats
from verify.checks.events.history import History
from verify.values import AXES, Integers, basis, sites_text

Trait = Literal["wait", "leg", "direction"]
LAGS = range(1, 9)
_WINDOWS = (4, 16, 64)
# With more directions, the groups for pairs of them are too many and too small.
_MOST_PAIRED_DIRECTIONS = 6
_MOST_SHAPES = 48
_OF_THE_PAST: tuple[Trait, ...] = ("wait", "leg", "direction")
_OF_THE_LEG: tuple[Trait, ...] = ("wait", "direction")


@dataclass(frozen=True)
class Circumstance:
    """What `subject` is at each hop: `groups` has a row of flags for each of the `labels`.

    `known` marks the hops that have it at all. `trait` is set if it is another hop's wait, leg
    or direction, and `family` if its tests are reported apart from those of such traits.
    """

    subject: str
    labels: list[str]
    groups: Flags
    known: Flags
    outcomes: tuple[Trait, ...] = _OF_THE_PAST
    trait: Trait | None = None
    family: str = ""

    def of(self, others: Integers, subject: str) -> "Circumstance":
        """Give each hop what the hop in `others` has; -1 is no hop."""
        known = (others >= 0) & self.known[others]
        groups = self.groups.take(others, axis=1) & known
        return replace(self, subject=subject, groups=groups, known=known)


def _named(subject: str, groups: dict[str, Flags], known: Flags | None = None) -> Circumstance:
    flags = np.array([*groups.values()])
    known = np.ones(flags.shape[1], dtype=bool) if known is None else known
    return Circumstance(subject, [*groups], flags & known, known, family="time and place")


def _by_length(subject: str, values: Floats) -> Circumstance:
    """Group by rank, so that a wrong clock does not pass for dependence."""
    known, values = ~np.isnan(values), values.round(9)
    cuts = np.quantile(values[known], np.arange(1, 8) / 8) if known.any() else np.zeros(7)
    groups = {
        "in the shorter half": values < cuts[3],
        "in the shortest eighth": values < cuts[0],
        "in the longest eighth": values > cuts[6],
        "in the middle half": (cuts[1] < values) & (values < cuts[5]),
    }
    return _named(subject, groups, known)


def traits(history: History) -> dict[Trait, Circumstance]:
    """Group the hops by their own wait, leg and direction."""
    directions = enumerate(history.rules.hops)
    legs = range(history.rules.spider.legs)
    found: dict[Trait, Circumstance] = {
        "wait": _by_length("the wait before", history.waits),
        "direction": _named(
            "the direction of",
            {sites_text([hop]): history.directions == n for n, hop in directions},
        ),
        "leg": _named(
            "the leg that makes",
            {f"leg {leg + history.first_leg_label}": history.legs == leg for leg in legs},
        ),
    }
    if len(legs) == 1:
        del found["leg"]
    return {trait: replace(found[trait], trait=trait, family="") for trait in found}


def _other_hops(history: History, own: dict[Trait, Circumstance]) -> Iterator[Circumstance]:
    """Yield the traits of this hop, of recent ones, and of those of the walker before."""
    hops, ages = np.arange(len(history)), history.ages
    yield replace(own["wait"], subject="the wait before it", outcomes=("leg", "direction"))
    firsts = np.flatnonzero(ages == 0)
    # The number of hops that the walker before has.
    shifts = np.diff(firsts, prepend=0)[np.cumsum(ages == 0) - 1]
    for trait in own.values():
        for lag in LAGS:
            which = "the previous hop" if lag == 1 else f"the hop {lag} hops earlier"
            yield trait.of(np.where(ages >= lag, hops - lag, -1), f"{trait.subject} {which}")
        for which, most in (("first", 1), ("matching", len(hops))):
            others = np.where(ages < np.minimum(shifts, most), hops - shifts, -1)
            subject = f"{trait.subject} the {which} hop of the walker before"
            yield replace(trait.of(others, subject), family="walkers")
    if "leg" in own:
        subject, others = "the direction of the same leg's last hop", history.own_previous
        yield replace(own["direction"].of(others, subject), outcomes=_OF_THE_LEG)
        others = np.where(others == hops - 1, others, -1)
        subject = "the direction of the previous hop, if the same leg made it"
        yield replace(own["direction"].of(others, subject), outcomes=_OF_THE_LEG)


def _recent_sums(values: Floats, ages: Integers, window: int) -> Floats:
    """Sum, for each hop, the values of the walker's last `window` hops before it."""
    sums = np.insert(np.cumsum(values, axis=0), 0, 0, axis=0)
    return np.asarray(sums[:-1] - sums[np.arange(len(ages)) - np.minimum(ages, window)])


def _recent_course(history: History, direction: Circumstance) -> Iterator[Circumstance]:
    """Yield summaries of many hops, which show a faint memory that lasts long."""
    ages, hops = history.ages, history.rules.hops
    steps = hops[history.directions].astype(float)
    projections = history.rules.centre_steps @ basis(history.rules.spider).T
    for window in (*_WINDOWS, len(ages)):
        span = "since the start" if window == len(ages) else f"over the last {window} hops"
        along = projections @ _recent_sums(steps, ages, window).T
        known = along.max(axis=0) > 1e-9
        groups = (along.argmax(axis=0) == np.arange(len(hops))[:, None]) & known
        yield replace(direction, subject=f"the course {span}", groups=groups, known=known)
    sums = _recent_sums(np.nan_to_num(history.waits - 0.5), ages, _WINDOWS[-1])
    pace = _by_length("the mean of the recent waits", np.where(ages > 0, sums, np.nan))
    yield replace(pace, family="waits", outcomes=("wait",))
    if len(hops) <= _MOST_PAIRED_DIRECTIONS:
        older, newer = (np.roll(direction.groups, lag, axis=1) for lag in (2, 1))
        labels = [f"{first} then {then}" for first in direction.labels for then in direction.labels]
        groups = (older[:, None] & newer).reshape(len(labels), -1) & (ages >= 2)
        subject = "the course of the last two hops"
        yield Circumstance(subject, labels, groups, ages >= 2, ("direction",), family="hops")


def _rate_change(subject: str, before: Floats, after: Floats) -> Circumstance:
    groups = {"a rise": after > before * (1 + 1e-9), "a fall": after < before * (1 - 1e-9)}
    return replace(_named(subject, groups), family="waits and hops", outcomes=("wait",))


def _time_and_place(history: History) -> Iterator[Circumstance]:
    ages, rates = history.ages, history.rates_before
    previous = np.where(ages > 0, np.arange(len(ages)) - 1, -1)
    count = {"0": ages == 0, "1 to 3": (ages > 0) & (ages < 4), "even": ages % 2 == 0}
    for share in (0.5, 0.9):
        late = int(np.quantile(ages, share))
        count[f"over {late}"] = ages > late
    yield _named("the number of hops made so far", count)
    low, middle, high = np.quantile(rates, (0.1, 0.5, 0.9))
    speed = {"very low": rates <= low, "low": rates < middle, "very high": rates >= high}
    yield replace(_named("the total rate of the open hops", speed), outcomes=("wait",))
    commonest = np.argsort(-np.bincount(history.shapes), kind="stable")[:_MOST_SHAPES]
    shapes = {sites_text(history.shape_sites[n]): history.shapes == n for n in commonest}
    yield replace(_named("the configuration", shapes), outcomes=("wait",))
    change = _rate_change(
        "the change that the hop makes in the total rate", rates, history.rates_after
    )
    yield change
    yield change.of(previous, "the change that the previous hop made in the total rate")
    found = _named("", {"new": history.finds_new_site})
    yield found.of(previous, "the kind of site that the previous hop reached")
    yield replace(found, subject="the kind of site that the hop reaches", outcomes=("wait",))
    left = _named("the kind of site that the leg leaves", {"new": history.leaves_new_site})
    yield replace(left, outcomes=_OF_THE_LEG)
    for axis, values in zip(AXES, history.sources.T, strict=False):
        place = {"negative": values < 0, "0": values == 0, "odd": values % 2 == 1}
        place["the least in the log"] = values == values.min()
        place["the greatest in the log"] = values == values.max()
        yield replace(_named(f"the leg's {axis} coordinate", place), outcomes=_OF_THE_LEG)


def circumstances(history: History, own: dict[Trait, Circumstance]) -> Iterator[Circumstance]:
    """Yield all that is held against the hops' `own` traits."""
    yield from _other_hops(history, own)
    yield from _recent_course(history, own["direction"])
    yield from _time_and_place(history)
