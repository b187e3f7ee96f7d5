"""The long-time law of the visited sites on the plane, <N> ≈ At/ln(Bt)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.errors import TooLargeError
from exactspider.model.approximation import Approximation
from exactspider.model.bounds import Bounds
from exactspider.model.curve import Curve
from exactspider.model.results import Tensor
from exactspider.model.spider import Sites, Spider, given_state, require_spider
from exactspider.observables.diffusion.lookup import diffusion
from exactspider.observables.visited import torus
from exactspider.observables.visited.coverage import covered_class, require_planar_and_unbiased
from exactspider.store import shipped
from exactspider.support.notebook import html_table
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    chosen_limit,
    limit_or,
    positive_float,
    read_times,
    significant_digits,
)
from exactspider.support.numbers.precision import working_precision
from exactspider.support.progress import Progress, silent

_AMPLITUDE_DIGITS = 30
# The integrand of the curve falls as e^-|u|, and is smooth enough for this step to give 1e-15.
_LOGARITHMS, _LOGARITHM_STEP = np.linspace(-45, 45, 451, retstep=True)


@dataclass(frozen=True, repr=False)
class VisitedLaw:
    """The constants of <N> ≈ At/ln(Bt), each of which `float` takes.

    Attributes
    ----------
    spider
        The spider.
    A
        Proven bounds on 4πD over the area of a site, which is 1 on the square lattice and √3/2 on
        the triangular one. Where D depends on the direction, it is the root of its determinant.
    B
        A numerical value, with an estimate of its error.
    source
        ``"shipped"`` or ``"computed"``.
    """

    spider: Spider
    A: Bounds
    B: Approximation
    source: str = "computed"

    def __repr__(self) -> str:
        return f"<VisitedLaw A = {self.A:.10g}, B = {self.B}>"

    def _repr_html_(self) -> str:
        rows = [("A", f"{self.A:.10g} (from the exact D)"), ("B", self.B)]
        return html_table(("<N> ≈ At/ln(Bt)", "value"), rows, str(self.spider))

    def curve(self, times: Iterable[Number]) -> Curve[float]:
        """Return the long-time curve, which sums the corrections in all powers of 1/ln t.

        It is an approximation to <N>, and no bound: it lacks a nearly constant term.

        Parameters
        ----------
        times
            The times, in any order.

        Returns
        -------
        Curve of float
            A·∫ (1 − e^(−xt)) / (x²·(π² + ln²(K/x))) dx over x > 0, where K = B·e^(1−γ).

        Raises
        ------
        InvalidValueError
            If a time is negative, or no number.

        Examples
        --------
        >>> f"{visited_law(Spider(legs=3, span=2)).curve([1000])[0]:.1f}"
        '467.1'
        """
        from scipy.special import gammainc

        # With u = ln(xt), integrating by parts leaves this density times an arctangent.
        density = _LOGARITHM_STEP * gammainc(2, np.exp(_LOGARITHMS)) * np.exp(-_LOGARITHMS)
        log_k = math.log(self.B.value) + 1 - np.euler_gamma

        def at(time: float) -> float:
            angles = np.arctan2(np.pi, log_k + math.log(time) - _LOGARITHMS)
            return float(self.A) * time * float(density @ angles) / math.pi

        durations = [positive_float(time, "time", or_zero=True) for time in read_times(times)]
        points = (at(time) if time else 0.0 for time in durations)
        return Curve(
            points, map(Fraction, durations), str(self.spider), "visited sites, long-time curve"
        )


def visited_law(
    spider: Spider,
    *,
    start: Sites | None = None,
    digits: WholeNumber = 6,
    cache: bool = True,
    max_configurations: WholeNumber | None = None,
    max_states: WholeNumber | None = None,
    progress: Progress | None = None,
) -> VisitedLaw:
    """Return A and B of the long-time law <N> ≈ At/ln(Bt) for the sites visited on the plane.

    A follows from the exact D. B is extrapolated from proven hitting times on tori, so its error is
    an estimate. The spider has no memory.

    Parameters
    ----------
    spider
        A spider on the square or the triangular lattice.
    start
        Leg coordinates. They only pick a closed class, where there are several. "uniform" and
        "equilibrium" pick none.
    digits
        The estimated error of B is at most 10^-`digits` of its value.
    cache
        False computes afresh, without the shipped tables and the cache.
    max_configurations
        Replaces the default limit on the number of configurations.
    max_states
        Replaces the default limit on the number of states of a torus.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    VisitedLaw
        With `A`, `B` and the long-time `curve`.

    Raises
    ------
    UnsupportedError
        Off the plane, for a biased gait, or if the spider cannot reach all its translates.
    ClassesDifferError
        If the closed classes differ and no `start` picks one.
    InvalidStartError
        If `start` is not a legal placement of the legs.
    TooLargeError
        Past the limit on configurations, states or digits.

    References
    ----------
    T. Antal and P. L. Krapivsky, Molecular Spiders on the Plane, arXiv:1204.6429, fit this law to
    simulations. docs/visited.md derives A and B.

    Examples
    --------
    >>> law = visited_law(Spider(legs=2, span=1))
    >>> f"{law.A:.6f}", f"{law.B:.6f}"
    ('3.141593', '0.520826')
    """
    spider, digits = require_spider(spider), significant_digits(digits)
    limit = limit_or(limits.VISITED_LAW_STATES, max_states, "max_states")
    progress = progress or silent
    most_configurations = chosen_limit(max_configurations, limits.VISITED_CONFIGURATIONS)
    require_planar_and_unbiased(spider)
    if digits > limits.VISITED_LAW_DIGITS:
        raise TooLargeError(f"B has at most {limits.VISITED_LAW_DIGITS} digits")
    start = None if given_state(spider, start) is None else spider.check_start(start)
    stored = shipped.find_shipped_b(spider) if cache else None
    if stored and stored.error * 10**digits <= stored.value:
        return VisitedLaw(spider, amplitude(diffusion(spider).tensor), stored, "shipped")

    closed = covered_class(spider, network_of(spider, most_configurations, progress), start)
    torus.require_room(spider, closed, digits, limit)
    tensor = diffusion(spider, start=closed.states.label(0), cache=cache, progress=progress).tensor
    for rate in (tensor[0][0], tensor[1][1]):
        if not Fraction(1, 10**100) <= rate <= 10**100:
            raise TooLargeError("B is a floating-point number, so D must be from 1e-100 to 1e100")
    b = torus.extrapolated_b(spider, closed, tensor, digits, limit, progress)
    return VisitedLaw(spider, amplitude(tensor), b)


def amplitude(tensor: Tensor) -> Bounds:
    """Enclose A, from the diffusion tensor in lattice coordinates."""
    with working_precision(torus.BITS):
        ball = 4 * arb.pi() * torus.root_determinant(tensor)
        return Bounds.from_ball(ball).rounded(_AMPLITUDE_DIGITS)
