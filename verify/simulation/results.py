"""What the simulators return."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from exactspider import Spider, UnsupportedError
from verify.simulation.curves import Curve, Quantity
from verify.simulation.rules import Sites


@dataclass(frozen=True)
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

    def __str__(self) -> str:
        if not 0 < self.error < math.inf:
            return f"{self.value:.6g} ± {self.error:g}"
        places = max(0, 1 - math.floor(math.log10(self.error)))
        return f"{self.value:z.{places}f} ± {self.error:.{places}f}"


@dataclass(frozen=True, eq=False)
class Simulation:
    """Independent walkers, recorded at fixed times.

    Attributes
    ----------
    times
        Increasing, from 0.
    positions
        The Cartesian centre of mass, by walker, time and axis.
    visited
        The number of sites visited, by walker and time; None if they were not counted.
    """

    spider: Spider
    start: Sites
    r: float
    times: NDArray[np.float64]
    positions: NDArray[np.float64] = field(repr=False)
    visited: NDArray[np.int64] | None = field(repr=False)

    def msd(self) -> tuple[Estimate, ...]:
        """Estimate <R²> at each time."""
        return tuple(map(Estimate.mean_of, self.squared_displacements().T))

    def mean_visited(self) -> tuple[Estimate, ...]:
        """Estimate the mean number of visited sites at each time."""
        return tuple(map(Estimate.mean_of, self.visited_counts().T))

    def squared_displacements(self) -> NDArray[np.float64]:
        """Return R² by walker and time."""
        squares = np.zeros(self.positions.shape[:2])
        for column, positions in enumerate(self.positions.swapaxes(0, 1)):
            squares[:, column] = np.square(positions - self.positions[:, 0]).sum(axis=1)
        return squares

    def visited_counts(self) -> NDArray[np.int64]:
        """Return `visited`, or raise `UnsupportedError` if sites were not counted."""
        if self.visited is None:
            raise UnsupportedError("this run did not count visited sites")
        return self.visited


def curve_of(run: Simulation, quantity: Quantity) -> Curve:
    """Return <R²> or the visited sites against time, ready to be fitted."""
    samples = run.squared_displacements() if quantity == "msd" else run.visited_counts()
    return Curve.of(run.times, samples)
