"""Legal hops, their rates and the visited set. Hop number 4 i + d moves leg i in direction d."""

from typing import NamedTuple

import numpy as np

from .compiling import compiled
from .faults import Bug


class Model(NamedTuple):
    span_squared: int
    euclidean: bool
    r: float
    bug: int


def site_table(entries):
    """Make an empty hash set that is at most half full with so many entries."""
    return np.zeros(2 << int(entries).bit_length(), np.int64)


@compiled
def slot_of(table, owner, x, y):
    key = ((owner + 1) << 40) | ((x & 0xFFFFF) << 20) | (y & 0xFFFFF)
    slot = (owner * 1000003 + x * 7919 + y) & (len(table) - 1)
    while table[slot] != 0 and table[slot] != key:
        slot = (slot + 104729) & (len(table) - 1)
    return slot, key


@compiled
def mark(table, owner, x, y):
    """Add a site to the owner's visited set, and say whether it was new."""
    slot, key = slot_of(table, owner, x, y)
    new = table[slot] == 0
    table[slot] = key
    return new


@compiled
def rate_on_arrival(table, walker, legs, leg, model):
    """Mark the site under a leg, and give the rate at which the leg will leave it."""
    bug, owner, x, y = model.bug, walker, legs[leg, 0], legs[leg, 1]
    if model.r == 1 or bug == Bug.MEMORY_IGNORED:
        return 1.0
    if bug == Bug.MEMORY_PER_LEG:
        owner = walker * len(legs) + leg
    elif bug == Bug.MEMORY_NOT_CLEARED:
        owner = 0
    elif bug == Bug.MEMORY_WRAPS:
        x, y = x % 16, y % 16
    return model.r if mark(table, owner, x, y) != (bug == Bug.MEMORY_REVERSED) else 1.0


@compiled
def target(legs, hop, bug):
    leg, direction = hop >> 2, hop & 3
    if bug == Bug.DIRECTION_TYPO and direction == 3:
        direction = 2
    x = legs[leg, 0] + (direction == 0) - (direction == 1)
    y = legs[leg, 1] + (direction == 2) - (direction == 3)
    return x, y


@compiled
def within_span(dx, dy, model):
    bug, limit = model.bug, model.span_squared
    squared = dx * dx + dy * dy if model.euclidean else max(dx * dx, dy * dy)
    if bug == 0:
        return squared <= limit
    if bug == Bug.STRICT_SPAN:
        return squared < limit
    if bug == Bug.SPAN_PLUS_ONE:
        return np.sqrt(squared) <= np.sqrt(limit) + 1
    if bug == Bug.MANHATTAN_SPAN:
        return (abs(dx) + abs(dy)) ** 2 <= limit
    if bug == Bug.SPAN_NOT_SQUARED:
        return squared * squared <= limit
    if bug == Bug.TRUNCATED_DISTANCE:
        return int(np.sqrt(squared)) ** 2 <= limit
    return squared <= limit


@compiled
def is_legal(legs, hop, model):
    bug, leg, count = model.bug, hop >> 2, len(legs)
    x, y = target(legs, hop, bug)
    if bug == Bug.WALLS and max(abs(x), abs(y)) > 12:
        return False
    for other in range(count - (bug == Bug.LAST_LEG_UNCHECKED)):
        if other == leg:
            continue
        dx, dy = x - legs[other, 0], y - legs[other, 1]
        if dx == 0 and dy == 0 and bug != Bug.NO_EXCLUSION:
            return False
        if bug == Bug.RING_OF_LEGS and 1 < abs(other - leg) < count - 1:
            continue
        if not within_span(dx, dy, model):
            return False
    return True


@compiled
def refresh_rates(rates, legs, leg_rates, last_hop, table, walker, model):
    """Set every hop's rate, zero if it is blocked, and give the total."""
    bug, total = model.bug, 0.0
    for hop in range(len(rates)):
        rate = leg_rates[hop >> 2]
        if bug == Bug.WHOLE_SPIDER_SLOWED:
            for other in leg_rates:
                rate = min(rate, other)
        elif bug == Bug.RATE_OF_TARGET:
            x, y = target(legs, hop, bug)
            rate = model.r if table[slot_of(table, walker, x, y)[0]] == 0 else 1.0
        elif bug == Bug.NO_STEP_BACK and hop == last_hop ^ 1:
            rate = 0.0
        if not (bug == Bug.STALE_RATES and last_hop >= 0 and hop >> 2 != last_hop >> 2):
            rates[hop] = rate if is_legal(legs, hop, model) else 0.0
        total += rates[hop]
    return total
