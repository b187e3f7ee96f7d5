"""The engine's exact law of the unbinding time, as floats."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from exactspider import (
    TooLargeError,
    attached_probability,
    exact_number,
    unbinding_moment,
    unbinding_time,
)
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    non_negative_number,
    whole_number,
)
from exactspider.support.wording import counted
from verify import limits
from verify.predictions.mistakes import Finding

# Where the distribution function is tested, in units of the mean.
_MULTIPLES = (0.2, 1.0, 3.0)


@dataclass(frozen=True)
class Unbinding:
    """Legs of which some are `attached` at first. `rate` is λ, and a leg detaches at rate 1."""

    legs: int
    rate: Fraction
    attached: int

    quantity = "unbinding"
    option = "--rate"

    @classmethod
    def read(
        cls, legs: int, rate: Number, attached: WholeNumber | None, detach_rate: float
    ) -> "Unbinding":
        """Validate a user's values, whose rates may be in any one unit."""
        detaching = exact_number(detach_rate, "the rate of detachment")
        relative = non_negative_number(rate, "the rate") / detaching
        held = legs if attached is None else whole_number(attached, "attached", 1)
        return cls(legs, relative, held)

    def __str__(self) -> str:
        legs = counted(self.legs, "leg")
        return f"unbinding of {legs} from {self.attached} attached, λ = {float(self.rate):g}"

    def mean(self) -> float:
        """Return the mean time until no leg is attached."""
        return within_reach(unbinding_time(self.legs, self.rate, attached=self.attached))

    def dispersion(self) -> float:
        """Return the squared coefficient of variation."""
        second = unbinding_moment(self.legs, 2, attached=self.attached).eval(self.rate)
        return float(second) / self.mean() ** 2 - 1

    def survival(self) -> Iterator[tuple[float, float]]:
        """Yield a few times, each with the chance of being attached then."""
        for multiple in _MULTIPLES:
            time = float(f"{multiple * self.mean():.3g}")
            chance = attached_probability(
                self.legs, self.rate, time, attached=self.attached, digits=10
            )
            yield time, float(chance.midpoint)

    def mistakes(self) -> Iterator[tuple[Finding, "Unbinding"]]:
        """Yield what a simulator with a known mistake measures."""
        for other in {1, self.legs} - {self.attached}:
            text = f"{other} leg(s) are attached at first"
            yield Finding("wrong-start", text), replace(self, attached=other)
        if self.rate not in (0, 1) and self.rate ** (1 - self.legs) < 1e60:
            text = "the rate of attachment is 1/λ in place of λ"
            yield Finding("rates-swapped", text), replace(self, rate=1 / self.rate)


def within_reach(mean: Fraction) -> float:
    """Return a mean unbinding time as a float, if a simulation could reach it."""
    if mean > limits.UNBINDING_MEAN:
        raise TooLargeError("the mean unbinding time is over 10^90, beyond any simulation")
    return float(mean)
