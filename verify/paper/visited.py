"""The paper's visited sites without memory: table Atab and the single leg."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

import exactspider
from exactspider import Spider
from verify.paper import printed
from verify.paper.claims import (
    Claim,
    DataFile,
    Judgement,
    Section,
    exactly,
    judge_positive,
    judge_value,
    rounding_of,
    with_drift,
)
from verify.paper.runs import ONE_LEG, Runs
from verify.simulation.fits import SHIFTED_LOGARITHM, Parameter, fit

ONE_LEG_B = 32 * math.exp(np.euler_gamma - 1)


def diffusive_amplitude(spider: Spider) -> float:
    """Return 4πD, the A expected of any diffusing body of finite size."""
    return 4 * math.pi * float(exactspider.diffusion(spider).value)


def section(runs: Runs) -> Section:
    """Fit A and B."""
    amplitudes = {
        key: fit(SHIFTED_LOGARITHM, runs[Spider(*key), 1].visited).amplitude for key in printed.ATAB
    }
    rows: list[dict[str, object]] = [
        {
            "legs": legs,
            "span": span,
            "printed_A": printed.ATAB[legs, span],
            "4piD": diffusive_amplitude(Spider(legs, span)),
            **fitted.columns("A"),
        }
        for (legs, span), fitted in amplitudes.items()
    ]
    return Section(
        "Visited sites without memory",
        "A comes from fitting <N> = At/ln(Bt). A diffusing body of finite size is expected to "
        "approach A = 4πD, with corrections that fade only as a power of ln t. The paper does not "
        "give its fitting window, so its entries and ours need not coincide.",
        [*_one_leg(runs), *_table(amplitudes)],
        (DataFile("visited-amplitudes", "Table Atab beside 4πD", rows),),
        ("drift",),
    )


def _one_leg(runs: Runs) -> Iterator[Claim]:
    place, fitted = "different-spider", fit(SHIFTED_LOGARITHM, runs[ONE_LEG, 1].visited)
    holds = abs(float(printed.ONE_LEG_B) - ONE_LEG_B) <= rounding_of(printed.ONE_LEG_B)
    yield Claim(place, "32·exp(γ − 1)", printed.ONE_LEG_B, f"{ONE_LEG_B:.4f}", exactly(holds))
    for subject, text, claimed, parameter in (
        ("A", "4π", 4 * math.pi, fitted.amplitude),
        ("ln B", f"ln {printed.ONE_LEG_B}", math.log(ONE_LEG_B), fitted.correction),
    ):
        texts = f"{text} = {claimed:.3f}", with_drift(parameter)
        yield Claim(place, f"{subject} for one leg", *texts, judge_value(parameter, claimed))


def _table(amplitudes: dict[tuple[int, int], Parameter]) -> Iterator[Claim]:
    for (legs, span), fitted in amplitudes.items():
        text, expected = printed.ATAB[legs, span], diffusive_amplitude(Spider(legs, span))
        ours = f"{with_drift(fitted)}; 4πD = {expected:.4g}"
        verdict = judge_value(fitted, float(text), rounding_of(text))
        yield Claim("Atab", f"A for L = {legs}, S = {span}", text, ours, verdict)

    gaps = [amplitudes[n, 3] - amplitudes[n, 2] for n in range(2, 6)]
    gaps += [amplitudes[m, s] - amplitudes[n, s] for m, n in pairwise(range(2, 6)) for s in (2, 3)]
    clear = [judge_positive(gap) for gap in gaps].count(Judgement.AGREES)
    yield Claim(
        "text on Atab",
        "A",
        "falls with L, rises with S",
        f"so for {clear} of {len(gaps)} pairs of neighbouring entries",
        Judgement.AGREES if clear == len(gaps) else Judgement.UNRESOLVED,
    )
    scaled = [
        (fitted, diffusive_amplitude(Spider(*key)))
        for key, fitted in amplitudes.items()
        if key[0] > 1
    ]
    excesses = [fitted.value / expected - 1 for fitted, expected in scaled]
    nearing = sum((fitted.value - expected) * fitted.drift.value < 0 for fitted, expected in scaled)
    yield Claim(
        "text on Atab",
        "A against 4πD",
        "slightly different",
        f"the fits differ by {min(excesses):+.1%} to {max(excesses):+.1%}, and {nearing} of "
        f"{len(scaled)} drift towards 4πD",
        # Drift is no bound on what is left, so no run can settle a difference this small.
        Judgement.UNRESOLVED,
    )
