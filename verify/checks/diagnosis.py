"""Trying the known mistakes on failed data, and choosing those to report."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from exactspider import TooLargeError
from verify.checks.statistics.comparisons import Comparison, holm
from verify.options import Setup
from verify.predictions.mistakes import Finding
from verify.reporting.report import Report

# A mistake fits unless the data reject it at this level.
FIT_LEVEL = 0.001
# The best of many wrong guesses may scrape past that, so none is named unless one fits this well.
_GOOD_FIT = 0.01
_MOST_TESTS = 50
CLOCK_RATE = "clock-rate"

Model = TypeVar("Model")
# Tests, each by its kind and time.
Tests = set[tuple[str, float | None]]


def clock_finding(factor: float) -> Finding:
    """Describe a clock that is off by a factor which no known mistake explains."""
    text = f"everything happens {factor:.3g} times as fast as it should; check the unit of time"
    return Finding(CLOCK_RATE, f"{text} (--hop-rate)")


def failed_tests(report: Report) -> Tests:
    """Return the tests that a mistake has to explain."""
    return {(check.kind, check.time) for check in report.checks if check.failed}


def fit_of(comparisons: Iterable[Comparison], failed: Tests | None = None) -> float:
    """Return the adjusted p-value of the worst test; stop early at one that cannot be chance.

    The tests that `failed` before are adjusted for each other only.
    """
    p_values, explained = [], []
    for test in comparisons:
        if test.p_value < FIT_LEVEL / _MOST_TESTS:
            return 0.0
        p_values.append(test.p_value)
        if failed and (test.kind, test.time) in failed:
            explained.append(test.p_value)
    return min([*holm(p_values), *holm(explained)], default=1.0)


def ranked(fits: Iterable[tuple[float, Finding]]) -> tuple[Finding, ...]:
    """Keep the mistakes that fit, the best first, each with all its variants that do."""
    best_first = sorted(fits, key=lambda fit: -fit[0])
    forms: dict[str, list[str]] = {}
    for p_value, finding in best_first:
        if p_value >= FIT_LEVEL and best_first[0][0] >= _GOOD_FIT:
            forms.setdefault(finding.mistake, []).append(finding.description)
    return tuple(
        Finding(name, ". Or: ".join(dict.fromkeys(texts))) for name, texts in forms.items()
    )


class Search:
    """The `fits` of the mistakes that were tried, and the names of those too large to try."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.fits: list[tuple[float, Finding]] = []
        self.untried: list[str] = []

    def try_each(
        self, mistakes: Iterable[tuple[Finding, Model]], fit: Callable[[Model], float]
    ) -> "Search":
        """Add how well the data `fit` the model of each mistake, as a p-value."""
        mistakes = list(mistakes)
        for done, (finding, model) in enumerate(mistakes):
            self.setup.progress("Trying known mistakes", done, len(mistakes))
            try:
                self.fits.append((fit(model), finding))
            except TooLargeError:
                self.untried.append(finding.mistake)
        return self

    @property
    def found(self) -> tuple[Finding, ...]:
        """The mistakes that fit, the best first."""
        return ranked(self.fits)

    def explain(
        self, report: Report, *advice: str, also: Iterable[Finding] = (), wants_log: bool = False
    ) -> Report:
        """Give a failed report the mistakes found, and `also` others after them."""
        if self.untried and not self.setup.in_suite:
            advice = f"Too large to try: {', '.join(dict.fromkeys(self.untried))}.", *advice
        if wants_log and not self.setup.in_suite:
            advice += ("An event log would tell more.",)
        return replace(report, diagnosis=(*self.found, *also), notes=report.notes + advice)
