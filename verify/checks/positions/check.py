"""Checking positions at fixed times."""

import math
from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from exactspider import Spider, UnsupportedError
from exactspider.support.arrays import Floats
from exactspider.support.text_tables.columns import refuse_cut_short
from verify.checks.positions.diagnosis import diagnose_spread
from verify.checks.positions.motion import Motion
from verify.checks.positions.recording import as_walkers
from verify.checks.positions.wrapping import refuse_wrapped
from verify.checks.repeats import compare_repeats
from verify.checks.starts import compare_uniform_starts, require_declared_start
from verify.checks.statistics import Comparison, compare_rule, slack
from verify.checks.verdict import conclude
from verify.options import CheckOptions, Setup
from verify.predictions.expectations import Starts
from verify.predictions.rules import Rules
from verify.reading.snapping import snap
from verify.reading.trajectories import Trajectories, trajectories_from_arrays
from verify.reporting.report import Report
from verify.values import Integers, basis, sites_text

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


def judge_positions(data: Trajectories, setup: Setup, window: float | None = None) -> Report:
    """Judge walkers at shared times, or the windows of long runs."""
    data, setup, notes = as_walkers(data, setup, window)
    report = _judge_walkers(data, setup)
    return replace(report, notes=(*notes, *report.notes))


def _judge_walkers(data: Trajectories, setup: Setup) -> Report:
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
            comparisons += compare_uniform_starts(legs[:, 0], setup)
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
    motion = Motion(moves, data.times, setup, starts, is_off_lattice=is_off_lattice)
    tests, notes = motion.comparisons()
    comparisons += tests
    report = conclude(
        comparisons,
        setup.criteria,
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
    spider: Spider, times: ArrayLike, positions: ArrayLike, **options: Unpack[CheckOptions]
) -> Report:
    """Check independent walkers' positions at fixed times against the exact <R²>.

    A few long runs at evenly spaced times are cut into windows, which then count as walkers.

    Parameters
    ----------
    spider
        The spider that was simulated.
    times
        The times. Unless `start` gives the sites, 0 must be among them.
    positions
        Cartesian and not wrapped: centres of shape (walkers, times, dimension), or legs of shape
        (walkers, times, legs, dimension).
    **options
        `start`, `spacing`, `hop_rate`, `tolerance` and the other keywords of `CheckOptions`.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If the arrays are misshapen, not finite or wrapped by a periodic box.
    TooLargeError
        If the spider has too many configurations for its exact <R²>.

    Examples
    --------
    >>> from verify import simulate
    >>> biped = Spider(legs=2, span=1)
    >>> run = simulate(biped, [1, 4], walkers=20_000)
    >>> check_positions(biped, run.times, run.positions, start=run.start).verdict
    'pass'
    """
    setup = Setup.read(spider, **options)
    return judge_positions(trajectories_from_arrays(spider, times, positions), setup)
