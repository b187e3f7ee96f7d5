"""Checking positions at fixed times."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from exactspider import Spider, TooLargeError, UnsupportedError
from verify.checking.diagnosis import Observation, diagnose_spread
from verify.checking.errors import InvalidDataError
from verify.checking.expectations import Starts, extent
from verify.checking.moments import standard_form
from verify.checking.repeats import repeated_walkers
from verify.checking.report import Report
from verify.checking.rules import Rules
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
from verify.checking.statistics import (
    Comparison,
    SkewedMean,
    compare_rule,
    compare_signed_mean,
    slack,
)
from verify.checking.table import AXES
from verify.checking.trajectories import Trajectories, trajectories_from_arrays
from verify.checking.verdict import conclude
from verify.checking.wrapping import refuse_wrapped

_MOST_TIMES = 4
# With fewer walkers the spread of their summed steps, which are correlated, cannot be measured.
_FEWEST_WALKERS_FOR_STEPS = 30
_REMEDY = (
    "More walkers would not help: at these times the unknown start matters more than the "
    "tolerance. Give the start (--start), or simulate for longer."
)


def _chosen_times(times: Floats) -> list[int]:
    """Pick the first time after 0, the last, and some evenly between on a log scale."""
    if len(times) <= _MOST_TIMES + 1:
        return list(range(1, len(times)))
    logs = np.log(times[1:])
    targets = np.linspace(logs[0], logs[-1], _MOST_TIMES)
    return sorted({1 + int(np.abs(logs - target).argmin()) for target in targets})


def _scaled(comparison: Comparison, factor: float) -> Comparison:
    exact = (comparison.exact[0] * factor, comparison.exact[1] * factor)
    estimate, error = comparison.estimate * factor, comparison.error * factor
    return replace(comparison, estimate=estimate, error=error, exact=exact)


class _Motion:
    """The tests of the centres' displacements, which are Cartesian and in lattice units."""

    def __init__(self, moves: Floats, times: Floats, setup: Setup, starts: Starts) -> None:
        self.moves, self.user_times, self.times = moves, times, times * setup.hop_rate
        self.setup, self.starts, self.rules = setup, starts, Rules(setup.spider)
        self.grain = float((self.rules.centre_steps**2).sum(axis=1).max())
        self.chosen = _chosen_times(times)
        self.exact = starts.msd(self.times[self.chosen].tolist())
        # A mixture of fast and slow starts has a longer tail than any one of them.
        self.unevenness = [1.0] * len(self.chosen)
        if starts.is_mixture:
            widest = Starts(setup.spider).msd(self.times[self.chosen].tolist())
            self.unevenness = [
                wide[1] / exact[1] if exact[1] else 1.0
                for wide, exact in zip(widest, self.exact, strict=True)
            ]
        self.observations = [
            Observation(
                self.times[index],
                self._mean((moves[:, index] ** 2).sum(axis=1), moves.shape[2], unevenness),
            )
            for index, unevenness in zip(self.chosen, self.unevenness, strict=True)
        ]

    def _mean(self, squares: Floats, freedom: int, unevenness: float = 1.0) -> SkewedMean:
        return SkewedMean.of(squares, self.grain, (1 + 2 / freedom) * unevenness - 1)

    def spread(self) -> list[Comparison]:
        times = self.user_times[self.chosen].tolist()
        return [
            _scaled(seen.sample.compare(f"<R^2> at t = {t:g}", exact, t), self.setup.spacing**2)
            for t, seen, exact in zip(times, self.observations, self.exact, strict=True)
        ]

    def steps(self) -> list[Comparison]:
        """Test the squared steps over equal intervals, which use more of a long record.

        Each step sets out from an unknown configuration, so it faces the range over all starts.
        """
        walkers, count, dimension = len(self.moves), len(self.times) - 1, self.moves.shape[2]
        interval = self.times[-1] / count
        is_even = np.allclose(self.times, interval * np.arange(count + 1), rtol=2e-6, atol=0)
        if count < 2 or walkers < _FEWEST_WALKERS_FOR_STEPS or not is_even:
            return []
        lags = sorted({max(count >> shift, 1) for shift in range(1, 9)})
        ranges = Starts(self.setup.spider).msd([lag * interval for lag in lags])

        def blur(choice: int) -> float:
            noise = 2 / dimension + self.grain / max(ranges[choice][1], 1e-300)
            return slack(ranges[choice]) + 5 * math.sqrt(noise / walkers / (count // lags[choice]))

        best = min(range(len(lags)), key=blur)
        if math.isinf(blur(best)):
            return []
        lag, pieces = lags[best], count // lags[best]
        squares = (np.diff(self.moves[:, ::lag], axis=1) ** 2).sum(axis=(1, 2))
        exact = (pieces * ranges[best][0], pieces * ranges[best][1])
        name = f"<R^2> of steps of {self.user_times[lag]:g}"
        comparison = self._mean(squares, dimension * pieces).compare(name, exact)
        return [_scaled(comparison, self.setup.spacing**2 / pieces)]

    def directions(self) -> list[Comparison]:
        """Test drift and the share of each axis, which <R²> hardly shows."""
        if self.exact[-1][1] == 0:
            return []
        means, squares = self.starts.moments(self.rules, self.times[-1])
        comparisons, spacing, last = [], self.setup.spacing, self.moves[:, -1]
        for axis, values, mean, square in zip(AXES, last.T, means.T, squares.T, strict=False):
            when = f"at t = {self.user_times[-1]:g}"
            variance = max(float((square - mean**2).max()), 1e-12)
            drift = compare_signed_mean(f"<{axis}> {when}", values, extent(mean), variance)
            comparisons.append(_scaled(drift, spacing))
            if last.shape[1] > 1:
                sample = self._mean(values**2, 1, self.unevenness[-1])
                share = sample.compare(f"<{axis}^2> {when}", extent(square), decisive=False)
                comparisons.append(_scaled(share, spacing**2))
        return comparisons


def _on_lattice(data: Trajectories, setup: Setup) -> tuple[Floats, list[Comparison]]:
    """Return lattice coordinates, and the failed check if the points are off the lattice."""
    divisions = 1 if data.per_leg else setup.spider.legs
    sites, off = snap(data.points, data.points[:, :1, :1], setup, divisions)
    if not off.any():
        return sites, []
    places = np.argwhere(off.any(axis=2))
    place = data.where(*places[0])
    if len(places) == 1 and place == data.doubtful:
        raise InvalidDataError(
            f"{place} is off the lattice and has no line end; was the file cut short?"
        )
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
    legs = None
    if data.per_leg and not comparisons:
        legs = np.rint(sites - sites[:, :1, :1]).astype(np.int64)
        comparisons.append(_legality(legs, data, rules))
        if rules.legal(legs[:, 0].transpose(1, 2, 0)).all():
            require_declared_start(legs[:, 0], setup, lambda walker: data.where(walker, 0))
            starts = starts if starts.uniform else Starts.observed(spider, legs[:, 0])
    moves = (sites - sites[:, :1]).mean(axis=2) @ basis(spider)
    moves[np.abs(moves) < 1e-7] = 0
    if len(copies := repeated_walkers(moves)):
        detail = (
            f"{data.where(int(copies[0]), 0)}: from here on, walkers repeat the paths of earlier "
            "ones; do several runs share a seed? Walkers must be independent"
        )
        comparisons.append(compare_rule("repeated walkers", len(copies), detail))
    motion, notes = _Motion(moves, data.times, setup, starts), []
    comparisons += motion.spread() + motion.steps()
    try:
        comparisons += motion.directions()
    except TooLargeError as error:
        notes.append(f"Drift and the single axes were not checked: {error}.")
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
    if report.walkers_needed and not (starts.known or starts.uniform):
        advice = "Fewer walkers will do if you give the start (--start)."
        report = replace(report, notes=(*report.notes, advice))
    failed, spread = report.verdict == "fail", math.sqrt(motion.exact[-1][1] / spider.dimension)
    refuse_wrapped(sites, motion.times, rules, data.where, failed=failed, spread=spread)
    return diagnose_spread(report, motion.observations, starts, legs) if failed else report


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
