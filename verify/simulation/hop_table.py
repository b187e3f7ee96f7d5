"""Every hop of a spider with memory, by state: a configuration, and which legs are fresh.

A leg is fresh while it stands on a substrate. Bit k of a state's number says so of leg k, and the
higher bits number the configuration. The anchor is the site of the first leg.
"""

from typing import NamedTuple

import numpy as np

from exactspider import Spider, TooLargeError, UnsupportedError
from exactspider.support.numbers.arrays import Floats
from verify import limits
from verify.simulation.confinement import may_hop
from verify.values import Integers, Placement, basis

# Times the cells of a state, of which the limit allows under 2²¹, a draw fits 63 bits.
DRAW_BITS = 42
_TOLERANCE = 1e-12


class Moves(NamedTuple):
    """The class of configurations that a start is in, which is number 0.

    `legs` is by configuration, leg and coordinate. The rest are by configuration and try, which
    is a leg and a hop: its rate, 0 if it is blocked; the configuration that it leads to; how far
    the anchor shifts; and the new number of each leg.
    """

    legs: Integers
    rates: Floats
    targets: Integers
    shifts: Integers
    renumbered: Integers


class HopTable(NamedTuple):
    """What a walker needs in order to hop without rejections, and to sum its R² with little noise.

    Attributes
    ----------
    cutoffs
        By state and cell, for Walker's alias method. A draw of `DRAW_BITS` bits, times the cells
        of a state, has its cell in the higher bits. Cell c of the whole table holds hop 2c, for
        draws below its cutoff, and hop 2c + 1.
    hops
        By hop: the state after landing on a product, and that after landing on a substrate; then
        the anchor's new site and the leg's, both from the old anchor.
    gains
        By state, what one hop adds on average to X², to the time and to the slow clock. X is the
        centre plus a corrector, such that it does not drift while legs land on products.
    pushes
        By hop, what landing on a substrate instead adds to X²: a factor for each coordinate of
        the new anchor, and a constant.
    centres, corrected
        By state, the centre and X. Both are Cartesian, and measured from the anchor less the
        centre of the start, so that they are displacements if the anchor starts at the origin.
    """

    cutoffs: Integers
    hops: Integers
    gains: Floats
    pushes: Floats
    centres: Floats
    corrected: Floats


def list_moves(spider: Spider, start: Placement) -> Moves:
    """Search outwards from `start`, and refuse as soon as the table would be too large."""
    tries = [(leg, np.array(hop)) for leg in range(spider.legs) for hop, _ in spider.gait]
    rates = np.array([float(rate) for _, rate in spider.gait] * spider.legs)
    first = np.array(sorted(start), dtype=np.int64)
    found, rounds = [first - first[0]], list[tuple[Floats, Integers, Integers, Integers]]()
    numbers, done = {found[0].tobytes(): 0}, 0
    while done < len(found):
        _check_size(spider, len(found))
        legs, done = np.array(found[done:]), len(found)
        moved = np.repeat(legs[:, None], len(tries), axis=1)
        allowed = np.zeros(moved.shape[:2], dtype=np.bool_)
        for index, (leg, hop) in enumerate(tries):
            movers = may_hop(spider, legs.T, leg, hop)
            allowed[movers, index] = True
            moved[movers, index, leg] += hop
        order = np.lexsort(np.moveaxis(moved, -1, 0)[::-1])
        moved = np.take_along_axis(moved, order[..., None], axis=2)
        shapes, targets = moved - moved[:, :, :1], np.empty(allowed.shape, dtype=np.int64)
        for place in np.ndindex(allowed.shape):
            targets[place] = numbers.setdefault(shapes[place].tobytes(), len(found))
            if len(numbers) > len(found):
                found.append(shapes[place])
        rounds.append((allowed * rates, targets, moved[:, :, 0], order.argsort()))
    # Pushes that no symmetry cancels would add up to a drift of order t/ln t.
    if (found[0][-1] - found[0][::-1]).tobytes() not in numbers:
        raise UnsupportedError(
            "this spider cannot turn round from its start, so memory may make it drift",
            advice="follow it with simulate",
        )
    return Moves(np.array(found), *map(np.concatenate, zip(*rounds, strict=True)))


def _check_size(spider: Spider, configurations: int) -> None:
    if configurations * 2**spider.legs * spider.legs * len(spider.gait) > limits.TABLED_HOPS:
        raise TooLargeError(
            f"this spider's table of hops would have over {limits.TABLED_HOPS:,} entries",
            advice="simulate --fit needs no table",
        )


