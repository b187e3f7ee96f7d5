"""The long-time law of a spider with memory on the chain. See docs/method.md."""

import math
from dataclasses import dataclass
from fractions import Fraction

from exactspider import limits
from exactspider.configurations.graph import network_of
from exactspider.configurations.sizes import may_exceed
from exactspider.errors import TooLargeError, UnsupportedError
from exactspider.model.approximation import Approximation
from exactspider.model.spider import Spider, require_spider, simulating
from exactspider.observables.diffusion.lookup import diffusion_bounds
from exactspider.observables.memory.edge import converged_phi
from exactspider.observables.state_limit import StateLimit
from exactspider.support.notebook import html_table
from exactspider.support.numbers.inputs import (
    Number,
    WholeNumber,
    positive_number,
    significant_digits,
)
from exactspider.support.progress import Progress, silent

# The relative accuracy that is asked of the integrals, and is ample for the gamma functions.
_ARITHMETIC = 5e-14
# Neither A nor D changes by more than so many times the relative change in φ.
_SENSITIVITY = 4


@dataclass(frozen=True, repr=False)
class MemoryLaw:
    """The constants of <x²> ≈ 2Dt and <N> ≈ A√t, each with its `error`; `float` takes them.

    Attributes
    ----------
    spider, r
        The spider, and the rate of a leg on a substrate.
    phi
        Each new site pushes the spider outward by 1 − φ, on average.
    D, A
        They follow from φ by an argument that is not a proof.
    """

    spider: Spider
    r: Fraction
    phi: Approximation
    D: Approximation
    A: Approximation

    def __repr__(self) -> str:
        return f"<MemoryLaw phi = {self.phi:.10g}, D = {self.D:.10g}, A = {self.A:.10g}, numerical>"

    def _repr_html_(self) -> str:
        rows = [("φ", self.phi), ("D", self.D), ("A", self.A)]
        return html_table(("<x²> ≈ 2Dt, <N> ≈ A√t", "value"), rows, f"{self.spider}, r = {self.r}")


def memory_law(
    spider: Spider,
    r: Number,
    *,
    digits: WholeNumber = 10,
    max_states: WholeNumber | None = None,
    progress: Progress | None = None,
) -> MemoryLaw:
    """Return D and A of <x²> ≈ 2Dt and <N> ≈ A√t, for a spider with memory on the chain.

    At long times the centre is a Brownian motion that is pushed outward by 1 − φ for each new
    site. That is an argument and not a proof, and the errors stated are those of the numerics.

    Parameters
    ----------
    spider
        A spider on the chain, whose legs hop to neighbouring sites without bias.
    r
        The rate of a leg on a substrate, a site that no leg had visited before, over its rate on
        a revisited site.
    digits
        The estimated errors are at most 10^-`digits` of the values.
    max_states
        Replaces the default limit on the states, which are a configuration and a distance from
        the edge of the visited sites each.
    progress
        Called now and then with a stage's name, the work done and the total.

    Returns
    -------
    MemoryLaw
        With `phi`, `D` and `A`.

    Raises
    ------
    UnsupportedError
        Off the chain, with jumps or a bias, or if the spider cannot move.
    TooLargeError
        Past the limit on states or digits.

    References
    ----------
    B. Davis, Ann. Probab. 24 (2007), proves the limit for one leg that prefers new sites.
    docs/method.md derives φ, A and D.

    Examples
    --------
    >>> law = memory_law(Spider(legs=2, span=2, lattice="chain"), r=0.1)
    >>> f"{law.phi:.9f}", f"{law.D:.9f}", f"{law.A:.9f}"
    ('0.785714286', '0.406208513', '1.312224522')
    """
    slow, digits, progress = positive_number(r, "r"), significant_digits(digits), progress or silent
    limit = StateLimit.of_digits(max_states)
    _require_law(require_spider(spider), slow)
    if digits > limits.MEMORY_LAW_DIGITS:
        raise TooLargeError(f"the law has at most {limits.MEMORY_LAW_DIGITS} digits")
    try:
        network = network_of(spider, limit.states // (2 * spider.span.floor + 2) + 1, progress)
    except TooLargeError:
        raise limit.refusal() from None
    if not len(network.targets):
        raise UnsupportedError("this spider is frozen: it never moves, with memory or without")
    plain = diffusion_bounds(spider, digits=20, cache=False, progress=progress)
    if not Fraction(1, 10**100) <= plain.midpoint <= 10**100:
        raise TooLargeError("the law is in floating point, so D must be from 1e-100 to 1e100")
    accuracy = Fraction(1, 4 * _SENSITIVITY * 10**digits)
    phi, error = converged_phi(network, slow, plain, accuracy, limit, progress)
    share = _SENSITIVITY * error / phi + Fraction(_ARITHMETIC)
    gammas = math.gamma(phi) / math.gamma(phi + Fraction(1, 2))
    a, d = Fraction(2 * math.sqrt(plain) * gammas), plain.midpoint * Fraction(_speedup(float(phi)))
    pairs = (phi, error), (d, d * share), (a, a * share)
    return MemoryLaw(spider, slow, *(Approximation.rounded(*pair, digits) for pair in pairs))


def _require_law(spider: Spider, r: Fraction) -> None:
    if spider.lattice != "chain":
        # The estimator of the limit is for small spiders on the plane; others get the plain curve.
        most = limits.ADVISED_TABLED_HOPS // (spider.legs * len(spider.gait) << spider.legs)
        is_small = most > 0 and not may_exceed(spider, most)
        way = ["--diffusion"] * (is_small and spider.dimension == 2 and spider.has_symmetric_gait)
        raise UnsupportedError(
            "the law of a spider with memory is known only on the chain (--lattice chain)",
            advice=f"to estimate it: {simulating(spider, *way, '--r', r)}",
        )
    if not spider.has_symmetric_gait or {hop for hop, _ in spider.gait} != {(-1,), (1,)}:
        raise UnsupportedError(
            "the law holds only for hops to neighbouring sites, at the same rate both ways",
            advice="msd and visited take r with any gait, at finite times",
        )


def _speedup(phi: float) -> float:
    """Return D with memory over D without it."""
    from scipy.integrate import quad

    def integral(integrand: object, end: float) -> float:
        return float(quad(integrand, 0, end, epsabs=0, epsrel=_ARITHMETIC, limit=200)[0])

    def outer(u: float) -> float:
        log_sech = math.log(2) - u - math.log1p(math.exp(-2 * u))
        # The inner integral is u less this one, whose integrand dies out.
        lag = integral(lambda v: 1 - (math.tanh(v) / math.tanh(u)) ** (2 * phi), min(u, 20))
        return math.exp(2 * phi * log_sech) * (2 * u - lag)

    return 1 + 2 * (1 - phi) * integral(outer, math.inf)
