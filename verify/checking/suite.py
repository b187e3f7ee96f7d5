"""The standard set of spiders, and running a simulator over it."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from exactspider import InvalidValueError, Spider, __version__, after_hops, diffusion, msd_curve
from verify.checking.diagnosis import LOG_ADVICE
from verify.checking.errors import InvalidDataError
from verify.checking.files import judge_data
from verify.checking.mistakes import UNTRIED
from verify.checking.report import Finding, Report
from verify.checking.settings import (
    FALSE_ALARM_RATE,
    TOLERANCE,
    Criteria,
    Setup,
    Sites,
    counted,
    sites_text,
)
from verify.checking.sources import read_source
from verify.checking.table import column_names, event_columns
from verify.checking.verdict import round_up

FORMAT_VERSION = 1

# The first time is shorter than one leg's mean wait, where fixed time steps show.
_TIMES = (0.0, 0.1, 0.7, 4.0)
# Enough for a conclusive verdict at the default tolerance, by the lattice's dimension.
_WALKERS = {1: 36_000, 2: 18_000, 3: 13_000}
_MEMORY_WALKERS, _MEMORY_HOPS, _MEMORY_R, _EXPORTED_HOPS = 3_000, 30, 0.25, 4
_EXPORTED_FIELDS = (
    *("name", "exposes", "legs", "span", "metric", "lattice"),
    *("start", "walkers", "seed"),
)
_SHAPES = (
    ("one-leg", 1, 1, "the clock, the 2d factor, fixed time steps"),
    ("biped", 2, 2, "exclusion, blocked hops, < for <=, the mean of the legs"),
    ("tripod", 3, 2, "the metric, the span between all pairs"),
    ("quadruped", 4, 3, "the span between all pairs, crowding"),
)


@dataclass(frozen=True)
class Case:
    """One run that a simulator is asked for.

    Attributes
    ----------
    name, exposes
        A fixed name, and the mistakes that the case is there for.
    spider
        The spider; `legs`, `span`, `metric` and `lattice` give its fields as plain values.
    start
        Each leg's site, in lattice coordinates.
    walkers, seed
        The number of independent walkers, and a seed that the simulator may use.
    times
        When to record positions, 0 included. It is empty if an event log is wanted.
    r, hops
        For memory: the rate on substrates, and the number of hops to log for each walker.
    """

    name: str
    exposes: str
    spider: Spider
    start: Sites
    walkers: int
    seed: int
    times: tuple[float, ...] = ()
    r: float = 1.0
    hops: int = 0

    @property
    def legs(self) -> int:
        """The number of legs."""
        return self.spider.legs

    @property
    def span(self) -> int:
        """The span, which is a whole number in every standard case."""
        return self.spider.span.floor

    @property
    def metric(self) -> str:
        """``"von-neumann"`` for max(|dx|, |dy|), ``"manhattan"`` or ``"euclidean"``."""
        return self.spider.metric

    @property
    def lattice(self) -> str:
        """The lattice's name."""
        return self.spider.lattice


