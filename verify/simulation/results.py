"""What `simulate` returns."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import NDArray

from exactspider import Network, Spider, UnsupportedError
from exactspider.support.files.outputs import FilePath
from exactspider.support.notebook import html_table
from exactspider.support.wording import counted
from verify.simulation.curves import Curve, Quantity
from verify.simulation.fits import Fit, fit, forms_for
from verify.simulation.networks import Hopping
from verify.simulation.starts import confinement_note
from verify.simulation.uncertainty import Estimate
from verify.values import Start, sites_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_TIMES = 12


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Independent walkers, recorded at fixed times.

    Attributes
    ----------
    spider, start, r
        What was simulated; `start` is the legs' sites, ``"uniform"``, or a network's start.
    times
        Increasing, from 0.
    positions
        The Cartesian centre of mass, by walker, time and axis.
    visited
        The number of sites visited, by walker and time; None if they were not counted.
    """

    spider: Spider | Network
    start: Start | Hashable
    r: float
    times: NDArray[np.float64]
    positions: NDArray[np.float64]
    visited: NDArray[np.int64] | None

    def __repr__(self) -> str:
        remark = f". {self.warning}" if self.warning else ""
        return (
            f"<Simulation: {counted(len(self.positions), 'walker')} of {self.spider!r} "
            f"at {len(self.times):,} times up to {self.times[-1]:g}{remark}>"
        )

    @cached_property
    def warning(self) -> str:
        """A sentence if walkers started frozen or caged; else it is empty."""
        if isinstance(self.spider, Spider):
            return confinement_note(self.spider, cast("Start", self.start))
        kind = Hopping.of(self.spider).confinement(self.start)
        return f"This start is {kind}: the walker cannot travel, so D = 0." if kind else ""

    def _repr_html_(self) -> str:
        shown = np.unique(np.linspace(0, len(self.times) - 1, _SHOWN_TIMES).round().astype(int))
        heading, *rows = summary_rows(self)
        note = f"{self.spider}; {conditions(self)}"
        if len(shown) < len(rows):
            note += f"; {len(shown)} of {len(rows):,} times shown"
        note += f". {self.warning}" if self.warning else ""
        return html_table(heading, [rows[index] for index in shown], note)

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

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw `msd` and `mean_visited` with their errors, and save the figure if given a path."""
        from verify.simulation.plot import draw_means

        title = f"{str(self.spider).strip('<>')}; {conditions(self)}"
        return draw_means(title, self.times, _means(self)).saved(path)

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


def conditions(run: Simulation) -> str:
    """Say how many walkers ran, from where, and with what memory."""
    if isinstance(run.spider, Network):
        return f"{counted(len(run.positions), 'walker')}, start {run.start}"
    start = "uniform starts" if run.start == "uniform" else f'"{sites_text(run.start)}"'
    return f"{counted(len(run.positions), 'walker')} from {start}, r = {run.r:g}"


def summary_rows(run: Simulation) -> list[tuple[str, ...]]:
    """Write a heading, and then the means at each time."""
    columns = [["time", *(f"{time:.6g}" for time in run.times)]]
    columns += [[name, *map(str, means)] for name, means in _means(run).items()]
    return list(zip(*columns, strict=True))


def _means(run: Simulation) -> dict[str, tuple[Estimate, ...]]:
    visited = {} if run.visited is None else {"visited sites": run.mean_visited()}
    return {"<R²>": run.msd(), **visited}
