"""The engine's laws of exit times and of unbinding times, as floats.

Times here are in the model's unit, in which the rate of hops or of detachment is 1.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from exactspider import (
    Bounds,
    InvalidValueError,
    PassageLaw,
    Spider,
    TooLargeError,
    exact_number,
    exit_time_law,
    lattice_unbinding,
    lattice_unbinding_law,
)
from exactspider.model import SpanLike, spider_radius
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    non_negative_number,
    whole_number,
)
from exactspider.support.wording import counted
from verify.options import Setup
from verify.predictions.mistakes import Finding, with_span
from verify.predictions.unbinding import Unbinding, within_reach
from verify.values import Placement, Range, sites_text

# None allows for any start.
KnownStart: TypeAlias = Placement | Literal["uniform"] | None

# The mean of exp(-sT) is tested at these values of s times the mean time.
_MULTIPLES = (0.5, 2.0, 8.0)
# So small a multiple gives the second moment to about four digits.
_SMALL_MULTIPLE = 1e-4
_DIGITS = 8
_METRICS = ("von-neumann", "manhattan", "euclidean")


class TransformPoint(NamedTuple):
    """The range of the mean of exp(-`s`·T), and a bound on its variance."""

    s: float
    mean: Range
    variance: float


class Prediction(NamedTuple):
    """The range of the mean time, its squared coefficient of variation, and points of its law."""

    mean: Range
    dispersion: float
    transform: Sequence[TransformPoint] = ()
    # Times, each with the chance of lasting longer.
    survival: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class Exit:
    """The time until the centre is the root of `squared_radius` or more from where it began."""

    spider: Spider
    start: KnownStart
    squared_radius: Fraction

    quantity = "exit"
    option = "--radius"

    @classmethod
    def read(cls, setup: Setup, radius: SpanLike) -> Exit:
        """Validate a radius in the user's units."""
        squared = spider_radius(radius, setup.spider, exact_number(setup.spacing, "the spacing"))
        if not Fraction(1, 10**100) <= squared <= 10**100:
            raise InvalidValueError("the radius must be positive (1e-50 to 1e50 lattice units)")
        return cls(setup.spider, _known_start(setup), squared)

    def __str__(self) -> str:
        return f"exit at {math.sqrt(self.squared_radius):g} lattice units {_from(self.start)}"

    def law(self, max_states: int | None) -> PassageLaw:
        """Return the law from the start, or from a uniform one if none is known."""
        radius = f"sqrt({self.squared_radius})"
        return exit_time_law(self.spider, radius, start=self.start, max_states=max_states)

    def mistakes(self) -> Iterator[tuple[Finding, Passage]]:
        """Yield what a simulator with a known mistake measures."""
        # Squared distances of the centre are whole multiples of 1/L².
        steps = self.squared_radius * self.spider.legs**2
        if steps.denominator == 1:
            beyond = replace(self, squared_radius=(steps + 1) / self.spider.legs**2)
            text = "a walker stops only beyond the radius; reaching it must count"
            yield Finding("radius-excluded", text), beyond
        text = "the squared distance is compared with the radius itself"
        rooted = Fraction(math.sqrt(self.squared_radius))
        yield Finding("radius-not-squared", text), replace(self, squared_radius=rooted)
        if self.spider.legs > 1:
            text = "the distance is that of the sum of the legs, not of their mean"
            summed = replace(self, squared_radius=self.squared_radius / self.spider.legs**2)
            yield Finding("sum-of-legs", text), summed


@dataclass(frozen=True)
class LatticeLoss:
    """The time until no leg is attached, where each attaches at `rate` to each site open to it."""

    spider: Spider
    start: KnownStart
    rate: Fraction
    attached: int

    quantity = "unbinding"
    option = "--site-rate"

    @classmethod
    def read(cls, setup: Setup, rate: Number, attached: WholeNumber | None) -> LatticeLoss:
        """Validate a rate in the user's units, in which the hop rate is that of detachment."""
        legs, detaching = setup.spider.legs, exact_number(setup.hop_rate, "the rate of detachment")
        relative = non_negative_number(rate, "the rate for each site") / detaching
        held = legs if attached is None else whole_number(attached, "attached", 1, legs)
        if setup.start is not None and held < legs:
            raise InvalidValueError(
                "a start places all legs, so it does not go with fewer attached"
            )
        _time_from_one(setup.spider, relative)
        return cls(setup.spider, _known_start(setup), relative, held)

    def __str__(self) -> str:
        start = f"from {counted(self.attached, 'attached leg')}"
        if self.attached > 1:
            start = f"with {self.attached} legs attached, {_from(self.start)}"
        return f"unbinding on the lattice {start}, λ = {float(self.rate):g} for each site"

    def law(self, max_states: int | None) -> PassageLaw:
        """Return the law from the start, or from a uniform one if none is known."""
        return lattice_unbinding_law(
            self.spider, self.rate, attached=self.attached, start=self.start, max_states=max_states
        )

    def mistakes(self) -> Iterator[tuple[Finding, Passage]]:
        """Yield what a simulator with a known mistake measures."""
        for other in {1, self.spider.legs} - {self.attached}:
            text = f"{counted(other, 'leg is', 'legs are')} attached at first (--attached)"
            yield Finding("wrong-start", text), replace(self, attached=other, start=None)


