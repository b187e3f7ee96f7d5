"""The engine's exact law of the unbinding time, as floats."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from exactspider import (
    TooLargeError,
    attached_probability,
    exact_number,
    unbinding_moment,
    unbinding_time,
)
from exactspider.support.inputs import Number, WholeNumber, non_negative_number, whole_number
from verify import limits

# Where the distribution function is tested, in units of the mean.
_MULTIPLES = (0.2, 1.0, 3.0)


@dataclass(frozen=True)
class Unbinding:
    """Legs of which some are `attached` at first. `rate` is λ, and a leg detaches at rate 1."""

    legs: int
    rate: Fraction
    attached: int

    @classmethod
    def read(
        cls, legs: int, rate: Number, attached: WholeNumber | None, detach_rate: float
    ) -> "Unbinding":
        """Validate a user's values, whose rates may be in any one unit."""
        relative = non_negative_number(rate, "the rate") / exact_number(
            detach_rate, "the rate of detachment"
        )
        return cls(
            legs, relative, legs if attached is None else whole_number(attached, "attached", 1)
        )

    def mean(self) -> float:
        """Return the mean time until no leg is attached."""
        mean = unbinding_time(self.legs, self.rate, attached=self.attached)
        if mean > limits.UNBINDING_MEAN:
            raise TooLargeError("the mean unbinding time is over 10^90, beyond any simulation")
        return float(mean)


@lru_cache(maxsize=32)
def law_of(model: Unbinding) -> tuple[float, float, list[tuple[float, float]]]:
    """Return the mean, the squared coefficient of variation, and points of the survival curve."""
    legs, rate, attached, mean = model.legs, model.rate, model.attached, model.mean()
    second = float(unbinding_moment(legs, 2, attached=attached).eval(rate))
    times = [float(f"{multiple * mean:.3g}") for multiple in _MULTIPLES]
    survival = [
        (time, float(attached_probability(legs, rate, time, attached=attached, digits=10).midpoint))
        for time in times
    ]
    return mean, second / mean**2 - 1, survival
