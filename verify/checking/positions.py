"""Checking positions at fixed times."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from exactspider import Spider, TooLargeError, UnsupportedError
from verify.checking.diagnosis import diagnose_spread
from verify.checking.errors import InvalidDataError, refuse_cut_short
from verify.checking.expectations import Starts
from verify.checking.motion import Motion
from verify.checking.repeats import compare_repeats
from verify.checking.report import Report
from verify.checking.rules import Rules, standard_form
from verify.checking.settings import (
    FALSE_ALARM_RATE,
    TOLERANCE,
    Criteria,
    Floats,
    Integers,
    Setup,
    basis,
    sites_text,
)
from verify.checking.snapping import snap
from verify.checking.statistics import Comparison, compare_rule, slack
from verify.checking.trajectories import Trajectories, trajectories_from_arrays
from verify.checking.verdict import conclude
from verify.checking.wrapping import refuse_wrapped

_REMEDY = (
    "More walkers would not help: at these times the unknown start matters more than the "
    "tolerance. Give the start (--start), or simulate for longer."
)


def _on_lattice(data: Trajectories, setup: Setup) -> tuple[Floats, list[Comparison]]:
    """Return lattice coordinates, and the failed check if the points are off the lattice."""
    divisions = 1 if data.per_leg else setup.spider.legs
    sites, off = snap(data.points, data.points[:, :1, :1], setup, divisions)
    if not off.any():
        return sites, []
    places = np.argwhere(off.any(axis=2))
    place = data.where(*places[0])
    if len(places) == 1:
        refuse_cut_short(place, data.doubtful, "is off the lattice")
    detail = (
        f"{place}: the position is not a whole number of steps of {setup.spacing / divisions:.6g} "
        "from the walker's start; check the number of legs, the lattice and --spacing"
    )
    return sites, [compare_rule("positions off the lattice", len(places), detail)]


def _legality(legs: Integers, data: Trajectories, rules: Rules) -> Comparison:
    legal = rules.legal(legs.reshape(-1, *legs.shape[2:]).transpose(1, 2, 0))
    detail = ""
    if not legal.all():
        walker, time = divmod(int(legal.argmin()), legs.shape[1])
        sites = legs[walker, time]
        if np.count_nonzero(~legal) == 1:
            refuse_cut_short(data.where(walker, time), data.doubtful, "is illegal")
        detail = f"{data.where(walker, time)}: {rules.breach(sites)} ({sites_text(sites)})"
    return compare_rule("illegal configurations", int((~legal).sum()), detail)


def require_declared_start(firsts: Integers, setup: Setup, where: Callable[[int], str]) -> None:
    """Refuse data whose legs start otherwise than the user says. `where` names a walker's start."""
    if setup.start is not None:
        differs = (standard_form(firsts) != standard_form(np.array([setup.start]))).any(axis=(1, 2))
        if differs.any():
            walker = int(differs.argmax())
            raise InvalidDataError(
                f"{where(walker)}: the legs start on {sites_text(firsts[walker])}, which is not "
                f"the start given ({sites_text(setup.start)}); leave that out to use the data's"
            )


def judge_positions(data: Trajectories, setup: Setup, criteria: Criteria) -> Report:
    """Run every check that positions allow."""
    if setup.r != 1:
        raise UnsupportedError(
            "with memory there is no exact value at a fixed time; check an event log instead"
        )
    spider, rules, starts = setup.spider, Rules(setup.spider), Starts.declared(setup)
    sites, comparisons = _on_lattice(data, setup)
    legs, is_off_lattice = None, bool(comparisons)
    if data.per_leg and not is_off_lattice:
        legs = np.rint(sites - sites[:, :1, :1]).astype(np.int64)
        comparisons.append(_legality(legs, data, rules))
        if rules.legal(legs[:, 0].transpose(1, 2, 0)).all():
            require_declared_start(legs[:, 0], setup, lambda walker: data.where(walker, 0))
            starts = starts if starts.uniform else Starts.observed(spider, legs[:, 0])
    moves = np.tensordot((sites - sites[:, :1]).mean(axis=2), basis(spider), 1)
    if not is_off_lattice:
        moves[np.abs(moves) < 1e-7] = 0
    # Only legs that cannot hop back may all come to rest in one place.
    comparisons += compare_repeats(
        moves.round(4),
        lambda walker: data.where(walker, 0),
        most_share=0.7 if spider.has_symmetric_gait else 1.0,
    )
    motion, notes = Motion(moves, data.times, setup, starts, is_off_lattice=is_off_lattice), []
    comparisons += motion.spread()
    try:
        comparisons += motion.directions() + motion.shape()
    except TooLargeError as error:
        notes.append(f"Drift, the single axes and the shape were not checked: {error}.")
    report = conclude(
        comparisons,
        criteria,
        subject=setup.subject,
        data=(
            f"{len(moves):,} walker(s), {'legs' if data.per_leg else 'centres'} at "
            f"{len(data.times):,} times up to {data.times[-1]:g}, {starts}"
        ),
        walkers=len(moves),
        notes=notes,
        remedy=_REMEDY,
    )
    if report.walkers_needed and 1e-3 < slack(motion.exact[0]) < math.inf:
        advice = "Fewer walkers will do if you give the start (--start)."
        report = replace(report, notes=(*report.notes, advice))
    if report.diagnosis:
        return report
    failed, spread = report.verdict == "fail", math.sqrt(motion.exact[-1][1] / spider.dimension)
    refuse_wrapped(sites, motion.times, rules, data.where, failed=failed, spread=spread)
    return diagnose_spread(report, motion, legs) if failed else report


def check_positions(
    spider: Spider,
    times: Any,
    positions: Any,
    *,
    start: object = None,
    spacing: object = 1,
    hop_rate: object = 1,
    tolerance: object = TOLERANCE,
    false_alarm_rate: object = FALSE_ALARM_RATE,
) -> Report:
    """Check independent walkers' positions at fixed times against the exact <R²>.

    Parameters
    ----------
    times
        The times, 0 among them.
    positions
        Cartesian and not wrapped: centres of shape (walkers, times, dimension), or legs of shape
        (walkers, times, legs, dimension).
    start
        The legs' sites at time 0, or ``"uniform"`` for a uniformly drawn configuration. By
        default every start is allowed for, unless `positions` shows the legs.
    spacing, hop_rate
        The distance between neighbouring sites, and a leg's rate per direction, in your units.
    tolerance
        The relative error that a pass must rule out.
    false_alarm_rate
        The most that a correct simulator's chance of failing may be.

    Raises
    ------
    InvalidDataError
        If the arrays are misshapen, not finite or wrapped by a periodic box.
    """
    setup = Setup.read(spider, start, spacing, hop_rate)
    criteria = Criteria.read(tolerance, false_alarm_rate)
    return judge_positions(trajectories_from_arrays(spider, times, positions), setup, criteria)
