"""Fits of <R²> and of the visited sites, each a straight line in suitable variables."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactspider import InvalidValueError, Network, Spider, UnsupportedError
from exactspider.support.numbers.arrays import Floats
from exactspider.support.numbers.inputs import WholeNumber, whole_number
from verify import limits
from verify.simulation.curves import Curve, Quantity
from verify.simulation.uncertainty import Estimate

# A window ends this many times later than it begins; the drift looks one decade back.
WINDOW_RATIO = 10**1.5
DRIFT_RATIO = 10
# Keeps 1/ln t well away from its pole.
EARLIEST_TIME = 2
SHORTEST_RUN = 1000

Variable = Callable[..., Floats]
Pair = tuple[Floats, Floats]


@dataclass(frozen=True)
class Form:
    """A law in which `ordinate` (of times and means) is linear in `abscissa` (of times).

    `unpack` turns the line's intercept and slope into the parameters that `symbols` names.
    """

    equation: str
    formula: str
    quantity: Quantity
    symbols: tuple[str, str]
    abscissa: Variable
    ordinate: Variable
    unpack: Callable[..., Pair] = lambda at_zero, slope: (at_zero, -slope / at_zero)

    def __reduce__(self) -> str:
        # The functions cannot be pickled, so a pickle names the constant below.
        return next(name for name, value in globals().items() if value is self)


def _msd_form(equation: str, formula: str, axes: int, abscissa: Variable) -> Form:
    return Form(equation, formula, "msd", ("D", "a"), abscissa, lambda t, msd: msd / (2 * axes * t))


def _visited_form(formula: str, abscissa: Variable, ordinate: Variable) -> Form:
    return Form("wAmemcorr", formula, "visited", ("A", "c"), abscissa, ordinate)


CHAIN_MSD = _msd_form("wDmemcorr, R_memcorr", "<R²> = 2Dt (1 − a/√t)", 1, lambda t: t**-0.5)
ONE_LEG_MSD = _msd_form("wDmemcorr", "<R²> = 4Dt (1 − a/ln t)", 2, lambda t: 1 / np.log(t))
SPIDER_MSD = _msd_form("R_memcorr", "<R²> = 4Dt (1 − a/ln² t)", 2, lambda t: np.log(t) ** -2)
CHAIN_VISITED = _visited_form(
    "<N> = A√t (1 − c/√t)", CHAIN_MSD.abscissa, lambda t, visited: visited / np.sqrt(t)
)
PLANE_VISITED = _visited_form(
    "<N> = (At/ln t) (1 − c/ln t)", ONE_LEG_MSD.abscissa, lambda t, visited: visited * np.log(t) / t
)
SHIFTED_LOGARITHM = Form(
    "different-spider",
    "<N> = At/ln(Bt)",
    "visited",
    ("A", "ln B"),
    np.log,
    lambda t, visited: t / visited,
    lambda at_zero, slope: (1 / slope, at_zero / slope),
)


@dataclass(frozen=True, repr=False)
class Parameter(Estimate):
    """A fitted value with its statistical error; `drift` is its change from a decade earlier."""

    drift: Estimate

    @classmethod
    def from_replicas(cls, now: Floats, before: Floats) -> "Parameter":
        """Summarise the present and the earlier value, each followed by its resamplings."""
        present, drift = from_replicas(now), from_replicas(now - before)
        return cls(present.value, present.error, drift)

    def __sub__(self, other: "Parameter") -> "Parameter":
        """Subtract the result of an independent run."""
        drift = Estimate(
            self.drift.value - other.drift.value, math.hypot(self.drift.error, other.drift.error)
        )
        return Parameter(self.value - other.value, math.hypot(self.error, other.error), drift)

    def columns(self, name: str) -> dict[str, float]:
        """Lay the numbers out for a table, the value under `name`."""
        drift = {"drift": self.drift.value, "drift_error": self.drift.error}
        return {name: self.value, "error": self.error, **drift}


@dataclass(frozen=True, repr=False)
class Fit:
    """The leading `amplitude` and the `correction` of a `form`, over the times in `window`."""

    form: Form
    window: tuple[float, float]
    amplitude: Parameter
    correction: Parameter

    def __repr__(self) -> str:
        values = ", ".join(f"{symbol} = {value}" for symbol, value in self.parameters.items())
        return f"<Fit of {self.form.formula}: {values}>"

    @property
    def parameters(self) -> dict[str, Parameter]:
        """Both, under their symbols in the formula."""
        return dict(zip(self.form.symbols, (self.amplitude, self.correction), strict=True))


class Approach(NamedTuple):
    """A quantity's `values` on one clock, at `distances` from infinite time.

    Each has a row for the run and then one for each resampling, and a column for each stretch.
    """

    distances: Floats
    values: Floats

    def line(self) -> tuple[Floats, Floats]:
        """Fit each row by least squares; return the values at distance 0, and the slopes."""
        middles = self.distances.mean(axis=1)
        offsets = self.distances - middles[:, None]
        slopes = (offsets * self.values).sum(axis=1) / np.square(offsets).sum(axis=1)
        return self.values.mean(axis=1) - slopes * middles, slopes


def forms_for(spider: Spider | Network) -> tuple[Form, ...]:
    """Return the laws that the paper fits for such a spider."""
    if isinstance(spider, Network) or spider.dimension == 3 or not spider.has_symmetric_gait:
        raise UnsupportedError("the paper fits only unbiased spiders on the chain or the plane")
    if spider.dimension == 1:
        return CHAIN_MSD, CHAIN_VISITED
    return ONE_LEG_MSD if spider.legs == 1 else SPIDER_MSD, PLANE_VISITED, SHIFTED_LOGARITHM


def fitting_times(end: float) -> Floats:
    """Return times that cover the fitting window and the one before it, eight to a decade."""
    return end * np.logspace(-2.5, 0, 21)


def check_fittable(times: Floats, walkers: WholeNumber) -> None:
    """Refuse, before anything is simulated, a run that `fit` could not use."""
    if whole_number(walkers, "walkers", 1, limits.MAX_COUNT) < limits.MIN_WALKERS:
        raise InvalidValueError(f"a fit needs at least {limits.MIN_WALKERS} walkers")
    if times[-1] < SHORTEST_RUN:
        raise InvalidValueError(f"a fit needs a run up to time {SHORTEST_RUN} at least")
    for end in (times[-1], times[-1] / DRIFT_RATIO):
        _window(times, end)


def fit(form: Form, curve: Curve) -> Fit:
    """Fit `form` to the last 1.5 decades of `curve` by least squares.

    Errors come from resampling whole walkers. They say nothing of whether the form has become
    valid by those times; the drift does.
    """
    check_fittable(curve.times, int(curve.sizes.sum()))
    end = float(curve.times[-1])
    late, early = (fit_replicas(form, curve, until) for until in (end, end / DRIFT_RATIO))
    amplitude, correction = map(Parameter.from_replicas, late, early)
    return Fit(form, (float(curve.times[_window(curve.times, end)][0]), end), amplitude, correction)


def fit_replicas(form: Form, curve: Curve, end: float) -> Pair:
    """Fit the window that ends at `end`: first to the data, then to each resampling of them."""
    return fit_means(form, curve.times, curve.replicas(), end)


def fit_means(form: Form, times: Floats, means: Floats, end: float) -> Pair:
    """Fit each row of `means` in the window that ends at `end`."""
    inside = _window(times, end)
    ordinates = form.ordinate(times[inside], means[:, inside])
    slope, at_zero = np.polyfit(form.abscissa(times[inside]), ordinates.T, 1)
    if not at_zero.any():
        raise UnsupportedError("the spider does not move, so there is nothing to fit")
    return form.unpack(at_zero, slope)


def from_replicas(replicas: Floats) -> Estimate:
    """Summarise a value followed by its resamplings."""
    return Estimate(float(replicas[0]), float(replicas[1:].std(ddof=1)))


def _window(times: Floats, end: float) -> NDArray[np.intp]:
    first, slack = max(EARLIEST_TIME, end / WINDOW_RATIO), 1 + 1e-9
    inside = np.flatnonzero((times * slack >= first) & (times <= end * slack))
    if len(inside) < 3:
        raise InvalidValueError(f"a fit needs at least 3 times between {first:.4g} and {end:.4g}")
    return inside