def tabulate(spider: Spider, moves: Moves, r: float) -> HopTable:
    """Combine each configuration with each set of fresh legs."""
    legs, cartesian = spider.legs, basis(spider)
    configuration, fresh = np.divmod(np.arange(len(moves.legs) << legs), 1 << legs)
    is_fresh = (fresh[:, None] >> np.arange(legs)) & 1
    # From here on the axes are state and try.
    mover = np.repeat(np.arange(legs), len(spider.gait))
    rates = moves.rates[configuration] * np.where(is_fresh[:, mover], r, 1.0)
    on_product = moves.targets[configuration] << legs
    for leg in range(legs):
        stays_fresh = is_fresh[:, [leg]] * (mover != leg)
        on_product |= stays_fresh << moves.renumbered[configuration, :, leg]
    landed = moves.renumbered[:, np.arange(len(mover)), mover]
    on_substrate = on_product | (1 << landed[configuration])
    shifts = moves.shifts[configuration]
    hops = np.array([hop for hop, _ in spider.gait] * legs)
    landings = (moves.legs[:, mover] + hops)[configuration]

    centres = (moves.legs.mean(axis=1) - moves.legs[0].mean(axis=0))[configuration] @ cartesian
    drifts = rates @ (hops @ cartesian / legs)
    corrected = centres + _corrector(rates, on_product, drifts, is_fresh.sum(axis=1))
    steps = shifts @ cartesian + corrected[on_product] - corrected[:, None]
    spread = steps[(fresh == 0)[:, None] & (rates > 0)]
    if np.linalg.matrix_rank(spread, tol=_TOLERANCE**0.5) < spider.dimension:
        raise UnsupportedError(
            "this spider cannot travel along every axis of its lattice",
            advice="follow it with simulate, or put it on the chain",
        )
    waits = 1 / rates.sum(axis=1)
    squares = (rates * np.square(steps).sum(axis=2)).sum(axis=1) * waits
    pushes = 2 * (corrected[on_substrate] - corrected[on_product]) @ cartesian.T
    lengths = np.square(corrected).sum(axis=1)
    cutoffs, chosen = _alias_table(rates * waits[:, None])
    return HopTable(
        cutoffs,
        np.dstack([on_product, on_substrate, shifts, landings]).astype(np.int32)[chosen],
        np.column_stack([squares, waits, waits * np.where(fresh, r, 1.0)]),
        np.dstack([pushes, lengths[on_substrate] - lengths[on_product]])[chosen],
        centres,
        corrected,
    )


def _corrector(rates: Floats, targets: Integers, drifts: Floats, fresh_legs: Integers) -> Floats:
    """Return how far the centre goes on to drift from each state, if it meets only products.

    The fresh legs then never grow in number, and among states with the same number each hop is
    as fast as its reverse. So these are symmetric systems, solved from no fresh legs upwards.
    """
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.linalg import cg

    size, tries = rates.shape
    hops = csr_array((rates.ravel(), targets.ravel(), np.arange(size + 1) * tries), (size, size))
    totals, corrector = rates.sum(axis=1), np.zeros_like(drifts)
    for count in range(fresh_legs.max() + 1):
        level = np.flatnonzero(fresh_legs == count)
        # Without fresh legs the system is singular, so state 0 is held at 0.
        if not len(level := level[level > 0]):
            continue
        scale = diags_array(totals[level] ** -0.5)
        system = scale @ (diags_array(totals[level]) - hops[level][:, level]) @ scale
        for axis, source in enumerate((drifts[level] + hops[level] @ corrector).T):
            solution, failed = cg(system, scale @ source, rtol=_TOLERANCE, maxiter=100_000)
            if failed:
                raise UnsupportedError("this spider's rates differ too much", advice="use simulate")
            corrector[level, axis] = scale @ solution
    return corrector


def _alias_table(chances: Floats) -> tuple[Integers, tuple[Integers, Integers]]:
    """Give each try a cell of equal width, and fill what it leaves with one likelier try.

    Return the cutoffs, and the state and the try of each hop.
    """
    states, tries = chances.shape
    rows, left = np.arange(states), chances * tries
    cutoffs, chosen = np.empty_like(left), np.empty((states, tries, 2), dtype=np.int64)
    for _ in range(tries):
        poorest, richest = np.nanargmin(left, axis=1), np.nanargmax(left, axis=1)
        cutoffs[rows, poorest] = poorest + left[rows, poorest]
        chosen[rows, poorest] = np.column_stack([poorest, richest])
        left[rows, richest] -= 1 - left[rows, poorest]
        left[rows, poorest] = np.nan
    return (cutoffs * 2**DRAW_BITS).astype(np.int64), (rows.repeat(2 * tries), chosen.ravel())
