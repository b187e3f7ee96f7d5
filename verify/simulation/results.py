"""What `simulate` returns."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from exactspider import Spider, UnsupportedError
from verify.simulation.curves import Curve, Quantity
from verify.simulation.fits import Fit, fit, forms_for
from verify.simulation.uncertainty import Estimate
from verify.values import Placement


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
    start: Placement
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

    def fits(self) -> tuple[Fit, ...]:
        """Fit the paper's laws to the last 1.5 decades of time: first D's, then those of A.

        Raises
        ------
        InvalidValueError
            If the run has under 100 walkers, ends before t = 1000, or has under 3 times in the
            fitting window or in the one a decade earlier.
        UnsupportedError
            If the spider is biased, frozen or on the cubic lattice.
        """
        return tuple(
            fit(form, curve_of(self, form.quantity))
            for form in forms_for(self.spider)
            if form.quantity == "msd" or self.visited is not None
        )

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