def standard_cases(
    *,
    lattice: str = "square",
    metric: str | None = None,
    memory: bool = False,
    tolerance: object = TOLERANCE,
    seed: object = 0,
) -> tuple[Case, ...]:
    """List the standard runs for one lattice and metric, large enough for `tolerance`.

    `memory` adds two runs that ask for an event log.

    Examples
    --------
    >>> [(case.legs, case.span) for case in standard_cases()]
    [(1, 1), (2, 2), (3, 2), (4, 3)]
    """
    growth = (TOLERANCE / Criteria.read(tolerance, FALSE_ALARM_RATE).tolerance) ** 2
    growth = max(growth, growth**0.75)
    first_seed, cases = counted(seed, "the seed", 0), list[Case]()

    def add(name: str, legs: int, span: int, exposes: str, walkers: int, **fields: Any) -> None:
        spider = Spider(legs, span, metric, lattice)
        start = tuple((leg, *[0] * (spider.dimension - 1)) for leg in range(legs))
        name = f"{spider.lattice}-{spider.metric}-{name}"
        size, case_seed = round_up(walkers * growth), 100 * first_seed + len(cases) + 1
        cases.append(Case(name, exposes, spider, start, size, case_seed, **fields))

    dimension = Spider(1, 1, metric, lattice).dimension
    # On the cubic lattice the quadruped has too many configurations for a quick check.
    for name, legs, span, exposes in _SHAPES[: 3 if dimension == 3 else None]:
        # On the chain, L legs in span L - 1 cannot move.
        span = max(span, legs + 1) if dimension == 1 and legs > 2 else span
        add(name, legs, span, exposes, _WALKERS[dimension], times=_TIMES)
    for name, legs in (("one-leg-memory", 1), ("biped-memory", 2)) if memory else ():
        exposes = "r on the wrong kind of site"
        add(name, legs, legs, exposes, _MEMORY_WALKERS, r=_MEMORY_R, hops=_MEMORY_HOPS)
    return tuple(cases)


def _exported(case: Case, criteria: Criteria) -> dict[str, Any]:
    spider = case.spider
    document: dict[str, Any] = {name: getattr(case, name) for name in _EXPORTED_FIELDS}
    document["distance"] = spider.metric_formula
    arguments = ["--legs", case.legs, "--span", case.span, "--metric", case.metric]
    arguments += ["--lattice", case.lattice, "--start", sites_text(case.start)]
    arguments += ["--tolerance", criteria.tolerance]
    arguments += ["--false-alarm-rate", f"{criteria.false_alarm_rate:.6g}"]
    if case.times:
        ends = [b.decimals(12) for b in msd_curve(spider, case.times, start=case.start)]
        document.update(
            output="positions",
            times=case.times,
            D=str(diffusion(spider, start=case.start).value),
            msd=[
                {"time": time, "lower": lower, "upper": upper}
                for time, (lower, upper) in zip(case.times, ends, strict=True)
            ],
        )
    else:
        means = after_hops(spider, start=case.start, hops=_EXPORTED_HOPS, r=case.r)
        exact = {name: str(getattr(means, name)) for name in ("time", "visited", "msd")}
        document.update(output="events", r=case.r, hops=case.hops)
        document["after_hops"] = {"hops": _EXPORTED_HOPS, **exact}
        arguments += ["--r", case.r]
    return {**document, "check_arguments": [str(argument) for argument in arguments]}


def suite_document(cases: Sequence[Case], tolerance: object) -> dict[str, Any]:
    """Describe cases and their exact values for other languages.

    The cases share the default false-alarm rate, so that it holds for all their checks together.
    """
    criteria = Criteria.read(tolerance, FALSE_ALARM_RATE / len(cases))
    return {
        "version": FORMAT_VERSION,
        "exactspider": __version__,
        "rules": (
            "Legs stand on distinct sites, any two at most the span apart. Each hops at rate 1 per "
            "direction, or r on a site that no leg had visited (the starting sites are such). "
            "Positions are the Cartesian mean of the legs; starts are in lattice coordinates."
        ),
        "cases": [_exported(case, criteria) for case in cases],
    }


def _loaded(case: Case, output: Any) -> Any:
    """Turn whatever a simulator returned into a table or named arrays."""
    if output is None:
        raise InvalidDataError("the simulator returned None")
    if isinstance(output, str | os.PathLike):
        return read_source(output, case.spider.dimension, None)
    if isinstance(output, Mapping):
        return dict(output)
    if case.hops:
        return event_columns(output, case.spider.dimension)
    return {"times": case.times, "positions": output} if column_names(output) is None else output


