"""The paper's visited sites without memory: Table II and the single leg."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

import exactspider
from exactspider import Spider, VisitedLaw
from verify.paper import printed
from verify.paper.claims import (
    Claim,
    DataFile,
    Judgement,
    Section,
    exactly,
    identity,
    percent,
    rounding_of,
    simulated_entry,
)
from verify.paper.runs import ONE_LEG, Runs
from verify.simulation.fits import SHIFTED_LOGARITHM, Parameter, fit, fit_means, fitting_times

ONE_LEG_B = 32 * math.exp(np.euler_gamma - 1)
# The paper does not say how long its runs were. Fits that end here give about its values.
FIT_END = 100_000


@cache
def law_of(spider: Spider) -> VisitedLaw:
    """Return A, B and the long-time curve."""
    return exactspider.visited_law(spider)


def fitted_on_curve(spider: Spider, end: float) -> float:
    """Return the A that the paper's fit gives on the long-time curve, in a window up to `end`."""
    times = fitting_times(end)
    means = np.array([law_of(spider).curve(times)])
    return float(fit_means(SHIFTED_LOGARITHM, times, means, end)[0][0])


def section(runs: Runs) -> Section:
    """Hold Table II against 4πD, and against what its fit makes of the true law."""
    simulated = {
        key: fit(SHIFTED_LOGARITHM, runs[Spider(*key), 1].visited).amplitude for key in printed.ATAB
    }
    rows: list[dict[str, object]] = [
        {
            "legs": legs,
            "span": span,
            "printed_A": printed.ATAB[legs, span],
            "4piD": _amplitude(legs, span),
            **fitted.columns("A"),
            "A_fitted_to_curve": fitted_on_curve(Spider(legs, span), FIT_END),
            "B": law_of(Spider(legs, span)).B.value,
            "B_error": law_of(Spider(legs, span)).B.error,
        }
        for (legs, span), fitted in simulated.items()
    ]
    return Section(
        "Visited sites without memory",
        "The paper finds A by fitting <N> = At/ln(Bt) to simulations. The true amplitude is "
        "A = 4πD, but the law has further corrections in powers of 1/ln t, which push the fit up. "
        "The long-time curve sums them. Each row of Table II therefore gives 4πD, then the A that "
        f"the paper's fit finds on that curve up to t = {FIT_END:,}, and then the A that it finds "
        "in our own, shorter simulation. The paper does not state its fitting window. The curve "
        "leaves out a nearly constant number of sites, about a dozen for the tripod, so in early "
        "windows it gives a higher A than the simulation does.",
        [*_one_leg(), *_table(simulated), *_remarks()],
        (DataFile("visited-amplitudes", "Table II beside 4πD, the fits and B", rows),),
        ("drift",),
    )


def _amplitude(legs: int, span: int) -> float:
    return float(law_of(Spider(legs, span)).A)


def _one_leg() -> Iterator[Claim]:
    law = law_of(ONE_LEG)
    yield Claim(
        "Eq. 13", "A for one leg", "4π", f"{law.A:.6f}", exactly(math.isclose(law.A, 4 * math.pi))
    )
    holds = abs(float(printed.ONE_LEG_B) - ONE_LEG_B) <= rounding_of(printed.ONE_LEG_B)
    yield Claim(
        "Eq. 13",
        "B for one leg",
        f"32·exp(γ − 1) = {printed.ONE_LEG_B}",
        f"the formula gives {ONE_LEG_B:.7f}, and hitting times give {law.B}",
        exactly(holds and abs(law.B.value - ONE_LEG_B) <= law.B.error),
    )


def _table(simulated: dict[tuple[int, int], Parameter]) -> Iterator[Claim]:
    for (legs, span), text in printed.ATAB.items():
        on_curve = fitted_on_curve(Spider(legs, span), FIT_END)
        fits = f"the fit gives {on_curve:#.4g} on the curve and {simulated[legs, span]} simulated"
        subject = f"A for L = {legs}, S = {span}"
        yield simulated_entry("Table II", subject, text, _amplitude(legs, span), fits)


def _remarks() -> Iterator[Claim]:
    place, legs = "text on Table II", range(2, 6)
    orders = [_amplitude(n, 2) < _amplitude(n, 3) for n in legs]
    orders += [_amplitude(n, s) < _amplitude(m, s) for m, n in pairwise(legs) for s in (2, 3)]
    pairs = ((True, order) for order in orders)
    yield identity(place, "falls with L, rises with S", "neighbouring entries", pairs, "A")

    keys = [key for key in printed.ATAB if key[0] > 1]
    as_printed = [float(printed.ATAB[key]) / _amplitude(*key) - 1 for key in keys]
    on_curve = [fitted_on_curve(Spider(*key), FIT_END) / _amplitude(*key) - 1 for key in keys]
    yield Claim(
        place,
        "A against 4πD",
        "slightly different",
        f"equal: the printed values are off by {_range(as_printed)}, and the same fit on the "
        f"long-time curve, whose A is 4πD, is off by {_range(on_curve)}",
        Judgement.OFF,
    )


def _range(shares: list[float]) -> str:
    return f"{percent(min(shares))} to {percent(max(shares))}"