Passage: TypeAlias = Exit | LatticeLoss
Duration: TypeAlias = Passage | Unbinding


def read_duration(
    setup: Setup,
    rate: Number | None,
    site_rate: Number | None,
    radius: SpanLike | None,
    attached: WholeNumber | None,
) -> Duration | None:
    """Read the options that say until when each walker was timed, if any is given."""
    if sum(option is not None for option in (rate, site_rate, radius)) > 1:
        raise InvalidValueError("give only one of --rate, --site-rate and --radius")
    if rate is not None:
        return Unbinding.read(setup.spider.legs, rate, attached, setup.hop_rate)
    if site_rate is not None:
        return LatticeLoss.read(setup, site_rate, attached)
    if radius is not None and attached is not None:
        raise InvalidValueError("--attached does not go with --radius")
    return None if radius is None else Exit.read(setup, radius)


def alternatives(true: Duration) -> Iterator[tuple[Finding, Duration]]:
    """Yield the known mistakes: those of this kind of time, and other spans and metrics."""
    yield from true.mistakes()
    if isinstance(true, Unbinding):
        return
    spider = true.spider
    if true.start not in (None, "uniform"):
        text = "the legs do not start as --start says"
        yield Finding("wrong-start", text), replace(true, start=None)
    others: list[tuple[SpanLike, str]] = [(spider.span, metric) for metric in _METRICS]
    others += [(spider.span.floor + step, spider.metric) for step in (-1, 1)]
    for span, metric in others if spider.legs > 1 else ():
        with suppress(InvalidValueError):
            other = with_span(spider, span, metric)
            if other.metric != spider.metric:
                text = f"distances between legs are measured as {other.metric_formula}"
                yield Finding("wrong-metric", text), replace(true, spider=other, start=None)
            elif other != spider:
                text = f"the span is {other.span} in place of {spider.span}"
                yield Finding("wrong-span", text), replace(true, spider=other, start=None)
    if isinstance(true, LatticeLoss):
        text = "a leg attaches at rate λ in all, not to each site (--rate)"
        yield Finding("no-lattice", text), Unbinding(spider.legs, true.rate, true.attached)


def mean_time(model: Duration) -> Range:
    """Return the range of the mean time, without a chain where there is a closed form."""
    if isinstance(model, Unbinding):
        return (model.mean(),) * 2
    if isinstance(model, LatticeLoss) and model.attached == 1:
        return (_time_from_one(model.spider, model.rate),) * 2
    return _floats(_over_starts(model, _law(model, None)).mean(digits=_DIGITS))


@lru_cache(maxsize=64)
def predict(model: Duration, max_states: int | None = None) -> Prediction:
    """Return all that the times are tested against."""
    if isinstance(model, Unbinding):
        return Prediction(mean_time(model), model.dispersion(), survival=[*model.survival()])
    law = _law(model, max_states)
    ranged, mean = _over_starts(model, law), law.mean(digits=12).midpoint
    small = exact_number(f"{_SMALL_MULTIPLE / float(mean):.3g}", "s")
    second = 2 * (law.transform(small, digits=14).midpoint - 1 + small * mean) / small**2
    points = []
    for multiple in _MULTIPLES:
        s = 1 / exact_number(f"{float(mean) / multiple:.2g}", "the time")
        once, twice = (_floats(ranged.transform(k * s, digits=_DIGITS)) for k in (1, 2))
        points.append(TransformPoint(float(s), once, twice[1] - max(once[0], 0) ** 2))
    return Prediction(_floats(ranged.mean(digits=_DIGITS)), float(second / mean**2 - 1), points)


def _known_start(setup: Setup) -> KnownStart:
    setup.refuse_memory()
    return "uniform" if setup.uniform_start else setup.start


def _law(model: Passage, max_states: int | None) -> PassageLaw:
    try:
        return model.law(max_states)
    except TooLargeError as error:
        # The engine's advice names an option that the checker does not have.
        raise TooLargeError(error.cause, advice="check a smaller case") from None


def _over_starts(model: Passage, law: PassageLaw) -> PassageLaw:
    return law.envelope() if model.start is None else law


def _time_from_one(spider: Spider, rate: Fraction) -> float:
    return within_reach(lattice_unbinding(spider, rate).time_from_one)


def _floats(bounds: Bounds) -> Range:
    return float(bounds.lower), float(bounds.upper)


def _from(start: KnownStart) -> str:
    if start is None:
        return "from any start"
    return "from a uniform start" if start == "uniform" else f"from {sites_text(start)}"
