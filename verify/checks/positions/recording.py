"""Bringing centres, however they were recorded, to walkers at fixed times from time 0."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from exactspider import InvalidDataError, TooLargeError
from exactspider.support.files.columns import refuse_cut_short
from exactspider.support.numbers.arrays import Floats
from exactspider.support.wording import counted
from verify.checks.statistics.comparisons import Comparison, SkewedMean, compare_rule, worst_of
from verify.checks.statistics.verdict import conclude
from verify.options import Setup
from verify.predictions.expectations import Starts
from verify.predictions.rules import Rules
from verify.reading.form import Form
from verify.reading.layouts.hops import Hops, known_until, read_off, reading_times
from verify.reading.layouts.trajectories import Trajectories
from verify.reading.layouts.windows import cut, window_length
from verify.reporting.report import Report
from verify.values import basis

# So many tries of a hop, in all, cannot go by without one being made.
_TRIES_FOR_A_MOVE = 200
# Each longer window joins this many of the last length, for as long as there are enough of them.
_JOINED, _FEWEST_JOINED = 4, 8
_LONGER = "longer windows"
_ERRORS_TO_DIFFER = 4


def _mean_move(setup: Setup, time: float) -> Floats | None:
    """Return the true mean displacement, in the user's units, or None if it is not known."""
    if setup.r == 1:
        with suppress(TooLargeError):
            means = Starts.declared(setup).moments(Rules(setup.spider), time * setup.hop_rate)[0]
            return np.asarray(means[0] * setup.spacing)
    return np.zeros(setup.spider.dimension) if setup.spider.has_symmetric_gait else None


def _point_text(point: Floats) -> str:
    return f"({', '.join(f'{value:.4g}' for value in point.round(12) + 0.0)})"


def _origin(firsts: Floats, time: float, setup: Setup, place: str) -> tuple[Floats, str]:
    """Tell where walkers began that stand on `firsts` at `time`: on the start, or at zero.

    Where the data cannot tell the two apart, the choice moves <R²> by less than its error.
    """
    if setup.start is None:
        is_sited = not setup.uniform_start and setup.network is None
        remedy = "or give --start" if is_sited else "this kind of start does not say where"
        raise InvalidDataError(
            f"{place}; every walker needs a position at time 0, from which its displacement is "
            f"measured ({remedy})"
        )
    legs = np.array(setup.start) @ basis(setup.spider) * setup.spacing
    centre, centres = legs.mean(axis=0), firsts.mean(axis=1)
    origin = legs if firsts.shape[1] > 1 else centre[None]
    note = f"There is no row at time 0; the walkers were taken to start at {_point_text(centre)}."
    if (move := _mean_move(setup, time)) is None:
        return origin, note
    seen = centres.mean(axis=0) - move
    from_start, from_zero = np.linalg.norm(seen - centre), np.linalg.norm(seen)
    if firsts.shape[1] == 1 and from_zero < from_start:
        origin, from_start = origin * 0, from_zero
        note = "There is no row at time 0; the centres were read as displacements from the start."
    spread = np.sqrt(centres.var(axis=0).sum())
    if len(centres) >= 10 and from_start > 2 * spread + setup.spacing / 2:
        raise InvalidDataError(
            f"{place}, and the walkers then lie around {_point_text(centres.mean(axis=0))}, not "
            f"the start's centre {_point_text(centre)}; give --start where they began, "
            "or add rows at time 0"
        )
    return origin, note


def _from_time_zero(data: Trajectories, setup: Setup) -> tuple[Trajectories, list[str]]:
    """Add the row at time 0, if it is missing and the start says where it was."""
    first, where = float(data.times[0]), data.where
    if first < 0:
        raise InvalidDataError(f"{where(0, 0)}: the time is negative")
    if first == 0:
        if len(data.times) == 1:
            raise InvalidDataError("there are no positions after time 0")
        return data, []
    place = f"{where(0, 0)}: the earliest time is {first:g}"
    origin, note = _origin(data.points[:, 0], first, setup, place)
    tries = len(data.points) * first * setup.hop_rate * Rules(setup.spider).attempt_rate
    is_still = not np.ptp(data.points[:, 0], axis=0).any() and len(data.points) >= 30
    if is_still and tries > _TRIES_FOR_A_MOVE and np.ptp(data.points[:, -1], axis=0).any():
        raise InvalidDataError(
            f"{place}, and no walker has moved by then; if that is the start, count time from there"
        )
    origins = np.broadcast_to(origin, data.points[:, :1].shape)
    return replace(
        data,
        times=np.r_[0, data.times],
        points=np.concatenate([origins, data.points], axis=1),
        where=lambda walker, time: where(walker, max(time - 1, 0)),
    ), [note]


