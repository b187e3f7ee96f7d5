"""Three ways to find the next hop, and the loop that writes the event log."""

from typing import NamedTuple

import numpy as np

from .chance import uniform, wait
from .compiling import compiled
from .faults import Bug
from .rules import is_legal, rate_on_arrival, refresh_rates, target

STYLES = ("gillespie", "rejection", "next_reaction")
GILLESPIE, REJECTION, NEXT_REACTION = range(3)
NO_HOP = -1


class Walker(NamedTuple):
    """Working arrays, which each walker takes over from the one before."""

    legs: np.ndarray
    leg_rates: np.ndarray
    rates: np.ndarray
    clocks: np.ndarray
    stream: np.ndarray

    @classmethod
    def empty(cls, legs):
        sites, stream = np.zeros((legs, 2), np.int64), np.zeros(1, np.uint64)
        return cls(sites, np.ones(legs), np.zeros(4 * legs), np.zeros(4 * legs), stream)


@compiled
def weighted_hop(rates, first, end, threshold):
    chosen = NO_HOP
    for hop in range(first, end):
        if rates[hop] > 0:
            chosen = hop
            threshold -= rates[hop]
            if threshold < 0:
                break
    return chosen


@compiled
def gillespie_hop(rates, total, u, stream, bug):
    first, end, threshold = 0, len(rates), u * total
    if bug == Bug.LAST_HOP_MISSED:
        threshold = u * (total - 1)
    elif bug == Bug.ROUNDED_CHOICE:
        threshold = u * (total - 1) + 0.5
    elif bug == Bug.LEG_FIRST:
        weight = 0.0
        while weight == 0:
            first = 4 * int(uniform(stream, bug) * (len(rates) // 4))
            weight = rates[first] + rates[first + 1] + rates[first + 2] + rates[first + 3]
        end, threshold = first + 4, u * weight
    return weighted_hop(rates, first, end, threshold)


@compiled
def attempted_hop(legs, leg_rates, bound, step, stream, model):
    bug, u = model.bug, uniform(stream, model.bug)
    hop = int(u * 4 * len(legs))
    if bug == Bug.MODULO_BIAS:
        hop = int(u * 256) % (4 * len(legs))
    elif bug == Bug.LEGS_IN_TURN:
        hop = 4 * (step % len(legs)) + hop % 4
    elif bug == Bug.LOW_BITS:
        uniform(stream, bug)
        hop = hop // 4 * 4 + np.int64(stream[0]) % 4
    elif bug == Bug.SECOND_TRY and not is_legal(legs, hop, model):
        hop = hop // 4 * 4 + int(4 * uniform(stream, bug))
    rate = leg_rates[hop >> 2]
    if rate < bound and uniform(stream, bug) * bound >= rate:
        return NO_HOP
    return hop if is_legal(legs, hop, model) else NO_HOP


@compiled
def earliest_hop(rates, clocks, now, stream, bug):
    """Give a clock to each legal hop without one, stop the blocked ones, and find the first."""
    first, due = NO_HOP, np.inf
    shared = uniform(stream, bug) if bug == Bug.ALL_CLOCKS_ONE_DRAW else 0.0
    for hop in range(len(rates)):
        if rates[hop] == 0:
            if bug != Bug.BLOCKED_CLOCK_RUNS:
                clocks[hop] = np.inf
            continue
        if clocks[hop] == np.inf:
            clocks[hop] = now + wait(shared or uniform(stream, bug), rates[hop], bug)
        if clocks[hop] < due:
            first, due = hop, clocks[hop]
    return first, max(due, now)


@compiled
def place_legs(state, start, table, walker, model):
    bug, legs = model.bug, state.legs
    for leg in range(len(legs)):
        if walker == 0 or bug != Bug.LEGS_NOT_RESET:
            legs[leg, 0], legs[leg, 1] = start[leg, 0], start[leg, 1]
        if bug != Bug.STARTS_UNMARKED:
            rate_on_arrival(table, walker, legs, leg, model)
        as_product = bug == Bug.STARTS_AS_PRODUCTS or bug == Bug.MEMORY_REVERSED
        state.leg_rates[leg] = 1.0 if as_product else model.r
    for hop in range(len(state.clocks)):
        state.clocks[hop] = np.inf


@compiled
def make_hop(state, hop, table, walker, model):
    legs, leg = state.legs, hop >> 2
    legs[leg, 0], legs[leg, 1] = target(legs, hop, model.bug)
    rate = rate_on_arrival(table, walker, legs, leg, model)
    state.clocks[hop] = np.inf
    if rate != state.leg_rates[leg] and model.bug != Bug.CLOCKS_NOT_RESCALED:
        for direction in range(4):
            state.clocks[4 * leg + direction] = np.inf
    state.leg_rates[leg] = rate


@compiled
def record(log, row, walker, time, legs, leg):
    event = log[row]
    event.walker, event.time, event.leg = walker, time, leg
    event.x, event.y = legs[leg, 0], legs[leg, 1]
    return row + 1


@compiled
def write_log(log, starts, seeds, duration, style, state, table, model):
    """Run each walker one step past the duration. Give the rows written, or -1 if out of room."""
    legs, leg_rates, rates, clocks, stream = state
    bug, row, now = model.bug, np.int64(0), 0.0
    bound = 1.0 if bug == Bug.BOUND_IGNORES_R else max(1.0, model.r)
    for walker in range(len(starts)):
        if row + len(legs) > len(log):
            return -1
        place_legs(state, starts[walker], table, walker, model)
        for leg in range(len(legs)):
            row = record(log, row, walker, 0.0, legs, leg)
        now = max(now - duration, 0.0) if bug == Bug.CLOCK_NOT_RESET else 0.0
        step, hop, total, u = np.int64(0), np.int64(NO_HOP), 0.0, 0.0
        while now <= duration:
            if step == 0 or (bug == Bug.RESEEDED_IN_LOOP and step % 100 == 0):
                stream[0] = seeds[walker]
            before, old_total = now, total
            if style != REJECTION:
                total = refresh_rates(rates, legs, leg_rates, hop, table, walker, model)
                if total == 0:
                    break
            if style == NEXT_REACTION:
                hop, now = earliest_hop(rates, clocks, now, stream, bug)
            else:
                if not (bug == Bug.WAIT_USED_TWICE and step % 2):
                    u = uniform(stream, bug)
                if style == REJECTION or bug == Bug.BLOCKED_HOPS_COUNTED:
                    now += wait(u, bound * len(rates), bug)
                else:
                    now += wait(u, old_total if bug == Bug.STALE_TOTAL and step else total, bug)
                if style == REJECTION:
                    hop = attempted_hop(legs, leg_rates, bound, step, stream, model)
                else:
                    choice = u if bug == Bug.ONE_DRAW_FOR_BOTH else uniform(stream, bug)
                    hop = gillespie_hop(rates, total, choice, stream, bug)
            if bug == Bug.FLOAT32_CLOCK:
                now = np.float64(np.float32(now))
            step += 1
            if hop != NO_HOP:
                if row == len(log):
                    return -1
                make_hop(state, hop, table, walker, model)
                stamp = before if bug == Bug.HOP_BEFORE_WAIT else now
                row = record(log, row, walker, stamp, legs, hop >> 2)
    return row
