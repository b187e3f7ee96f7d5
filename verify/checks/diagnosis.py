"""Choosing, among the mistakes that were tried on failed data, those to report."""

from collections.abc import Iterable

from verify.predictions.mistakes import Finding

# A mistake fits unless the data reject it at this level.
FIT_LEVEL = 0.001
UNTRIED = "Too large to try"
LOG_ADVICE = "An event log would tell more."


def clock_finding(factor: float) -> Finding:
    """Describe a clock that is off by a factor which no known mistake explains."""
    text = f"everything happens {factor:.3g} times as fast as it should; check the unit of time"
    return Finding("clock-rate", f"{text} (--hop-rate)")


def untried_note(mistakes: Iterable[str]) -> str:
    """List the mistakes whose predictions would have taken too long."""
    return f"{UNTRIED}: {', '.join(dict.fromkeys(mistakes))}."


def ranked(fits: Iterable[tuple[float, Finding]]) -> tuple[Finding, ...]:
    """Keep the mistakes that fit, the best first, each with all its variants that do."""
    forms: dict[str, list[str]] = {}
    for p_value, finding in sorted(fits, key=lambda fit: -fit[0]):
        if p_value >= FIT_LEVEL:
            forms.setdefault(finding.mistake, []).append(finding.description)
    return tuple(
        Finding(name, ". Or: ".join(dict.fromkeys(texts))) for name, texts in forms.items()
    )
