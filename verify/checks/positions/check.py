"""Checking positions at fixed times."""

import math
from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from exactspider import Network, Spider, TooLargeError
from exactspider.support.files.columns import refuse_cut_short
from exactspider.support.numbers.arrays import Floats
from verify.checks.positions.diagnosis import diagnose_spread
from verify.checks.positions.motion import Motion
from verify.checks.positions.recording import as_walkers, explains_longer_windows
from verify.checks.positions.wrapping import refuse_wrapped
from verify.checks.simulated.check import compare_sample, is_quick, judge_sample
from verify.checks.simulated.sample import Sample
from verify.checks.simulated.visits import compare_count_rules
from verify.checks.starts import compare_uniform_starts, require_declared_start
from verify.checks.statistics.comparisons import Comparison, compare_rule, slack
from verify.checks.statistics.repeats import compare_repeats
from verify.checks.statistics.verdict import conclude, noted
from verify.options import CheckOptions, Setup
from verify.predictions.expectations import Starts
from verify.predictions.rules import Rules
from verify.reading.layouts.snapping import snap
from verify.reading.layouts.trajectories import Trajectories, trajectories_from_arrays
from verify.reading.layouts.visits import Visits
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


def judge_positions(
    data: Trajectories, setup: Setup, window: float | None = None, visits: Visits | None = None
) -> Report:
    """Judge walkers at shared times, with their `visits` if any, or the windows of long runs."""
    data, setup, tests, notes = as_walkers(data, setup, window)
    if visits is not None:
        visits = visits.from_time_zero(setup.spider.legs)
        is_cut = visits.counts.shape != data.points.shape[:2]
        if is_cut or setup.network is not None or not (setup.has_start or data.per_leg):
            reason = "they need whole runs of a spider, and its start (--start)"
            visits, notes = None, [*notes, f"The visited sites were not checked: {reason}."]
    if setup.network is None:
        report = _judge_walkers(data, setup, visits, tests)
    else:
        # A network's positions need not lie on any lattice.
        moves = (data.points - data.points[:, :1])[:, :, 0] / setup.spacing
        repeats = compare_repeats(moves, lambda walker: data.where(walker, 0))
        report = judge_sample(Sample(data.times, moves), setup, repeats, "positions")
    return replace(report, notes=(*notes, *report.notes))


def _judge_walkers(
    data: Trajectories, setup: Setup, visits: Visits | None, tests: list[Comparison]
) -> Report:
    """Test the rules that always hold, and then the motion, and add the given `tests`."""
    spider, rules = setup.spider, Rules(setup.spider)
    sites, comparisons = _on_lattice(data, setup)
    legs, firsts, is_off_lattice = None, None, bool(comparisons)
    if data.per_leg and not is_off_lattice:
        legs = np.rint(sites - sites[:, :1, :1]).astype(np.int64)
        comparisons.append(_legality(legs, data, rules))
        if rules.legal(legs[:, 0].transpose(1, 2, 0)).all():
            firsts = legs[:, 0]
            require_declared_start(firsts, setup, lambda walker: data.where(walker, 0))
            comparisons += compare_uniform_starts(firsts, setup)
    moves = np.tensordot((sites - sites[:, :1]).mean(axis=2), basis(spider), 1)
    if not is_off_lattice:
        moves[np.abs(moves) < 1e-7] = 0
    comparisons += compare_repeats(moves.round(4), lambda w: data.where(w, 0), spider=spider)
    if visits is not None:
        comparisons += compare_count_rules(visits, spider.legs)
    comparisons += tests
    counts = None if visits is None else visits.counts
    sample = Sample(data.times, moves, counts, None if setup.has_start else firsts)
    motion = _exact_motion(sample, setup, firsts, is_off_lattice)
    contents = "legs" if data.per_leg else "centres"
    if motion is None:
        report = judge_sample(sample, setup, comparisons, contents)
        msd = max((check.exact_upper for check in report.checks if check.kind == "msd"), default=0)
        spread = math.sqrt(msd) / (setup.spacing * math.sqrt(spider.dimension))
    else:
        report = _judge_exactly(sample, motion, comparisons, contents)
        spread = math.sqrt(motion.exact[-1][1] / spider.dimension)
    if report.diagnosis:
        return report
    failed, fastest = report.verdict == "fail", data.times * setup.hop_rate * max(float(setup.r), 1)
    refuse_wrapped(sites, fastest, rules, data.where, failed=failed, spread=spread)
    is_open = failed and explains_longer_windows(report)
    return diagnose_spread(report, motion, legs) if is_open and motion else report


def _exact_motion(
    sample: Sample, setup: Setup, firsts: Integers | None, is_off_lattice: bool
) -> Motion | None:
    """Prepare the tests against exact values; None if there are none to be had."""
    if setup.r != 1 or sample.moves is None:
        return None
    try:
        starts = Starts.declared(setup)
        if firsts is not None and not starts.uniform:
            starts = Starts.observed(setup.spider, firsts)
        return Motion(sample.moves, sample.times, setup, starts, is_off_lattice=is_off_lattice)
    except TooLargeError as error:
        if setup.has_start or firsts is not None:
            return None
        raise TooLargeError(
            error.cause,
            advice="check an event log, or give many separate runs "
            "and their start (--start) to have them compared with a simulation",
        ) from None


def _judge_exactly(
    sample: Sample, motion: Motion, rules: list[Comparison], contents: str
) -> Report:
    """Test against exact values, and simulate a reference for what they leave out."""
    setup, starts = motion.setup, motion.starts
    tests, notes = motion.comparisons()
    comparisons = rules + tests
    needs_paths = bool(notes) and is_quick(sample, setup)
    if needs_paths or (sample.visited is not None and sample.has_start(setup)):
        rest = sample if needs_paths else replace(sample, moves=None)
        simulated, remarks = compare_sample(rest, setup)
        exact = {(test.kind, test.time) for test in tests}
        comparisons += [test for test in simulated if (test.kind, test.time) not in exact]
        notes = remarks if needs_paths else notes + remarks
    data = sample.description(contents, str(starts))
    report = conclude(comparisons, setup, data, len(sample), notes=notes, remedy=_REMEDY)
    if report.walkers_needed and 1e-3 < slack(motion.exact[0]) < math.inf:
        return noted(report, "Fewer walkers will do if you give the start (--start).")
    return report


def check_positions(
    spider: Spider | Network,
    times: ArrayLike,
    positions: ArrayLike,
    **options: Unpack[CheckOptions],
) -> Report:
    """Check independent walkers' positions at fixed times against the exact <R²>.

    With memory off the chain, or if the spider is too large to solve, they are held against a
    simulation from the same `start`, and the report says so.

    A few long runs at evenly spaced times are cut into windows, which then count as walkers.

    Parameters
    ----------
    spider
        The spider that was simulated, or the `Network` of any other walker.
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
    UnsupportedError
        If a simulation is needed and the start is not known.
    TooLargeError
        If neither exact values nor a simulation can be had within a few minutes.

    Examples
    --------
    >>> from verify import simulate
    >>> biped = Spider(legs=2, span=1)
    >>> run = simulate(biped, [1, 4], walkers=20_000)
    >>> check_positions(biped, run.times, run.positions, start=run.start).verdict
    'pass'
    """
    setup = Setup.read_walker(spider, **options)
    return judge_positions(trajectories_from_arrays(setup.spider, times, positions), setup)
