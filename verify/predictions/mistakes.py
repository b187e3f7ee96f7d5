"""The known mistakes, each as one or more variants of the rules."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from exactspider import Spider
from exactspider.model import SpanLike
from verify.predictions.rules import Rules


@dataclass(frozen=True)
class Finding:
    """A known mistake that the data fit: a fixed name for scripts, and a sentence."""

    mistake: str
    description: str


FIXED_STEPS = Finding(
    "fixed-time-steps", "time advances in fixed steps; each wait must be exponential"
)

_METRICS = {
    "manhattan": "|dx| + |dy|",
    "von-neumann": "max(|dx|, |dy|)",
    "euclidean": "the Euclidean distance",
}


class Variant(NamedTuple):
    """One way to make a mistake."""

    finding: Finding
    rules: Rules


def with_span(spider: Spider, span: SpanLike, metric: str) -> Spider:
    """Return the same spider, but for how far apart its legs may be."""
    rules: dict[str, Any] = {"passing": spider.passing, "centipede": spider.centipede}
    return Spider(spider.legs, span, metric, spider.lattice, gait=dict(spider.gait), **rules)


def _changes(true: Rules) -> Iterator[tuple[str, str, dict[str, Any]]]:
    spider, directions = true.spider, len(true.hops)
    per_leg = (
        f"each leg tries hops at rate 1 in all, not at rate 1 in each of {directions} directions"
    )
    if directions > 1:
        yield "clock-per-leg", per_leg, {"clock": 1 / directions}
    if spider.legs > 1:
        changes = {"clock": 1 / directions, "redraw": "leg"}
        yield "clock-per-leg", "each leg hops at rate 1 in all, to any site open to it", changes
        redrawn = "a blocked hop is drawn again{} at no cost in time; it must use up its turn"
        yield "blocked-hop-redrawn", redrawn.format(""), {"redraw": "spider"}
        yield "blocked-hop-redrawn", redrawn.format(" for the same leg"), {"redraw": "leg"}
        changes = {"clock": 1 / true.attempt_rate, "redraw": "spider"}
        yield "blocked-hop-redrawn", "every hop made counts as one unit of time", changes
        yield "no-exclusion", "two legs may share a site", {"exclusion": False}
        yield "strict-span", "the span is tested with < in place of <=", {"strict": True}
        if spider.dimension > 1 and spider.lattice != "triangular":
            for metric, formula in _METRICS.items():
                if metric != spider.metric:
                    text = f"the span is measured by the {metric} metric, {formula}"
                    yield "wrong-metric", text, {"metric": metric}
        text = "the position is the sum of the legs, not their mean"
        yield "sum-of-legs", text, {"scale": spider.legs}
    if spider.legs > 2 and not spider.centipede:
        text = "a hopping leg is measured against the next leg only, not against all"
        yield "span-to-one-leg", text, {"partners": "next"}
        text = "only distances to the first leg are limited"
        yield "span-to-one-leg", text, {"partners": "first"}
    twice = 2 * spider.dimension
    wrong = {Fraction(used, twice) for used in (spider.dimension, 2, 4, 6)}
    wrong |= {1 / factor for factor in wrong} | {Fraction(twice)}
    for factor in sorted(wrong - {Fraction(1)}, key=lambda factor: factor != Fraction(1, 2)):
        text = f"the rates, or D, are {factor} times the true ones; here 2d is {twice}"
        yield "wrong-2d-factor", text, {"clock": float(factor)}
    yield FIXED_STEPS.mistake, FIXED_STEPS.description, {"fixed_steps": 1.0}
    text = "the {} that passes a recording time is made first; record the position before it"
    yield "recorded-late", text.format("hop"), {"overshoot": "hop"}
    yield "recorded-late", text.format("attempt"), {"overshoot": "try"}
    if true.r != 1:
        text = "r acts on visited sites (products); it belongs to fresh ones (substrates)"
        yield "r-on-wrong-sites", text, {"swapped_sites": True}


def variants(true: Rules) -> list[Variant]:
    """List the mistakes that this spider leaves room for, the plainest form of each first."""
    return [
        Variant(Finding(mistake, text), replace(true, **changes))
        for mistake, text, changes in _changes(true)
    ]
