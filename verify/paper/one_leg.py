"""The paper's claims about one leg that slows down on new sites, against simulation."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from exactspider import Spider
from exactspider.support.numbers.arrays import Floats
from verify.paper.claims import (
    STANDARD_ERRORS,
    Claim,
    Judgement,
    Section,
    judge_positive,
    judge_value,
    with_drift,
)
from verify.paper.runs import CHAIN_LEG, FEW_SLOWDOWNS, NAMES, ONE_LEG, Runs, papers_fit
from verify.paper.visited import ONE_LEG_B, law_of
from verify.simulation.fits import DRIFT_RATIO, Parameter
from verify.simulation.run import simulate
from verify.simulation.uncertainty import Estimate

_AMPLITUDES = {ONE_LEG: 4 * math.pi, CHAIN_LEG: 4 / math.sqrt(math.pi)}


def section(runs: Runs, seed: int) -> Section:
    """Test the rates as printed, the leading order and its corrections."""
    return Section(
        "Memory: one leg",
        "A leg leaves a site that no leg had visited before at rate r per direction. For one "
        "leg this changes only the clock: in d dimensions <R²> = 2d·τ exactly, with the leg's "
        "own time τ = t − (1/r − 1)·<N′>/2d, where N′ counts the visited sites that it has "
        "left. As N/t vanishes, τ/t tends to 1 and the leading order is unchanged. So D and A "
        "are measured against τ at the end of the run, and the verdicts rest on that: D is "
        "<R²>/2dτ, and A is <N> over √τ, or on the plane over the long-time curve without memory "
        "at τ, taken for A = 1. Beside them stands the paper's fit against t, which on the plane "
        "is still far from its limit.",
        [_which_sites_are_slow(seed), *_leading_order(runs), *_corrections(runs)],
    )


def _which_sites_are_slow(seed: int) -> Claim:
    # Rates 1 on new sites and 1/2 on old ones are r = 2 on a clock that runs at half speed.
    time = 2000
    run = simulate(CHAIN_LEG, time / 2, r=2, seed=seed)
    literal = Estimate.mean_of(run.squared_displacements()[:, -1] / (2 * time))
    return Claim(
        "Sec. V A, first paragraph",
        "the rates, with D = 1 at every r",
        "1 on new sites, r on visited ones",
        f"the reverse: as printed, r = 1/2 gives <R²>/2t = {literal} on the chain at t = {time}",
        Judgement.SLIP if abs(literal.deviation(1)) > STANDARD_ERRORS else Judgement.WITHIN_ERROR,
    )


def _on_own_clock(runs: Runs, spider: Spider, r: float) -> dict[str, Parameter]:
    run, rate = runs[spider, r], 2 * spider.dimension
    end = run.msd.times[-1]
    columns = [np.abs(run.msd.times - time).argmin() for time in (end, end / DRIFT_RATIO)]
    msd, visited = run.msd.replicas()[:, columns], run.visited.replicas()[:, columns]
    # N′ is N or N − 1; late in the run the difference is far below the error.
    clock = run.msd.times[columns] - (1 / r - 1) * visited / rate
    growth = _growth_on_the_plane(clock) if spider == ONE_LEG else np.sqrt(clock)
    replicas = {"D": msd / (rate * clock), "A": visited / growth}
    return {symbol: Parameter.from_replicas(*each.T) for symbol, each in replicas.items()}


def _leading_order(runs: Runs) -> Iterator[Claim]:
    for spider, r in product(_AMPLITUDES, FEW_SLOWDOWNS[1:]):
        for symbol, measured in _on_own_clock(runs, spider, r).items():
            claimed = 1.0 if symbol == "D" else _AMPLITUDES[spider]
            yield Claim(
                "Sec. V A",
                f"{symbol}, {NAMES[spider]}, r = {r:g}",
                f"{claimed:.4g}, as without memory",
                f"{with_drift(measured)} on the leg's own clock; the paper's fit gives "
                f"{with_drift(papers_fit(runs, spider, r, symbol).amplitude)}",
                judge_value(measured, claimed),
            )


def _growth_on_the_plane(clock: Floats) -> Floats:
    """Return <N>/A without memory. Resamplings share the first row's corrections in 1/ln t."""
    law, leading = law_of(ONE_LEG), clock / np.log(ONE_LEG_B * clock)
    return np.asarray(leading / leading[0] * law.curve(clock[0]) / float(law.A))


def _corrections(runs: Runs) -> Iterator[Claim]:
    for spider, (symbol, place) in product(_AMPLITUDES, (("D", "Eq. 22"), ("A", "Eq. 23"))):
        fits = [papers_fit(runs, spider, r, symbol) for r in FEW_SLOWDOWNS[1:]]
        mild, strong = (fitted.correction for fitted in fits)
        holds = judge_positive(mild) == judge_positive(strong - mild) == Judgement.SUPPORTED
        verdict = Judgement.SUPPORTED if holds else Judgement.UNRESOLVED
        ours = (
            f"the fit gives {with_drift(strong)} at r = {FEW_SLOWDOWNS[2]:g}, "
            f"{with_drift(mild)} at r = {FEW_SLOWDOWNS[1]:g}"
        )
        # The formula for τ settles a, provided that the runs bear it out.
        clocks = (_on_own_clock(runs, spider, r)["D"] for r in FEW_SLOWDOWNS[1:])
        if symbol == "D" and all(judge_value(d, 1) == Judgement.WITHIN_ERROR for d in clocks):
            factor = _AMPLITUDES[spider] / (2 * spider.dimension)
            ours = f"{factor:.4g}·(1/r − 1) at long times, by the formula for τ; {ours}"
            verdict = Judgement.AGREES
        subject = f"correction {fits[0].form.symbols[1]}, {NAMES[spider]}"
        yield Claim(place, subject, "positive, and falling with r", ours, verdict)
