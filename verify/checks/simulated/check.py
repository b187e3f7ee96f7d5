"""Making the report on walkers that are held against a simulation."""

from dataclasses import replace
from typing import Unpack

from numpy.typing import ArrayLike

from exactspider import Spider
from verify.checks.simulated.diagnosis import diagnose_sample
from verify.checks.simulated.reference import EASY_WORK, work_per_walker
from verify.checks.simulated.sample import Sample
from verify.checks.simulated.visits import compare_count_rules
from verify.checks.statistics.comparisons import Comparison, Sensitivity
from verify.checks.statistics.verdict import conclude
from verify.options import CheckOptions, Setup
from verify.predictions.expectations import Starts
from verify.reading.layouts.visits import Visits, visits_from_arrays
from verify.reporting.report import Report
from verify.simulation.confinement import confinement


def _start_text(sample: Sample, setup: Setup) -> str:
    if sample.starts is not None:
        return "starts as in the data"
    if not setup.has_start:
        return "start not known"
    if setup.network is not None:
        return f"start {setup.state}"
    if setup.start is not None or setup.uniform_start:
        return str(Starts.declared(setup))
    return "the only possible start"


def is_quick(sample: Sample, setup: Setup) -> bool:
    """Tell whether a reference for these walkers can be simulated, and within a few seconds."""
    work = work_per_walker(setup, sample.times[-1]) * max(len(sample), 1000)
    return sample.has_start(setup) and 5 * work <= EASY_WORK


def compare_sample(sample: Sample, setup: Setup) -> tuple[list[Comparison], list[str]]:
    """Simulate a reference and run every test; the notes say what the reference was."""
    sample = sample.thinned()
    reference = sample.reference(setup)
    tests = list(sample.comparisons(reference, setup))
    if setup.start is not None and confinement(setup.spider, setup.start) == "frozen":
        # Nothing may move, so each walker that stands still is full evidence.
        certain = Sensitivity(len(sample))
        tests = [replace(test, sensitivity=test.sensitivity and certain) for test in tests]
    return tests, reference.notes


def judge_sample(sample: Sample, setup: Setup, rules: list[Comparison], contents: str) -> Report:
    """Report on walkers whose `contents` have already had the tests in `rules`."""
    is_broken = any(rule.p_value == 0 for rule in rules)
    # Legs that start illegally give no start to simulate from, and have failed without one.
    is_settled = is_broken and not sample.has_start(setup)
    tests, notes = ([], []) if is_settled else compare_sample(sample, setup)
    data = sample.description(contents, _start_text(sample, setup))
    report = conclude(rules + tests, setup, data, len(sample), notes=notes)
    if report.verdict != "fail" or is_broken:
        return report
    return diagnose_sample(report, sample.thinned(), setup)


def judge_visits(visits: Visits, setup: Setup) -> Report:
    """Judge each walker's counts of visited sites."""
    setup.refuse_network("visited sites")
    visits = visits.from_time_zero(setup.spider.legs)
    rules = compare_count_rules(visits, setup.spider.legs)
    return judge_sample(Sample(visits.times, visited=visits.counts), setup, rules, "visited sites")


def check_visited(
    spider: Spider, times: ArrayLike, visited: ArrayLike, **options: Unpack[CheckOptions]
) -> Report:
    """Check how many sites independent walkers had visited at fixed times.

    The means are held against `exactspider.visited_sites`. With memory off the chain, or where
    that is too costly, they are held against a simulation, and the report says so.

    Parameters
    ----------
    spider
        The spider that was simulated.
    times
        The times.
    visited
        The number of distinct sites that a leg has stood on, the starting sites included, in the
        shape (walkers, times).
    **options
        `start`, which more than one leg needs, `r`, `tolerance` and the other keywords of
        `CheckOptions`.

    Returns
    -------
    Report
        The verdict with its evidence. It is true only for a pass.

    Raises
    ------
    InvalidDataError
        If the array is misshapen, or a count is not a whole number.
    UnsupportedError
        If the start is not given.
    TooLargeError
        If the times are too late to simulate within a few minutes.

    Examples
    --------
    >>> from verify import simulate
    >>> biped = Spider(legs=2, span=1)
    >>> run = simulate(biped, [2, 10], walkers=3000, r=0.5)
    >>> check_visited(biped, run.times, run.visited, start=run.start, r=0.5).verdict
    'pass'
    """
    setup = Setup.read(spider, **options)
    return judge_visits(visits_from_arrays(times, visited), setup)
