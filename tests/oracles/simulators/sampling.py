"""The centre and the visited count at fixed times, read from an event log."""

import numpy as np

from .compiling import compiled
from .faults import Bug
from .rules import mark


@compiled
def centre(legs, axis, bug):
    total, low, high = 0, legs[0, axis], legs[0, axis]
    for leg in range(len(legs)):
        site = legs[leg, axis]
        total, low, high = total + site, min(low, site), max(high, site)
    if bug == Bug.FIRST_LEG_AS_CENTRE:
        return float(legs[0, axis])
    if bug == Bug.INTEGER_CENTRE:
        return float(total // len(legs))
    if bug == Bug.BOX_CENTRE:
        return (low + high) / 2
    if bug == Bug.WRAPPED_CENTRE:
        return (total / len(legs) + 16) % 32 - 16
    return total / len(legs)


@compiled
def newly_counted(table, event, leg_count, starting, bug):
    owner, x, y = np.int64(event.walker), np.int64(event.x), np.int64(event.y)
    if bug == Bug.COUNTED_PER_LEG:
        owner = owner * leg_count + event.leg
    elif bug == Bug.COUNTS_NOT_CLEARED:
        owner = 0
    elif bug == Bug.COUNTS_WRAP:
        x, y = x % 16, y % 16
    if not starting:
        return (bug != Bug.FIRST_LEG_COUNTED or event.leg == 0) and mark(table, owner, x, y)
    if bug != Bug.STARTS_COUNTED_AGAIN:
        mark(table, owner, x, y)
    return bug != Bug.STARTS_NOT_COUNTED


@compiled
def sample_centres(log, times, legs, centres, bug):
    """Fill one walker's centres from its rows of the log."""
    row = 0
    for k in range(len(times)):
        time = times[k]
        if bug == Bug.SAMPLE_INDEX_LATE:
            time = times[k - 1] if k else 0.0
        least = row + 1 if bug == Bug.ONE_SAMPLE_PER_HOP else 0
        while row < len(log):
            stamp = log[max(row - 1, 0) if bug == Bug.SAMPLED_AFTER_HOP else row].time
            if stamp > time and row >= least:
                break
            legs[log[row].leg, 0], legs[log[row].leg, 1] = log[row].x, log[row].y
            row += 1
        x, y = centre(legs, np.int64(0), bug), centre(legs, np.int64(1), bug)
        if bug == Bug.INTERPOLATED and row < len(log):
            coming, last = log[row], log[row - 1].time
            share = (time - last) / (coming.time - last) / len(legs)
            x += share * (coming.x - legs[coming.leg, 0])
            y += share * (coming.y - legs[coming.leg, 1])
        centres[k, 0], centres[k, 1] = x, y


@compiled
def sample_visited(log, times, leg_count, table, visited, bug):
    """Fill one walker's visited counts from its rows of the log."""
    row, count = 0, 0
    for k in range(len(times)):
        while row < len(log):
            if log[max(row - 1, 0) if bug == Bug.COUNTED_AFTER_HOP else row].time > times[k]:
                break
            count += newly_counted(table, log[row], leg_count, row < leg_count, bug)
            row += 1
        visited[k] = count


@compiled
def sample(log, edges, times, legs, table, centres, visited, bug):
    for walker in range(len(centres)):
        rows = log[edges[walker] : edges[walker + 1]]
        sample_centres(rows, times, legs, centres[walker], bug)
        sample_visited(rows, times, len(legs), table, visited[walker], bug)