def _compare_longer_windows(windows: Trajectories, runs: int, setup: Setup) -> list[Comparison]:
    """Test <R²> over successive windows joined, where walls and other slow faults show."""
    moves, length = (windows.points[:, -1] - windows.points[:, 0]).mean(axis=1), windows.times[-1]
    by_run, tests, joined = moves.reshape(runs, -1, moves.shape[1]), [], _JOINED
    grain, area = Rules(setup.spider).longest_squared_step, setup.spacing**2
    while joined <= by_run.shape[1] and runs * (by_run.shape[1] // joined) >= _FEWEST_JOINED:
        whole = by_run[:, : by_run.shape[1] // joined * joined]
        squares = (whole.reshape(-1, joined, moves.shape[1]).sum(axis=1) ** 2).sum(axis=1)
        try:
            ((low, high),) = Starts(setup.spider).msd([joined * length * setup.hop_rate])
        except TooLargeError:
            break
        sample = SkewedMean.of(squares, grain * area, 2 / moves.shape[1])
        name = f"<R^2> in longer windows, of {joined * length:g}"
        tests.append(sample.compare(name, (low * area, high * area), decisive=False))
        joined *= _JOINED
    return [replace(worst_of(tests), kind=_LONGER)] if tests else []


def as_walkers(
    data: Trajectories, setup: Setup, window: float | None
) -> tuple[Trajectories, Setup, list[Comparison], list[str]]:
    """Return the walkers to judge, the setup that holds for them, tests of their own, and notes."""
    if not (pieces := cut(data, setup, window)):
        data, notes = _from_time_zero(data, setup)
        return data, setup, [], notes
    tests = _compare_longer_windows(pieces[0], len(data.points), setup)
    return pieces[0], replace(setup, start=None, uniform_start=False), tests, [pieces[1]]


def explains_longer_windows(report: Report) -> bool:
    """Tell whether what fits the windows can fit the longer ones, which are then as far off."""
    longer = [check for check in report.checks if check.failed and check.kind == _LONGER]
    timed = [check for check in report.checks if check.time and check.exact_upper]
    if not longer or not timed:
        return True
    long, short = longer[0], timed[-1]
    expected = long.exact_upper * short.estimate / short.exact_upper
    return abs(long.estimate - expected) < _ERRORS_TO_DIFFER * long.error + 0.05 * expected


def at_fixed_times(
    hops: Hops, setup: Setup, form: Form
) -> tuple[Trajectories, float | None, list[str]]:
    """Read the centres off at times that all walkers reach; also return the window, and notes."""
    end, begins = known_until(hops, form.until), hops.times[hops.firsts]
    window = window_length(len(begins), end - begins.max(), setup, form.window)
    times, origin = reading_times(hops, end, setup, window), None
    notes = [f"The rows were read as centres at each hop, and judged up to time {times[-1]:g}."]
    if form.until is None and 2 * end < np.median(hops.times[hops.lasts]):
        notes.append("If every run went on to one time, --until with that time uses more of them.")
    if not window and begins.max() > 0:
        row = int(hops.firsts[begins.argmax()])
        place = f"the walker of {hops.where(row)} begins at time {hops.times[row]:g}"
        if np.mean(begins == 0) > 0.5:
            raise InvalidDataError(f"{place}, and lacks the row at time 0 that most others have")
        origins, note = _origin(hops.points[hops.firsts, None], begins.mean(), setup, place)
        if np.mean(hops.lasts - hops.firsts < 2) > 0.01:
            raise InvalidDataError(
                "the runs are so short that some may have no hop, and so no row; "
                "give every walker a row at time 0"
            )
        origin = origins[0]
        notes.append(note)
    return read_off(hops, times, origin), window, notes


def judge_leaps(hops: Hops, setup: Setup) -> Report:
    """Fail centres of which some are more, or less, than one hop from the row before."""
    row = int(hops.leaps[0])
    if len(hops.leaps) == 1:
        refuse_cut_short(hops.where(row), hops.doubtful, "is not one hop from the row before")
    length = np.linalg.norm(hops.points[row] - hops.points[row - 1])
    detail = (
        f"{hops.where(row)}: the centre moves by {length:.4g} since {hops.where(row - 1)}, which "
        "no single hop does; check --legs and --spacing, that every hop has a row, and that no "
        "periodic box wraps the centres"
    )
    test = compare_rule("moves that are not one hop", len(hops.leaps), detail)
    data = f"{counted(len(hops.firsts), 'walker')}, centres at {counted(hops.moves, 'hop')}"
    return conclude([test], setup, data, len(hops.firsts))
