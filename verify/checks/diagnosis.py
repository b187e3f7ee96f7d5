"""Choosing, among the mistakes that were tried on failed data, those to report."""

from collections.abc import Collection, Iterable

from verify.checks.statistics.comparisons import Comparison, holm
from verify.predictions.mistakes import Finding

# A mistake fits unless the data reject it at this level.
FIT_LEVEL = 0.001
# The best of many wrong guesses may scrape past that, so none is named unless one fits this well.
_GOOD_FIT = 0.01
_MOST_TESTS = 50
UNTRIED = "Too large to try"
LOG_ADVICE = "An event log would tell more."


def clock_finding(factor: float) -> Finding:
    """Describe a clock that is off by a factor which no known mistake explains."""
    text = f"everything happens {factor:.3g} times as fast as it should; check the unit of time"
    return Finding("clock-rate", f"{text} (--hop-rate)")


def untried_note(mistakes: Iterable[str]) -> str:
    """List the mistakes whose predictions would have taken too long."""
    return f"{UNTRIED}: {', '.join(dict.fromkeys(mistakes))}."


def fit_of(comparisons: Iterable[Comparison], failed: Collection[str] = ()) -> float:
    """Return the adjusted p-value of the worst test; stop early at one that cannot be chance.

    The tests that are to be explained, named in `failed`, are adjusted for each other only.
    """
    p_values, explained = [], []
    for test in comparisons:
        if test.p_value < FIT_LEVEL / _MOST_TESTS:
            return 0.0
        p_values.append(test.p_value)
        if test.name in failed:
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