def _shared_diagnosis(reports: list[Report]) -> tuple[Finding, ...]:
    """Keep the mistakes that fit the most failed cases, as the most telling case puts them."""
    findings = [finding for report in reports for finding in report.diagnosis]
    votes = {f.mistake: sum(g.mistake == f.mistake for g in findings) for f in findings}
    findings.sort(key=lambda finding: -len(finding.description))
    best = {f.mistake: f for f in findings if votes[f.mistake] == max(votes.values())}
    return tuple(best[mistake] for mistake in votes if mistake in best)


def merge(reports: Mapping[str, Report], criteria: Criteria) -> Report:
    """Join reports that were each made at an equal share of the false-alarm rate."""
    parts, verdicts = list(reports.values()), {report.verdict for report in reports.values()}
    reaches = [part.detectable_error for part in parts]
    needed = [part.walkers_needed for part in parts if part.walkers_needed]
    return Report(
        verdict="fail"
        if "fail" in verdicts
        else "pass"
        if verdicts == {"pass"}
        else "inconclusive",
        subject=f"a simulator on {len(parts)} case(s)",
        data=f"{sum(part.walkers or 0 for part in parts):,} walkers in all",
        checks=tuple(
            replace(
                check, case=name, adjusted_p_value=min(1.0, len(parts) * check.adjusted_p_value)
            )
            for name, report in reports.items()
            for check in report.checks
        ),
        tolerance=criteria.tolerance,
        false_alarm_rate=criteria.false_alarm_rate,
        detectable_error=None if None in reaches else max(filter(None, reaches), default=0.0),
        walkers=min(part.walkers or 0 for part in parts),
        walkers_needed=max(needed) if needed and "fail" not in verdicts else None,
        diagnosis=_shared_diagnosis(parts),
        notes=tuple(
            f"{name}: {note}"
            for name, report in reports.items()
            for note in report.notes
            if note != LOG_ADVICE and not note.startswith(UNTRIED)
        ),
    )


def check_simulator(
    simulator: Callable[[Case], Any],
    cases: Iterable[Case] | None = None,
    *,
    spacing: object = 1,
    hop_rate: object = 1,
    tolerance: object = TOLERANCE,
    false_alarm_rate: object = FALSE_ALARM_RATE,
) -> Report:
    """Run a simulator over `cases`, by default `standard_cases`, and give one report.

    Parameters
    ----------
    simulator
        Called with each `Case`. It returns an array as `check_positions` takes it, named columns,
        or the path of a file. For a case with memory it returns an event log.
    spacing, hop_rate, tolerance, false_alarm_rate
        As in `check_positions`. The simulator is asked for times in its own unit.
    """
    criteria = Criteria.read(tolerance, false_alarm_rate)
    cases = standard_cases(tolerance=tolerance) if cases is None else tuple(cases)
    if not callable(simulator):
        raise InvalidValueError("the simulator must be a function that takes a Case")
    if not cases or not all(isinstance(case, Case) for case in cases):
        raise InvalidValueError("cases must be one or more of the Case that standard_cases lists")
    if len({case.name for case in cases}) < len(cases):
        raise InvalidValueError("the cases must have different names")
    share = replace(criteria, false_alarm_rate=criteria.false_alarm_rate / len(cases))
    reports = {}
    for case in cases:
        setup = Setup.read(case.spider, case.start, spacing, hop_rate, case.r)
        asked = replace(case, times=tuple(time / setup.hop_rate for time in case.times))
        load = partial(_loaded, asked, simulator(asked))
        try:
            reports[case.name] = judge_data(
                load, setup, share, "events" if case.hops else "positions"
            )
        except InvalidDataError as error:
            raise InvalidDataError(f"{case.name}: {error}") from None
    return merge(reports, criteria)


def assert_simulator(
    simulator: Callable[[Case], Any], cases: Iterable[Case] | None = None, **options: Any
) -> Report:
    """Like `check_simulator`, but raise `AssertionError` with the report unless it is a pass."""
    __tracebackhide__ = True
    report = check_simulator(simulator, cases, **options)
    if not report:
        raise AssertionError(str(report))
    return report
