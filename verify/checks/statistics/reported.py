"""A value that a user reports with its standard error, and its test."""

import math
from dataclasses import dataclass

from scipy import special

from exactspider import InvalidValueError
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    one_of,
    positive_float,
    whole_number,
)
from verify.checks.statistics.comparisons import Comparison, Sensitivity, distance, slack
from verify.options import bounded
from verify.reading.form import QUANTITIES
from verify.values import Range

_NO_SPREAD = 1e-12


@dataclass(frozen=True)
class Reported:
    """An estimate of a `quantity` with its standard error, and the samples and time behind it."""

    quantity: str
    value: float
    error: float
    samples: int | None
    time: float | None

    @classmethod
    def read(
        cls,
        quantity: str,
        estimate: Number,
        error: Number,
        samples: WholeNumber | None,
        time: Number | None,
    ) -> "Reported":
        """Validate a user's values."""
        value = bounded(estimate, "the estimate", -1e100)
        spread = bounded(error, "the standard error", 1e-100 if value else 0)
        count = None if samples is None else whole_number(samples, "samples", 2, 2**63 - 1)
        if count and 0 <= spread < _NO_SPREAD * value:
            raise InvalidValueError(
                "the standard error is as good as 0; were all the samples equal?"
            )
        if one_of(quantity, "quantity", QUANTITIES) in ("msd", "visited") and time is None:
            raise InvalidValueError(f"an estimate of {quantity} needs its time")
        when = None if time is None else positive_float(time, "the time")
        return cls(quantity, value, spread, count, when)

    def compare(self, name: str, exact: Range, level: float) -> Comparison:
        """Test by Student's or the normal law.

        A sample of skewed values that comes out low also understates its error, by about the same
        factor; so a low estimate keeps its relative error, not its absolute one.
        """
        value, error = self.value, self.error
        freedom = math.inf if self.samples is None else self.samples - 1
        widened = error * max(1.0, exact[0] / value) if value > 0 else error
        gap = distance(value, exact)
        p_value = 2 * special.stdtr(freedom, -gap / widened) if widened else float(gap == 0)
        caution = (special.stdtrit(freedom, level / 2) / special.ndtri(level / 2)) ** 2
        information = min(exact[1] / widened, 1e9) ** 2 if widened else 1e18
        sensitivity = Sensitivity(
            information, slack(exact) if exact[1] or widened else 0.0, caution
        )
        return Comparison(name, value, error, exact, float(p_value), sensitivity)
