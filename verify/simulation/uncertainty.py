"""A value with its standard error."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True, repr=False)
class Estimate:
    """A simulated `value` with its standard `error`."""

    value: float
    error: float

    @classmethod
    def mean_of(cls, samples: ArrayLike) -> "Estimate":
        """Average independent samples. One sample has an infinite error."""
        values = np.asarray(samples, dtype=float)
        spread = float(values.std(ddof=1)) if len(values) > 1 else math.inf
        return cls(float(values.mean()), spread / math.sqrt(len(values)))

    def deviation(self, exact: float) -> float:
        """Return by how many standard errors the value exceeds `exact`."""
        difference = self.value - exact
        if self.error == 0:
            agrees = math.isclose(self.value, exact, rel_tol=1e-12)
            return 0.0 if agrees else math.copysign(math.inf, difference)
        return difference / self.error

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}>"

    def _repr_html_(self) -> str:
        return f"<span>{self} (one standard error)</span>"

    def __str__(self) -> str:
        if not 0 < self.error < math.inf:
            return f"{self.value:.6g} ± {self.error:g}"
        places = max(0, 1 - math.floor(math.log10(self.error)))
        return f"{self.value:z.{places}f} ± {self.error:.{places}f}"


@dataclass(frozen=True, repr=False)
class Extrapolation(Estimate):
    """A long-time `value`. Its `error` is statistical; its `range` allows for the extrapolation."""

    range: tuple[float, float]

    def deviation(self, exact: float) -> float:
        """Return by how many standard errors the range lies above `exact`; 0 if it holds it."""
        low, high = self.range
        return Estimate(min(max(exact, low), high), self.error).deviation(exact)

    def _repr_html_(self) -> str:
        return f"<span>{self}</span>"

    def __str__(self) -> str:
        return ", ".join(self.phrases())

    def phrases(self) -> list[str]:
        """Write the value with its error, and then the range, if there is an estimate."""
        if math.isnan(self.value):
            return ["not estimated"]
        places = max(0, 1 - math.floor(math.log10(max(self.error, 1e-5 * abs(self.value)))))
        value, error, low, high = (f"{x:.{places}f}" for x in (self.value, self.error, *self.range))
        return [f"{value} ± {error}", f"range {low} to {high}"]
